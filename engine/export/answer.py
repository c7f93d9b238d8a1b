"""A solution's centers and assignments, with the user's ids and units."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.evaluation import own_centers, point_costs
from locant.instances.model.metrics import METRICS
from locant.instances.readers.source import Labels, Naming
from locant.solvers.core.solution import Solution


@dataclass(frozen=True)
class Answer:
    instance: Instance
    solution: Solution
    labels: Labels

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """The names of the coordinates; none where the user has none."""
        points = self.instance.points
        if points is None or self.labels.axes is not None:
            return self.labels.axes or ()
        if self.instance.metric == "haversine":
            return ("lat", "lon")
        d = points.shape[1]
        return tuple("xyz"[:d]) if d <= 3 else tuple(f"x{k + 1}" for k in range(d))

    @property
    def geographic(self) -> bool:
        return self.axes == ("lat", "lon")

    def unscaled(self, rows: Array | None) -> Array:
        assert rows is not None
        return rows * self.labels.spread + self.labels.mean

    @cached_property
    def centers(self) -> dict[str, list[Any]]:
        instance, solution, p = self.instance, self.solution, self._p
        sizes = np.bincount(solution.labels, minlength=p)
        demands = (
            instance.weights
            if instance.demands is None and not instance.capacitated
            else instance.demands
        )
        loads = np.bincount(solution.labels, demands, p).astype(np.float64)
        largest = np.zeros(p)
        np.maximum.at(largest, solution.labels, self._distances)
        columns: dict[str, Any] = {"center": np.arange(p), **self._site_names}
        positions = self.unscaled(solution.centers).T if self.axes else ()
        reserved = {*columns, "points", "load", "capacity", "utilisation", "status"}
        columns |= {a + "_" * (a in reserved): v for a, v in zip(self.axes, positions, strict=True)}
        columns |= {
            "points": sizes,
            "load": loads,
            "capacity": [None] * p,
            "utilisation": [None] * p,
        }
        if instance.capacitated and instance.capacities is not None:
            capacity = instance.capacities_at(solution.center_index)
            columns |= {"capacity": capacity, "utilisation": loads / np.maximum(capacity, 1e-300)}
        columns["mean_distance"] = np.bincount(solution.labels, self._distances, p) / sizes.clip(1)
        columns["max_distance"] = largest
        columns["status"] = np.where(self.is_fixed, "fixed", "new")
        return {name: _listed(values) for name, values in columns.items()}

    @cached_property
    def assignments(self) -> dict[str, list[Any]]:
        labels = self.solution.labels
        columns: dict[str, Any] = _names(self.labels.points, list(range(self.instance.n)))
        if self.labels.points.names is None:
            del columns["name"]
        columns["center"] = labels
        for key in ("id", "name") if self.labels.sites.names is not None else ("id",):
            columns[f"center_{key}"] = np.array(self._site_names[key], object)[labels]
        columns["distance"] = self._distances
        return {name: _listed(values) for name, values in columns.items()}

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

    @property
    def _p(self) -> int:
        return len(own_centers(self.instance, self.solution))

    @cached_property
    def _distances(self) -> Array:
        return point_costs(self.instance, self.solution, METRICS[self.instance.metric].unsquared)

    @cached_property
    def _site_names(self) -> dict[str, list[Any]]:
        if self.solution.center_index is not None:
            return _names(self.labels.sites, self.solution.center_index.tolist())
        names = {"id": [f"new {center}" for center in range(self._p)], "name": [""] * self._p}
        for center in np.flatnonzero(self.is_fixed):
            rank, sites = self._fixed_rank[center], self.instance.fixed_sites
            own = (
                _names(self.labels.sites, [int(sites[rank])])
                if len(sites)
                else {"id": [f"fixed {rank}"]}
            )
            for key, (value,) in own.items():
                names[key][center] = value
        return names


def _names(naming: Naming, index: list[int]) -> dict[str, list[Any]]:
    ids = index if naming.ids is None else naming.ids.gather(index).to_list()
    names = [""] * len(index) if naming.names is None else naming.names.gather(index).to_list()
    return {"id": ids, "name": names}


def _listed(values: Any) -> list[Any]:
    return list(values.tolist() if isinstance(values, np.ndarray) else values)
