"""What the moves of capacitated clustering share: each places centers, and then anneals the points.

Points shift, swap and eject each other among their nearest centers. A cluster may break its limits
at a penalty, which grows while it does.
"""

import numpy as np

from locant.solvers.auto.sizes import SMALL_CLUSTER, has_small_clusters
from locant.solvers.auto.state import State
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.layout import Layout

# The most points for which a trial solves the relaxation: of small clusters, and of others, whose
# knapsacks are slow.
MOST_RELAXED_SMALL, MOST_RELAXED = 20_000, 6000
TEMPERATURE = (0.05, 0.4)  # the first, as a share of a point's mean cost
HOTTEST_CLUSTER = 10  # points above which it is lowered, since one point then matters less
COOLING = 10  # the factor by which it falls, before the cold sweeps
SWEEPS = (60, 10)  # doubled with effort, and fewer in large clusters; and so many more in any


def is_relaxed(layout: Layout) -> bool:
    """In large clusters, points stand in badly for centroids."""
    if has_small_clusters(layout):
        return len(layout.point_ids) <= MOST_RELAXED_SMALL
    return layout.space.discrete and len(layout.point_ids) <= MOST_RELAXED


def packing_of(state: State) -> Packing:
    if "packing" not in state.scratch:
        state.scratch["packing"] = Packing(state.layout, state.context)
    packing: Packing = state.scratch["packing"]
    return packing


def anneal_and_offer(state: State) -> None:
    packing, context, n = packing_of(state), state.context, len(state.layout.point_ids)
    packing.settle(context)
    size = n / state.layout.p
    first = context.rng.uniform(*TEMPERATURE) * packing.cost / n
    first *= min(HOTTEST_CLUSTER / size, 1) ** 0.5
    sweeps = int((SWEEPS[0] << state.effort) * min(SMALL_CLUSTER / size, 1)) + SWEEPS[1]
    found = packing.anneal(np.linspace(first, first / COOLING, sweeps), context)
    state.offer(found)
    if has_small_clusters(state.layout):  # larger ones of different solutions seldom fit together
        state.pool.append(found)
