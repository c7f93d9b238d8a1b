"""Improving a clustering region by region, in rounds of regions that share no center."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import attempts, check_time, followed_by, run_kernel
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.partitioning import Cutter, Parts
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.journal import BETTER
from locant.solvers.kernels.region_choice import PROGRESS, choose_regions, relocate
from locant.solvers.local.alternation import Clustering, seeded_clustering

MOST_TRIED = 10  # centers for each point, on average; beyond that a new allocation is quicker

Improve = Callable[[Clustering, Any, Context], Placement]
Moves = tuple[Array, Array]  # sites and positions


class _Round(NamedTuple):
    """k regions of r centers, and what to do to each."""

    parts: Parts
    sites: Array  # (k, r) the fixed first
    positions: Array  # (k, r, d)
    fixed: Array  # (k,)
    costs: Array  # (k,)
    improve: Improve
    option: Any


class Regions:
    """`improve(clustering, option, context)` is what is done to each, in any process."""

    def __init__(self, clustering: Clustering, improve: Improve, context: Context) -> None:
        self._clustering, self._cutter = clustering, Cutter(clustering.layout, context)
        self._improve = improve

    def placement(self) -> Placement:
        return self._clustering.placement()

    def round(self, waiting: Array, r: int, option: Any, context: Context) -> tuple[Array, Array]:
        clustering, p = self._clustering, len(waiting)
        regions, owner = np.empty((p // min(r, p), min(r, p)), np.int64), np.full(p, -1)
        seeds = context.rng.permutation(np.flatnonzero(waiting))
        progress = np.zeros(1, PROGRESS)
        improved, moves = [], []
        # Moved centers must be followed by an allocation, which is seldom longer than two passes.
        with followed_by(2 * clustering.pass_seconds, context):
            choose = partial(choose_regions, *clustering.state, seeds, regions, owner, progress)
            run_kernel(choose, context)
            check_time(context)
            regions = regions[: progress["regions"][0]]
            ordered = np.sort(regions, axis=1)
            shared = (clustering.layout, self._describe(ordered, owner, option))
            for index, found in enumerate(
                attempts(context, _solve_region, range(len(regions)), shared)
            ):
                if found is not None:
                    improved.append(index)
                    moves.append(found)
        moving = ordered[improved].ravel()
        if improved:
            sites, positions = map(np.concatenate, zip(*moves, strict=True))
            self._move(moving, sites, positions, r)
            context.report(clustering.settle(context).cost)
        return regions, moving

    def _move(self, moving: Array, sites: Array, positions: Array, r: int) -> None:
        """A center may have moved across its region, so its members must try all r of that."""
        clustering, centers = self._clustering, self._clustering.centers
        if len(moving) * r <= MOST_TRIED * len(centers.site):
            relocate(*clustering.state, moving, sites, positions)
        else:
            centers.site[moving], centers.position[moving] = sites, positions
            clustering.place(centers.site, centers.position)

    def _describe(self, regions: Array, owner: Array, option: Any) -> _Round:
        centers, clusters = self._clustering.centers, self._clustering.clusters
        return _Round(
            self._cutter.cut(clusters.label, centers.site, owner, len(regions)),
            centers.site[regions],
            centers.position[regions],
            (regions < clusters.fixed).sum(axis=1),
            clusters.cluster["cost"][regions].sum(axis=1),
            self._improve,
            option,
        )


def _solve_region(shared: tuple[Layout, _Round], index: int, context: Context) -> Moves | None:
    whole, round_ = shared
    positions, fixed, cost = round_.positions[index], int(round_.fixed[index]), round_.costs[index]
    if cost == 0 or fixed == len(positions):
        return None
    layout, sites = round_.parts[index].with_centers(whole, round_.sites[index], positions, fixed)
    start = Clustering(layout, sites, positions, context).settle(context)
    found = round_.improve(start, round_.option, context)
    if found.cost >= cost * (1 - BETTER):
        return None
    return layout.site_ids[found.sites], found.positions


@warm_up_step()
def warm_up() -> None:
    clustering = seeded_clustering(toy_layout(), "farthest", Context(np.random.SeedSequence(0)))
    state, centers = clustering.state, clustering.centers
    regions, progress = np.empty((1, 2), np.int64), np.zeros(1, PROGRESS)
    choose_regions(*state, np.arange(3), regions, np.full(3, -1), progress, 1)
    relocate(*state, np.arange(3), centers.site, centers.position)


class RegionSolver(Protocol):
    def round(self, waiting: Array, r: int, option: Any, context: Context) -> tuple[Array, Array]:
        """Solve disjoint regions of r centers around some that are `waiting` (p,).

        Returns the regions (k, r), each with its seed first, and the centers of those that gained.
        """

    def placement(self) -> Placement: ...
