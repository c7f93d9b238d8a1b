"""The Lagrangian relaxation of "each point is served once" (Cornuéjols, Fisher and Nemhauser 1977),
maximised by primal-dual steps (Chambolle and Pock 2011). It gives a bound, and the fractional
solution that dives start from."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.diving import DIVING_SHARE
from locant.solvers.core.clock import optional
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping


def run(state: State) -> None:
    layout, context, scratch = state.layout, state.context, state.scratch
    start = scratch.get("swapping") or Swapping(layout, state.best.sites, context=context)
    relaxation = scratch["relaxation"] = Relaxation(layout, start)
    with optional(context), context.leaving(DIVING_SHARE):
        if scratch.get("weights") is not None:  # what a search by weighting has learnt of a cover
            relaxation.follow(scratch["weights"], context)
        relaxation.tighten(schedule(state.effort, context), state.cutoff, context)
    state.raise_bound(relaxation.bound)
    if not state.is_done:
        scratch["working"] = relaxation.working_set(DIVE.margin, context)
