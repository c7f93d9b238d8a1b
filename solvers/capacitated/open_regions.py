"""As `PackedRegions`, where a region may change its number of centers, or hold shares of points."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.packed_regions import disjoint_regions
from locant.solvers.capacitated.priced_layout import labels_of, placement_of, report, with_tariff
from locant.solvers.core.clock import attempts, optional
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement, inverse, restrict
from locant.solvers.core.partitioning import Cutter, Groups
from locant.solvers.core.tariffs import nearest_of
from locant.solvers.kernels.bins import NOWHERE

Improve = Callable[[Layout, Placement, Any, Context], Placement]


class Region(NamedTuple):
    """In the whole's numbering."""

    centers: Array  # their sites, the fixed first
    flows: Flows  # with sites for centers
    sites: Array  # that it may use, ascending
    gain: float = 0.0


class OpenRegions:
    def __init__(self, layout: Layout, best: Placement, improve: Improve, context: Context) -> None:
        self._layout, self._shared = layout, (layout, improve)
        self._cutter, self.best = Cutter(layout, context), best

    def round(self, waiting: Array, r: int, option: Any, context: Context) -> Array:
        """Improve regions around some of the sites that are `waiting` (m,). Returns their sites."""
        best, layout, flows = self.best, self._layout, self.best.flows
        p, homes = len(best.sites), best.labels.astype(np.int64)
        if (flows.center == p).any():  # the unserved go with their nearest center
            homes = np.where(homes < p, homes, nearest_of(layout, best.sites, context)[0])
        near, owner = disjoint_regions(
            layout, best._replace(labels=homes), waiting[best.sites], r, context
        )
        parts = self._cutter.cut(homes, best.sites, owner, len(near))
        owners = owner[np.where(flows.center < p, flows.center, homes[flows.point])]
        flows, rows = (
            flows._replace(center=np.append(best.sites, NOWHERE)[flows.center]),
            Groups(owners, len(near)),
        )
        regions = [
            Region(
                best.sites[np.sort(centers)],
                Flows._make(c[rows[k]] for c in flows),
                parts[k].places,
            )
            for k, centers in enumerate(near)
        ]
        better: dict[int, Region] = {}
        cost, items = best.cost, [(region, option) for region in regions]
        with optional(context):
            for index, found in enumerate(attempts(context, _solve_region, items, self._shared)):
                if found is not None:
                    better[index], cost = found, cost - found.gain
                    report(layout, cost, context)
        if better:
            kept, staying = ~np.isin(owners, [*better]), best.sites[~np.isin(owner, [*better])]
            sites = np.concatenate([staying, *(one.centers for one in better.values())])
            sites = np.append(layout.fixed_sites, np.setdiff1d(sites, layout.fixed_sites))
            pieces = zip(
                (c[kept] for c in flows), *(one.flows for one in better.values()), strict=True
            )
            self.best = _placed(layout, sites, Flows._make(map(np.concatenate, pieces)))
        return best.sites[near[:, : r // 2 + 1]].ravel()


def _placed(layout: Layout, sites: Array, flows: Flows) -> Placement:
    """From flows to sites."""
    flows = flows._replace(center=labels_of(layout, sites, flows.center))
    return placement_of(layout, sites, layout.space.sites[sites], flows)


def _solve_region(
    shared: tuple[Layout, Improve], item: tuple[Region, Any], context: Context
) -> Region | None:
    """None unless it is better."""
    (whole, improve), (region, option), flows = shared, item, item[0].flows
    points, rows = np.unique(flows.point, return_inverse=True)
    if not len(points):
        return None
    layout = restrict(whole, points, len(region.centers), region.sites)
    order = np.searchsorted(points, layout.point_ids)
    held, rows = np.bincount(rows, flows.share)[order], inverse(order)[rows]
    assert layout.limits is not None
    fixed = np.searchsorted(
        region.sites, region.centers[np.isin(region.centers, whole.fixed_sites)]
    )
    layout = layout._replace(
        space=layout.space._replace(weights=frozen(held * layout.space.weights)),
        limits=layout.limits._replace(demand=frozen(held * layout.limits.demand)),
        fixed_sites=fixed,
        fixed_positions=layout.space.sites[fixed],
        near_sites=near_sites(layout.space, context),
        whole_costs=whole.whole_costs,
    )
    layout, centers = with_tariff(layout), np.searchsorted(region.sites, region.centers)
    sites = np.where(flows.center == NOWHERE, NOWHERE, np.searchsorted(region.sites, flows.center))
    start = _placed(layout, centers, Flows(rows, sites, flows.share / held[rows]))
    found = improve(layout, start, option, context)
    if found.cost == math.inf or found.cost >= start.cost * (1 - 1e-9):
        return None
    (point, center, share), chosen = found.flows, region.sites[found.sites]
    flows = Flows(layout.point_ids[point], np.append(chosen, NOWHERE)[center], share * held[point])
    return Region(chosen, flows, region.sites, start.cost - found.cost)
