"""Improving a clustering region by region, in rounds of regions that share no center."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels.jumps import BETTER
from locant.solvers.kernels.regions import choose_regions, relocate
from locant.solvers.search import jumping
from locant.solvers.search.alternation import Clustering, seeded_clustering
from locant.solvers.search.layout import Layout, toy_layout
from locant.solvers.search.parts import Cutter, Part

Improve = Callable[[Clustering, Any, Context], object]  # changes a region's clustering in place
Moves = tuple[Array, Array]  # sites and positions


class _Region(NamedTuple):
    part: Part
    sites: Array  # (r,) its centers, the fixed first
    positions: Array  # (r, d)
    fixed: int
    cost: float


class Regions:
    """`improve(clustering, option, context)` is what is done to each, in any process."""

    def __init__(self, clustering: Clustering, improve: Improve, option: Any) -> None:
        self._clustering, self._cutter = clustering, Cutter(clustering.layout)
        self._shared = (clustering.layout, improve, option)

    def round(self, waiting: Array, r: int, context: Context) -> None:
        """Solve as many disjoint regions as fit around the centers that are `waiting` (p,).

        A region that improves has all its centers wait again; otherwise its seed stops waiting.
        """
        clustering, p = self._clustering, len(waiting)
        regions, owner = np.empty((p // min(r, p), min(r, p)), np.int64), np.full(p, -1)
        seeds = context.rng.permutation(np.flatnonzero(waiting))
        regions = regions[: choose_regions(*clustering.state, seeds, regions, owner)]
        # One region that holds every center needs no second seed.
        waiting[regions[:, 0] if r < p else regions] = False
        regions.sort(axis=1)
        parts = self._cutter.cut(clustering, owner, len(regions))
        items = list(self._describe(regions, parts))
        improved, moves = [], []
        for index, found in enumerate(context.map(_solve_region, items, self._shared)):
            if found is not None:
                improved.append(index)
                moves.append(found)
            if context.expired():
                break
        if improved:
            moving = regions[improved].ravel()
            waiting[moving] = True
            relocate(*clustering.state, moving, *map(np.concatenate, zip(*moves, strict=True)))
            context.report(clustering.settle(context).cost)

    def _describe(self, regions: Array, parts: list[Part]) -> Iterator[_Region]:
        centers, clusters = self._clustering.centers, self._clustering.clusters
        fixed = (regions < clusters.fixed).sum(axis=1).tolist()
        costs = clusters.cluster["cost"][regions].sum(axis=1).tolist()
        return map(_Region, parts, centers.site[regions], centers.position[regions], fixed, costs)


def _solve_region(
    shared: tuple[Layout, Improve, Any], region: _Region, context: Context
) -> Moves | None:
    whole, improve, option = shared
    if region.cost == 0 or region.fixed == len(region.sites) or context.expired():
        return None
    layout, sites = region.part.lay_out(whole, len(region.sites)), np.zeros_like(region.sites)
    if whole.space.discrete:
        order = np.argsort(layout.site_ids)
        sites = order[np.searchsorted(layout.site_ids, region.sites, sorter=order)]
    if region.fixed:
        fixed = slice(region.fixed)
        layout = layout._replace(fixed_sites=sites[fixed], fixed_positions=region.positions[fixed])
    clustering = Clustering(layout, sites, region.positions).settle(context)
    improve(clustering, option, context)
    if clustering.cost >= region.cost * (1 - BETTER):
        return None
    return layout.site_ids[clustering.centers.site], clustering.centers.position


@cache
def warm_up() -> None:
    jumping.warm_up()
    context = Context(np.random.SeedSequence(0))
    clustering = seeded_clustering(toy_layout(), "farthest", context)
    Regions(clustering, jumping.candidate_list_search, 1).round(np.ones(3, np.bool_), 2, context)
    relocate(*clustering.state, np.arange(3), clustering.centers.site, clustering.centers.position)
