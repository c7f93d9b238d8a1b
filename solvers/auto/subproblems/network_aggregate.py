"""On a large network, groups of points and the likeliest sites make a small matrix for each region.
The moves of the p-median are made on those, and swaps on the network follow.

A group's cost at a site is the exact sum over its points, so the only error is that a group cannot
be shared between centers (Hillsman and Rhoda's source C).
"""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.parts import extract
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.likely_sites import covering_sites, groups_of, likely_sites
from locant.solvers.auto.steps.network_cutting import regions_of
from locant.solvers.core.clock import optional
from locant.solvers.core.cost_functions import cost_function, priced
from locant.solvers.core.laying_out import from_matrix
from locant.solvers.core.matrices import with_shortlist
from locant.solvers.core.path_tables import group_costs
from locant.solvers.core.site_costs import charges
from locant.solvers.local.swapping import Swapping, is_slow, swap_descent

# Points a center from which groups are worth making.
LEAST_CLUSTER = 60
# The most centers in a region, whose matrix holds the cost of each group at each site.
REGION = 100
# A point lists the sites up to this many times as far as its second center.
REACH = 1.2
# At the others it counts as this many times as far, so that few solutions rely on them.
BEYOND = 1.5
# The most effort of the dives, whose result is only a start.
MOST_EFFORT = 1

SETTLING_SHARE = 0.25  # of the time, which the regions leave for swaps on the network itself


def supports(state: State) -> bool:
    """A group cannot be half within a limit."""
    layout, p = state.layout, len(state.best.sites)
    costs, dearest = layout.cost_function, layout.dearest
    large = is_slow(layout, p) and len(layout.point_ids) >= LEAST_CLUSTER * p
    return (
        large and not costs.step and dearest is not None and bool((costs.beyond <= dearest).all())
    )


def run(state: State) -> None:
    layout, context = state.layout, state.context
    start = Swapping(layout, state.best.sites, context=context)
    chosen = [np.array([site]) for site in state.best.sites]  # what takes each center's place
    with optional(context), context.leaving(SETTLING_SHARE):
        groups, by_distance = groups_of(start, context), layout.cost_function.slope
        likely = (
            likely_sites(start, groups, context) if by_distance else covering_sites(start, context)
        )
        for region in regions_of(start, REGION, context.rng):
            sites = _solved(state, start, region, groups.labels, likely)
            for center, own in zip(region, np.split(sites, range(1, len(region))), strict=True):
                chosen[center] = own
    state.restart(swap_descent(layout, np.concatenate(chosen), context))


def _solved(state: State, start: Swapping, region: Array, groups: Array, likely: Array) -> Array:
    """New sites for some centers, the fixed first. The others stay, and take what they can."""
    layout, service, centers = start.layout, start.swaps.service, start.sites[region]
    context = state.context
    inside = np.isin(np.arange(len(start.centers.site) + 1), region)
    inside[-1] = True  # the phantom, which is no center to fall back on
    others = likely[inside[start.site_cells[0][likely]]]
    sites = np.append(centers, others)
    standing = (centers, layout.space.sites[centers], int((region < layout.fixed).sum()))
    part = extract(layout, standing, np.flatnonzero(inside[start.point_cells]), sites).layout
    second = service["second_key"][part.point_ids]
    stays = ~inside[service["second"][part.point_ids]]
    beyond = charges(part, second * np.where(stays, 1.0, BEYOND))
    limits = np.minimum(second * np.where(stays, 1.0, REACH), part.cost_function.horizon)
    own = np.unique(groups[part.point_ids], return_inverse=True)[1]
    if not len(own) or not len(others):
        return centers
    costs = group_costs(part.space, part.cost_function, own, limits, beyond, context)
    small, first = from_matrix(costs, np.ones(costs.shape[1]), len(region)), np.arange(len(region))
    small = small._replace(fixed_sites=part.fixed_sites, fixed_positions=part.fixed_positions)
    small = with_shortlist(small, context)
    if part.cost_function.free or part.cost_function.opening.any():
        small = priced(
            small,
            cost_function(small, part.cost_function.opening, part.cost_function.free, math.inf),
            context,
        )
    begun = Swapping(small, first, context=context).placement()
    effort = min(state.effort, MOST_EFFORT)
    return sites[state.solve_part(small, begun, "p-median", effort=effort).best.sites]
