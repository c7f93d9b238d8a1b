"""Improving a capacitated solution region by region, in rounds of regions that share no center."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.nearness import disjoint_regions
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.clock import attempts, check_time
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.partitioning import Cutter, Part

Improve = Callable[[Packing, Placement, Any, Context], Placement]


class CapacitatedRegions:
    """As `Regions`. A region's points stay in it, so the whole keeps within its limits."""

    def __init__(self, layout: Layout, best: Placement, improve: Improve, context: Context) -> None:
        self._layout, self._shared = layout, (layout, improve)
        self._cutter = Cutter(layout, context)
        self._best = copy.deepcopy(best)

    def placement(self) -> Placement:
        return self._best

    def round(self, waiting: Array, r: int, option: Any, context: Context) -> tuple[Array, Array]:
        best, fixed = self._best, self._layout.fixed
        near, owner = disjoint_regions(self._layout, best, waiting, r, context)
        regions = np.sort(near, axis=1)
        parts = self._cutter.cut(best.labels, best.sites, owner, len(near))
        check_time(context)
        items = [
            (parts[k], _within(best, centers, parts[k]), int((centers < fixed).sum()), option)
            for k, centers in enumerate(regions)
        ]
        improved = np.zeros(len(near), np.bool_)
        for index, found in enumerate(attempts(context, _solve_region, items, self._shared)):
            if found is not None:
                centers, improved[index] = regions[index], True
                best.sites[centers], best.positions[centers] = found.sites, found.positions
                best.labels[parts[index].points] = centers[found.labels]
                best = self._best = best._replace(cost=best.cost + found.cost)
                context.report(best.cost)
        return near, regions[improved].ravel()


def _within(best: Placement, centers: Array, part: Part) -> Placement:
    labels = np.searchsorted(centers, best.labels[part.points])
    return best._replace(
        sites=best.sites[centers], positions=best.positions[centers], labels=labels
    )


def _solve_region(
    shared: tuple[Layout, Improve], item: tuple[Part, Placement, int, Any], context: Context
) -> Placement | None:
    """A better solution in the whole's sites and the part's order, with its change in cost."""
    (whole, improve), (part, start, fixed, option) = shared, item
    if len(part.points) < len(start.sites):
        return None
    layout, sites = part.with_centers(whole, start.sites, start.positions, fixed)
    order = np.searchsorted(part.points, layout.point_ids)
    packing = Packing(layout, context).place(sites, start.positions, start.labels[order])
    start = packing.present()
    context.report(start.cost)
    found = improve(packing, start, option, context) if start.cost else start
    if found.cost == math.inf or found.cost >= start.cost * (1 - 1e-9):
        return None
    labels = np.empty_like(found.labels)
    labels[order] = found.labels
    return found._replace(
        cost=found.cost - start.cost, sites=layout.site_ids[found.sites], labels=labels
    )
