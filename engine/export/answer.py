"""A solution's centers and assignments, with the user's ids and units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from locant.export.answer_tables import Assignments, Tables, listed, names_of, with_others
from locant.instances.model import Array, Instance
from locant.instances.model.evaluation import (
    UNSERVED,
    cost_parts,
    covered,
    own_centers,
    point_costs,
)
from locant.instances.model.flows import Flows, of_shares
from locant.instances.model.metrics import METRICS, ON_GLOBE
from locant.instances.model.problems import TOTAL_DISTANCE, find_problem
from locant.instances.readers.source import Labels
from locant.solvers.core.solution import Solution


@dataclass(frozen=True)
class Answer:
    """With `flows`, the points of its instance and solution are the shares."""

    instance: Instance
    solution: Solution
    labels: Labels
    flows: Flows | None = None
    known_costs: Array | None = None  # the `point_costs`, if they are at hand

    @cached_property
    def _costs(self) -> Array:
        known = self.known_costs
        return point_costs(self.instance, self.solution) if known is None else known

    @cached_property
    def rows(self) -> Array:
        """(n,) which of the user's points each is, or is a share of."""
        return np.arange(self.instance.n) if self.flows is None else self.flows.point

    def count(self, marked: Array | slice = slice(None)) -> int:
        """Of the user's points."""
        return int(np.count_nonzero(np.diff(self.rows[marked], prepend=-1)))

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """The names of the coordinates; none where the user has none."""
        points = self.instance.points
        if points is None or self.labels.axes is not None:
            return self.labels.axes or ()
        if self.instance.metric in ON_GLOBE:
            return ("lat", "lon")
        d = points.shape[1]
        return tuple("xyz"[:d]) if d <= 3 else tuple(f"x{k + 1}" for k in range(d))

    @property
    def geographic(self) -> bool:
        return self.axes == ("lat", "lon")

    def unscaled(self, rows: Array | None) -> Array:
        assert rows is not None
        return rows * self.labels.spread + self.labels.mean

    def point_positions(self, some: slice = slice(None)) -> Array | None:
        """In the user's units; None where they are not known."""
        if self.instance.points is None:
            return None if (own := self.labels.points.positions) is None else own[self.rows[some]]
        return self.unscaled(self.instance.points[some]) if self.axes else None

    @cached_property
    def center_positions(self) -> Array | None:
        if self.instance.points is None:
            own = self.labels.sites.positions
            return None if own is None else own[self.solution.center_index]
        return self.unscaled(self.solution.centers) if self.axes else None

    @property
    def has_map(self) -> bool:
        return self.center_positions is not None and self.point_positions(slice(1)) is not None

    @property
    def is_weighted(self) -> bool:
        weights = np.bincount(self.rows, self.instance.point_weights)
        return bool(np.ptp(weights) > (0 if self.flows is None else 1e-9 * weights.max()))

    @property
    def mean_distance(self) -> float:
        """By weight, as the objective has it."""
        weights = self.instance.point_weights * self.served
        return float(np.average(self.distances, weights=weights)) if weights.any() else 0.0

    def quantile(self, share: float) -> float:
        """The least distance within which that share of the served weight is."""
        if not (weights := self.instance.point_weights * self.served).any():
            return 0.0
        return float(np.quantile(self.distances, share, weights=weights, method="inverted_cdf"))

    @cached_property
    def served(self) -> Array:
        return np.asarray(self.solution.labels != UNSERVED)

    @cached_property
    def weights(self) -> Array:
        """(n,) as the user gave them."""
        factor = self.labels.stretch ** METRICS[self.instance.metric].power
        stretched = find_problem(self.instance.problem).objective == TOTAL_DISTANCE
        return self.instance.point_weights / (factor if stretched else 1.0)

    @property
    def parts(self) -> dict[str, float]:
        return cost_parts(self.instance, self.solution, self._costs)

    @cached_property
    def covered(self) -> Array | None:
        """(n,) whether each point is within the radius, if there is one."""
        if self.instance.radius is None:
            return None
        return covered(self.instance, self.solution.labels, self._costs)

    @property
    def coverage(self) -> float | None:
        return (
            None if self.covered is None else float(np.average(self.covered, weights=self.weights))
        )

    @property
    def center_coverage(self) -> Array | None:
        """(p,) 1 for a center that serves no weight."""
        if self.covered is None:
            return None
        within, masses = self._sums(self.weights * self.covered), self._sums(self.weights)
        return np.divide(within, masses, out=np.ones(self._p), where=masses > 0)

    @cached_property
    def centers(self) -> dict[str, list[Any]]:
        index = self.solution.center_index
        others = self.labels.sites.others if index is not None else ()
        return with_others(self.own_centers, others, index)

    @cached_property
    def own_centers(self) -> dict[str, list[Any]]:
        """Without the user's other columns."""
        instance, solution, p = self.instance, self.solution, self._p
        sizes = self._sums(None)
        weights = instance.weights if self.labels.stretch == 1 else self.labels.weights
        demands = (
            weights if instance.demands is None and not instance.capacitated else instance.demands
        )
        loads = (sizes if demands is None else self._sums(demands)).astype(np.float64)
        largest = np.zeros(p)
        np.maximum.at(largest, solution.labels, self.distances)  # the unserved have 0
        columns: dict[str, Any] = {"center": np.arange(p), **self.site_names}
        reserved = {*columns, "points", "load", "capacity", "utilisation", "status", "unit"}
        if self.center_positions is not None:
            positions = zip(self.axes, self.center_positions.T, strict=True)
            columns |= {axis + "_" * (axis in reserved): values for axis, values in positions}
        columns |= {
            "points": sizes,
            "load": loads,
            "capacity": [None] * p,
            "utilisation": [None] * p,
        }
        if instance.capacitated and instance.capacities is not None:
            capacity = instance.capacities_at(solution.center_index)[:p]
            columns |= {"capacity": capacity, "utilisation": loads / np.maximum(capacity, 1e-300)}
        columns["mean_distance"] = self._sums(self.distances) / sizes.clip(1)
        columns["max_distance"] = largest
        columns["status"] = np.where(self.is_fixed, "fixed", "new")
        columns["weighted_mean_distance"] = columns["mean_distance"]
        if (weights := instance.weights) is not None:
            sums, masses = self._sums(weights * self.distances), self._sums(weights)
            columns["weighted_mean_distance"] = sums / np.where(masses > 0, masses, 1.0)
        if self.labels.unit:
            columns["unit"] = [self.labels.unit] * p
        if instance.opening_costs is not None:
            index = np.zeros(p, int) if solution.center_index is None else solution.center_index
            columns["opening_cost"] = instance.site_costs[index]
        if self.covered is not None:
            columns["coverage"] = self.center_coverage
        return {name: listed(values) for name, values in columns.items()}

    @cached_property
    def assignments(self) -> dict[str, list[Any]]:
        return self.tables.assignments.columns()

    @cached_property
    def tables(self) -> Tables:
        labels, flows = self.labels, self.flows
        names = {
            k: v for k, v in self.site_names.items() if k == "id" or labels.sites.names is not None
        }
        shares = {} if flows is None else {"share": flows.share, "amount": self.instance.demands}
        assignments = Assignments(
            labels.points._replace(positions=None),
            None if flows is None else self.rows,
            self.solution.labels,
            names,
            shares,
            self.distances,
            labels.unit,
            self.covered,
        )
        on_sites = self.solution.center_index is not None
        return Tables(self.centers, assignments, labels.sites.id_type if on_sites else None)

    @cached_property
    def is_fixed(self) -> Array:
        """(p,) solvers put the fixed centers first, but a user's own need not."""
        instance, solution = self.instance, self.solution
        if solution.center_index is not None:
            return np.isin(solution.center_index, instance.fixed_sites)
        return self._fixed_rank >= 0

    @cached_property
    def _fixed_rank(self) -> Array:
        fixed, centers = self.instance.fixed_positions, self.solution.centers
        assert fixed is not None
        assert centers is not None
        ranks = np.full(self._p, -1)
        for rank, position in enumerate(fixed):
            ranks[np.flatnonzero((centers == position).all(axis=1) & (ranks < 0))[:1]] = rank
        return ranks

    def _sums(self, values: Array | None) -> Array:
        """(p,) over each center's points."""
        return np.bincount(self._bins, values, self._p + 1)[1:]

    @cached_property
    def _bins(self) -> Array:
        return self.solution.labels + 1  # the first is for the unserved

    @property
    def _p(self) -> int:
        return len(own_centers(self.instance, self.solution))

    @cached_property
    def distances(self) -> Array:
        """(n,) never squared, and in the user's unit; 0 for a point that is unserved."""
        squared = METRICS[self.instance.metric].unsquared
        return self.labels.stretch * (np.sqrt(self._costs) if squared else self._costs)

    @cached_property
    def site_names(self) -> dict[str, list[Any]]:
        if self.solution.center_index is not None:
            return names_of(self.labels.sites, self.solution.center_index.tolist())
        names = {"id": [f"new {center}" for center in range(self._p)], "name": [""] * self._p}
        for center in np.flatnonzero(self.is_fixed):
            rank, sites = self._fixed_rank[center], self.instance.fixed_sites
            own = (
                names_of(self.labels.sites, [int(sites[rank])])
                if len(sites)
                else {"id": [f"fixed {rank}"]}
            )
            for key, (value,) in own.items():
                names[key][center] = value
        return names


def answer_of(
    instance: Instance, solution: Solution, labels: Labels, costs: Array | None = None
) -> Answer:
    if (flows := solution.flows) is None:
        return Answer(instance, solution, labels, None, costs)
    return Answer(
        of_shares(instance, flows), replace(solution, labels=flows.center), labels, flows, costs
    )
