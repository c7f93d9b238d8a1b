"""`Toolkit`: the compiled steps of locant's solvers, for a user's own."""

import math
from typing import Any

import numpy as np

from locant.instances.errors import InputError, MismatchError
from locant.instances.model import Array, Instance
from locant.instances.model.metrics import METRICS
from locant.solvers.capacitated import capacity_layout
from locant.solvers.capacitated.packing import Packing, capacitated_solution
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_centers, to_solution
from locant.solvers.core.embedding import embed
from locant.solvers.core.laying_out import needs_cost_function
from locant.solvers.core.layout import Layout, Placement, inverse
from locant.solvers.core.preparing import prepare
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import positions_of, seeded_start
from locant.solvers.local import alternation, swapping
from locant.solvers.local.alternation import Clustering
from locant.solvers.local.swapping import Swapping
from locant.solvers.warming import warm_up_blocks


class Toolkit:
    """Compiled steps for a solver of your own. Make one for a run: it indexes the instance.

    `centers` are (k,) sites where centers stand on sites, and otherwise (k, d) positions; or a
    `Solution`. They include the fixed ones, which come first in each result. k need not be p. No
    step changes them. A search stops early, with a valid solution, when the context expires.

    Under limits on loads a heuristic allocates the points, the cost is infinite if it finds no
    way, and the centers of `cccp` move to their centroids.

    Args:
        instance: Of any problem that sums its costs: not `pcenter` or `setcover`.
        context: The run's, for its random numbers and its deadline. By default one with seed 0.

    Example:
        >>> instance = locant.Instance(points=[0, 1, 9], problem="pmedian", metric="euclidean", p=2)
        >>> tools = locant.Toolkit(instance)
        >>> tools.cost([0, 1]), tools.swap_descent([0, 1]).objective
        (8.0, 1.0)
    """

    def __init__(self, instance: Instance, context: Context | None = None) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"a Toolkit takes an Instance, not a {type(instance).__name__}")
        if reason := _unsuited(instance):
            raise MismatchError(f"the toolkit does not take {reason}")
        self._instance = instance
        self._context = context = context or Context(np.random.SeedSequence(0))
        if instance.capacitated:
            self._layout = capacity_layout.prepare(instance, context, True)._replace(spare=None)
        else:
            self._layout = prepare(instance, context, True, instance.discrete)
        self._places = inverse(self._layout.site_ids)

    def start(self) -> Array:
        """Centers to begin with: the run's `initial`, or else p that k-means++ draws."""
        if self._context.initial is not None:
            return self._context.initial.copy()
        layout = self._layout
        sites = seeded_start(layout, "kmeans++", self._context)
        centers, index = to_centers(self._instance, layout, sites, positions_of(layout, sites))
        return np.asarray(centers if index is None else index)

    def cost(self, centers: Any) -> float:
        """The objective of `allocate`."""
        return self.allocate(centers).objective

    def allocate(self, centers: Any) -> Solution:
        """The solution with these centers, and each point at its nearest."""
        layout, sites, positions = self._placed(centers)
        if layout.limits:
            packing = Packing(layout, self._context).place(sites, positions)
            packing.allocate(self._context)
            packing.locate()
            return self._decoded(min(packing.best(), packing.present(), key=lambda one: one.cost))
        if layout.has_cost_function:
            return to_solution(self._instance, layout, Swapping(layout, sites).placement())
        return to_solution(self._instance, layout, Clustering(layout, sites, positions).placement())

    def swap_descent(self, centers: Any) -> Solution:
        """Swap a center for a site while that gains; if `instance.any_p`, add and drop too.

        For centers on sites, with no limit on loads.
        """
        if self._instance.capacitated or not self._instance.discrete:
            raise MismatchError(
                f"swap_descent does not take {self._instance.problem}: use alternate"
            )
        layout, sites, _ = self._placed(centers)
        found = swapping.swap_descent(layout, sites, self._context)
        return to_solution(self._instance, layout, found)

    def alternate(self, centers: Any) -> Solution:
        """Location-allocation: move each center to its cluster's best place, until none moves.

        Not with opening costs, a radius or limits on service.
        """
        layout, sites, positions = self._placed(centers)
        if layout.has_cost_function:
            raise MismatchError("alternate minimises plain distances alone: use swap_descent")
        if layout.limits:
            packing = Packing(layout, self._context).place(sites, positions)
            return self._decoded(packing.settle(self._context))
        found = alternation.alternation(layout, sites, positions, self._context)
        return to_solution(self._instance, layout, found)

    def _decoded(self, found: Placement) -> Solution:
        layout = self._layout._replace(p=len(found.sites))
        decode = capacitated_solution if found.cost < math.inf else to_solution
        return decode(self._instance, layout, found)

    def _placed(self, centers: Any) -> tuple[Layout, Array, Array]:
        """The kernels check no index, so all that they rely on is checked here."""
        instance, layout = self._instance, self._layout
        if isinstance(centers, Solution):
            centers = centers.center_index if instance.discrete else centers.centers
        if instance.discrete:
            sites = self._places[_checked_sites(instance, centers)]
            return layout._replace(p=len(sites)), sites, positions_of(layout, sites)
        positions = embed(instance.metric, _checked_positions(instance, centers))
        return layout._replace(p=len(positions)), np.zeros(len(positions), np.int64), positions


