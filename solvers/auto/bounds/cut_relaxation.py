"""Where a trial cannot afford the relaxation, the search keeps one of the whole, and tightens it
between rounds. It starts from an aggregate's. A town that needs 2.5 centers gets just that in it,
so residual capacity cuts (Magnanti, Mirchandani and Vachani 1993) get multipliers of their own. Its
dives are starts for the next round."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.choices import learn

DIVING_SHARE = 0.3  # of the time that remains


def supports(state: State) -> bool:
    if state.ended or (relaxation := state.scratch.get("cut_bound")) is None:
        return False
    return not state.number or (
        not state.is_last_round and (relaxation.rising or state.has_doubled)
    )


def run(state: State) -> None:
    relaxation, context = state.scratch["cut_bound"], state.context
    state.scratch.pop("most_width", None)
    relaxation.tighten(state.best, context)
    state.raise_bound(relaxation.bound)
    if not state.is_last_round:
        with context.leaving(1 - DIVING_SHARE):
            state.memory = learn(state)._replace(starts=relaxation.dives(state.effort, context))
