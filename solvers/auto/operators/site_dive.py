"""Choices of sites from dives in a relaxation whose multipliers start from a flow's duals. It gives
a bound too. Once its reduced costs are known, it is solved anew at doubling intervals."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.choices import ROUNDING_SHARE, learn, starts_of
from locant.solvers.auto.steps.dual_relaxation import dives, dives_for, relaxed_by_duals
from locant.solvers.auto.steps.packings import is_relaxed, packing_of
from locant.solvers.auto.steps.site_search import MOST_CENTERS
from locant.solvers.core.clock import optional
from locant.solvers.lagrangian.relaxation import schedule

SHARE = (0.5, 0.75)  # of the time for choosing sites: before descents, and where there are none
DIVING_SHARE = 0.25  # of that, which the relaxation leaves


def supports(state: State) -> bool:
    """A region's first pass goes without."""
    small = is_relaxed(state.layout._replace(p=len(state.best.sites)))
    return small and bool(state.effort or not state.is_part or state.scratch.get("dives"))


def run(state: State) -> None:
    best, context, starts, relaxation = state.best, state.context, starts_of(state), None
    if state.memory and state.memory.reduced is not None and (state.number + 1).bit_count() > 1:
        return
    many, rough = len(best.sites) > MOST_CENTERS, "is_aggregate" in state.scratch
    count = 1 + state.effort if many else dives_for(state.effort + 2 * rough)
    share = SHARE[many] * (1.0 if rough else 1 - ROUNDING_SHARE)
    with optional(context), context.leaving(1 - share):
        packing = packing_of(state).stand(best.sites, best.positions)
        relaxation = relaxed_by_duals(packing, context, whole=not state.is_part)
        steps = schedule(0 if state.is_part else min(state.effort, 2), context)
        with optional(context), context.leaving(DIVING_SHARE):
            relaxation.tighten(steps, state.cutoff, context)
        starts += dives(relaxation, count, context) if relaxation.bound < state.cutoff else []
    if relaxation:
        state.raise_bound(relaxation.bound)
        learn(state, reduced=relaxation.reduced_costs, bound=relaxation.bound)
