"""For large clusters under capacities: sites are chosen for a few means that stand for all the
points and their demands. The best choice is then moved a little for all of them.

Where every point must be within reach, the remotest are there too, with no weight. Those that the
choice still leaves out are added, and it is mended.
"""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.choices import ROUNDING_SHARE, learn, starts_of
from locant.solvers.auto.steps.dual_relaxation import demand_aggregate, is_aggregated
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.auto.steps.site_search import MOST_DESCENDED, SiteSearch
from locant.solvers.core.clock import optional
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.starts import evenly_spread

LIFTING_SHARE = 0.4  # of the time, which is left for all the points
HOPELESS = 1.01  # single moves are tried on a choice that costs less than this many times the best
GUARDS, MENDINGS = 100, 5  # the remote points that are added at once, and how often at most
MENDING_SHARE = 0.3


def supports(state: State) -> bool:
    return is_aggregated(state.layout, len(state.best.sites))


def run(state: State) -> None:
    best, context, starts = state.best, state.context, starts_of(state)
    packing = packing_of(state).stand(best.sites, best.positions)
    search = SiteSearch(packing, best.sites, None, context)
    with optional(context), context.leaving(ROUNDING_SHARE):
        with context.leaving(LIFTING_SHARE):
            starts += _choices(state)
        leader = search.split_at(best.sites)
        for sites in starts:
            split = search.relocated(search.split_at(sites))
            if len(best.labels) <= MOST_DESCENDED:
                if split.cost >= packing.limits.barred:
                    split = search.descend(split, search.barred_in(split))
                elif split.cost < HOPELESS * leader.cost:
                    split = search.descend(split)
                leader = search.crossed(leader, split)
    learn(state, waiting=search.costs)


def _choices(state: State) -> list[Array]:
    layout, best, context, guards = state.layout, state.best, state.context, np.empty(0, np.int64)
    limits = packing_of(state).limits
    if guarded := limits.farthest < math.inf and limits.unserved == math.inf:
        remote = np.argsort(nearest_of(layout, best.sites, context)[1])[-GUARDS:]
        guards = np.union1d(evenly_spread(layout, GUARDS, context), remote)
    few = demand_aggregate(layout, best, context, guards)
    sites = few.sites.copy()
    start = few.place(sites, few.layout.space.sites[sites]).present()._replace(cost=math.inf)
    with context.leaving(MENDING_SHARE * guarded):
        known = state.solve_part(
            few.layout, start, packing=few, is_aggregate=True, dives=not state.is_part
        ).memory
    ranked = [*known.waiting][: 1 + state.effort // 3] if known else []
    choices = [few.layout.site_ids[list(choice)] for choice in ranked]
    with optional(context):
        for _ in range(MENDINGS if guarded and choices else 0):
            left = np.flatnonzero(nearest_of(layout, choices[0], context)[1] > limits.farthest)
            if not len(left):
                break
            guards = np.union1d(guards, context.rng.permutation(left)[:GUARDS])
            at = best._replace(sites=choices[0], positions=layout.space.sites[choices[0]])
            few = demand_aggregate(layout, at, context, guards)
            search = SiteSearch(few, few.sites.copy(), None, context)
            split = search.split_at(few.sites.copy())
            choices = [
                few.layout.site_ids[search.descend(split, search.barred_in(split)).placement.sites]
            ]
    return choices
