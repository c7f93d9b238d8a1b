"""A large network is contracted, level by level, and the moves are made on the coarsest. On each
finer level the centers then move to better sites nearby."""

from locant.solvers.auto.sizes import LEAST_SHRINKING
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.coarse_networks import levels_of
from locant.solvers.core.clock import followed_by, needed, optional
from locant.solvers.core.cost_functions import placement_at
from locant.solvers.core.graphs import is_slow
from locant.solvers.kernels.graph import count_nodes
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping

# 20p + 400 nodes on the coarsest level of a first descent. A trial has twice as many, and twice
# that with every two steps of effort. Coverage, which a small move changes by more, doubles them.
NODES = (20, 400)
REFINING_SHARE = 0.3  # of the time, which the moves leave for the finer levels


def supports(state: State) -> bool:
    return is_slow(state.layout, len(state.best.sites)) and _most_nodes(state) > _least_nodes(state)


def run(state: State) -> None:
    whole, context, before = state.layout, state.context, state.best.sites
    is_first = "first" in state.scratch
    doublings = 0 if is_first else 1 + state.whole_effort / 2 + (not whole.cost_function.slope)
    count = min(_least_nodes(state) * 2**doublings, _most_nodes(state))
    with followed_by(whole.pass_seconds, context):
        levels, sites = levels_of(whole, before, count, context)
        with context.leaving(REFINING_SHARE):
            sites = state.solve_part(levels[-1], placement_at(levels[-1], sites)).best.sites
        while len(levels) > 1:
            sites = levels.pop().site_ids[sites]
            with optional(context):
                if len(levels) > 1:
                    sites = Swapping(levels[-1], sites, context=context).relocate(context).sites
    with needed(context):
        state.restart(placement_at(whole, sites))
    with optional(context):
        if not is_first:
            search = Swapping(whole, sites, context=context)
            state.offer(search.relocate(context, settled=before).placement())


def _least_nodes(state: State) -> int:
    return count_for(NODES, len(state.best.sites))


def _most_nodes(state: State) -> float:
    assert state.layout.space.graph is not None
    return count_nodes(state.layout.space.graph) / LEAST_SHRINKING