def warm_up(instance: Instance) -> None:
    if _unsuited(instance):
        return
    if instance.capacitated:
        capacity_layout.warm_up()
    alternation.warm_up()
    if instance.discrete:
        swapping.warm_up(needs_cost_function(instance))
    warm_up_blocks(instance)


def _unsuited(instance: Instance) -> str | None:
    if instance.problem in ("pcenter", "setcover"):
        return instance.problem
    if instance.capacitated and (needs_cost_function(instance) or instance.problem == "weber"):
        return "limits on loads together with weber, split, opening costs or limits on service"
    return "opening costs off sites" if instance.any_p and not instance.discrete else None


def _checked_sites(instance: Instance, centers: Any) -> Array:
    sites, fixed = np.asarray(centers), instance.fixed_sites
    if sites.ndim != 1 or not len(sites) or sites.dtype.kind not in "iu":
        raise InputError(
            f"the centers of {instance.problem} are a list of whole numbers, its sites"
        )
    ordered = np.sort(sites)
    if ordered[0] < 0 or ordered[-1] >= instance.m:
        wrong = ordered[0] if ordered[0] < 0 else ordered[-1]
        raise InputError(f"the center {wrong} is no site from 0 to {instance.m - 1}")
    if (twice := ordered[1:] == ordered[:-1]).any():
        raise InputError(f"the site {ordered[twice.argmax()]} is among the centers twice")
    if not len(fixed):
        return sites
    if len(absent := np.setdiff1d(fixed, sites)):
        raise InputError(f"the centers lack the fixed site {absent[0]}")
    return np.append(fixed, sites[~np.isin(sites, fixed)].astype(np.int64))


def _checked_positions(instance: Instance, centers: Any) -> Array:
    fixed = instance.fixed_positions
    assert fixed is not None
    positions, d = np.array(centers, np.float64), fixed.shape[1]
    if positions.shape[1:] != (d,) or not 0 < len(positions) <= instance.n:
        raise InputError(
            f"the centers of {instance.problem} are 1 to {instance.n} positions of shape (k, {d}), "
            f"and these have the shape {positions.shape}"
        )
    if not np.isfinite(positions).all():
        raise InputError("a center's position is not finite")
    METRICS[instance.metric].check_domain("centers", positions)
    free = np.ones(len(positions), np.bool_)
    for position in fixed:
        if not len(same := np.flatnonzero(free & (positions == position).all(axis=1))):
            raise InputError(f"the centers lack the fixed one at {position.tolist()}")
        free[same[0]] = False
    return np.vstack([fixed, positions[free]])
