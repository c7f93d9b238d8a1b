"""Improving a clustering region by region, in rounds of regions that share no center."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels.journal import BETTER
from locant.solvers.kernels.regions import choose_regions, relocate
from locant.solvers.search.alternation import Clustering, seeded_clustering
from locant.solvers.search.layout import Layout, Placement, toy_layout
from locant.solvers.search.parts import Cutter, Part

Improve = Callable[[Clustering, Any, Context], Placement]
Moves = tuple[Array, Array]  # sites and positions


class _Region(NamedTuple):
    part: Part
    sites: Array  # (r,) its centers, the fixed first
    positions: Array  # (r, d)
    fixed: int
    cost: float


class Regions:
    """`improve(clustering, option, context)` is what is done to each, in any process."""

    def __init__(self, clustering: Clustering, improve: Improve) -> None:
        self._clustering, self._cutter = clustering, Cutter(clustering.layout)
        self._shared = (clustering.layout, improve)

    def placement(self) -> Placement:
        return self._clustering.placement()

    def round(self, waiting: Array, r: int, option: Any, context: Context) -> tuple[Array, Array]:
        clustering, p = self._clustering, len(waiting)
        regions, owner = np.empty((p // min(r, p), min(r, p)), np.int64), np.full(p, -1)
        seeds = context.rng.permutation(np.flatnonzero(waiting))
        regions = regions[: choose_regions(*clustering.state, seeds, regions, owner)]
        parts = self._cutter.cut(
            clustering.clusters.label, clustering.centers.site, owner, len(regions)
        )
        items = [(region, option) for region in self._describe(np.sort(regions, axis=1), parts)]
        improved, moves = [], []
        for index, found in enumerate(context.map(_solve_region, items, self._shared)):
            if found is not None:
                improved.append(index)
                moves.append(found)
            if context.expired():
                break
        moving = np.sort(regions[improved], axis=1).ravel()
        if improved:
            relocate(*clustering.state, moving, *map(np.concatenate, zip(*moves, strict=True)))
            context.report(clustering.settle(context).cost)
        return regions, moving

    def _describe(self, regions: Array, parts: list[Part]) -> Iterator[_Region]:
        centers, clusters = self._clustering.centers, self._clustering.clusters
        fixed = (regions < clusters.fixed).sum(axis=1).tolist()
        costs = clusters.cluster["cost"][regions].sum(axis=1).tolist()
        return map(_Region, parts, centers.site[regions], centers.position[regions], fixed, costs)


def _solve_region(
    shared: tuple[Layout, Improve], item: tuple[_Region, Any], context: Context
) -> Moves | None:
    (whole, improve), (region, option) = shared, item
    if region.cost == 0 or region.fixed == len(region.sites) or context.expired():
        return None
    layout, sites = region.part.with_centers(whole, region.sites, region.positions, region.fixed)
    found = improve(Clustering(layout, sites, region.positions).settle(context), option, context)
    if found.cost >= region.cost * (1 - BETTER):
        return None
    return layout.site_ids[found.sites], found.positions


@cache
def warm_up() -> None:
    clustering = seeded_clustering(toy_layout(), "farthest", Context(np.random.SeedSequence(0)))
    state, centers = clustering.state, clustering.centers
    choose_regions(*state, np.arange(3), np.empty((1, 2), np.int64), np.full(3, -1))
    relocate(*state, np.arange(3), centers.site, centers.position)
