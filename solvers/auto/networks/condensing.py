"""A trial on a large network: groups of points and a sample of the sites make small matrices.

A group's cost at a site is the exact sum over its points, so the only error is that a group cannot
be shared between centers (Hillsman and Rhoda's source C).
"""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.networks.likely_sites import covering_sites, groups_of, likely_sites
from locant.solvers.auto.networks.parameters import CONDENSING
from locant.solvers.auto.networks.regions import regions_of
from locant.solvers.auto.trials import by_dives
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import (
    Layout,
    Placement,
    from_matrix,
    restrict,
)
from locant.solvers.core.matrices import with_shortlist
from locant.solvers.core.path_tables import group_costs
from locant.solvers.core.site_costs import charges
from locant.solvers.core.tariffs import Prices, priced
from locant.solvers.local.swapping import Swapping

SETTLING_SHARE = 0.25  # of the time, which the regions leave for swaps on the network itself


def suits(layout: Layout, p: int) -> bool:
    """A group cannot be half within a limit."""
    tariff, dearest = layout.tariff, layout.dearest
    smooth = not tariff.step and dearest is not None
    large = len(layout.point_ids) >= CONDENSING.least_cluster * p
    return bool(layout.space.graph and large and smooth and (tariff.beyond <= dearest).all())


def condensed_trial(layout: Layout, best: Placement, effort: int, context: Context) -> Placement:
    """It belongs in an `optional` block."""
    start = Swapping(layout, best.sites, context=context)
    chosen = [np.array([site]) for site in best.sites]  # what takes each center's place
    with optional(context), context.leaving(SETTLING_SHARE):
        groups = groups_of(start, context)
        likely = (
            likely_sites(start, groups, context)
            if layout.tariff.slope
            else covering_sites(start, context)
        )
        for region in regions_of(start, CONDENSING.region, context.rng):
            sites = _solved(
                start, region, groups.labels, likely, min(effort, CONDENSING.most_effort), context
            )
            for center, own in zip(region, np.split(sites, range(1, len(region))), strict=True):
                chosen[center] = own
    return Swapping(layout, np.concatenate(chosen), context=context).descend(context).placement()


def _solved(
    start: Swapping, region: Array, groups: Array, likely: Array, effort: int, context: Context
) -> Array:
    """New sites for some centers, the fixed first. The others stay, and take what they can."""
    layout, service, centers = start.layout, start.swaps.service, start.sites[region]
    inside = np.isin(np.arange(len(start.centers.site) + 1), region)
    inside[-1] = True  # the phantom, which is no center to fall back on
    others = likely[inside[start.site_cells[0][likely]]]
    sites = np.append(centers, others)
    part = restrict(layout, np.flatnonzero(inside[start.point_cells]), len(region), sites)
    second, stays = (
        service["second_key"][part.point_ids],
        ~inside[service["second"][part.point_ids]],
    )
    beyond = charges(part, second * np.where(stays, 1.0, CONDENSING.beyond))
    limits = np.minimum(second * np.where(stays, 1.0, CONDENSING.reach), part.tariff.horizon)
    own = np.unique(groups[part.point_ids], return_inverse=True)[1]
    if not len(own) or not len(others):
        return centers
    costs = group_costs(part.space, part.tariff, own, limits, beyond, context)
    small, first = from_matrix(costs, np.ones(costs.shape[1]), len(region)), np.arange(len(region))
    fixed = first[region < layout.fixed]
    small = small._replace(fixed_sites=fixed, fixed_positions=np.empty((len(fixed), 0)))
    small = with_shortlist(small, context)
    if part.tariff.free or part.tariff.opening.any():
        small = priced(small, Prices(part.tariff.opening, part.tariff.free, math.inf), context)
    with context.adding(math.inf):  # its costs are not those of the whole
        begun = Swapping(small, first, context=context).placement()
        return sites[by_dives(small, begun, effort, context).best.sites]
