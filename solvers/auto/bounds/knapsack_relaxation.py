"""The Lagrangian relaxation under capacities, in which each site solves a knapsack problem.
Where centers stand anywhere, points stand in for them, and it proves nothing."""

import math

import numpy as np

from locant.solvers.auto.sizes import has_small_clusters
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.packings import is_relaxed
from locant.solvers.core.clock import optional
from locant.solvers.core.nearest import nearest
from locant.solvers.core.starts import without_repeats
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping

EFFORT = 2  # its most. Large clusters use it only from then on, since it needs a good start.
MANY_CENTERS, SHARE = 20, 0.2  # with more large clusters it gets only this share of the time
STALLED = 0.95  # below this share of the best cost it goes again, with adaptive steps


def supports(state: State) -> bool:
    layout = state.layout
    ready = has_small_clusters(layout) or state.effort >= EFFORT
    return ready and is_relaxed(layout) and layout.p > layout.fixed


def run(state: State) -> None:
    layout, sites, context = state.layout, state.best.sites, state.context
    if not (proves := layout.space.discrete):
        layout = layout._replace(space=layout.space._replace(discrete=True))
        sites = nearest(layout.space.points, state.best.positions, 1, context)[:, 0]
        sites = without_repeats(layout, sites.astype(np.int64), context.rng)
        layout = layout._replace(fixed_sites=sites[: layout.fixed])
    relaxation = Relaxation(layout, Swapping(layout, sites, context=context))
    enough = state.cutoff if proves else math.inf
    slow = not has_small_clusters(layout) and layout.p > MANY_CENTERS
    with optional(context), context.leaving(1 - SHARE if slow else 0.0):
        steps = schedule(min(state.effort, EFFORT), context)
        relaxation.tighten(steps, enough, context)
        if relaxation.bound < STALLED * enough < math.inf:
            relaxation.adaptive = True
            relaxation.tighten(steps, enough, context)
        state.scratch["working"] = relaxation.working_set(DIVE.margin, context)
    state.raise_bound(relaxation.bound if proves else 0.0)
