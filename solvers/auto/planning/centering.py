"""The p-center problem: a chain of trials, with attempts at a bound at doubling intervals."""

from locant.instances.model import Array
from locant.solvers.auto.parameters import ROUNDS
from locant.solvers.auto.planning.parameters import COVER, PROOF
from locant.solvers.auto.planning.radius_bounds import RadiusBounds
from locant.solvers.auto.planning.shrinking import Centering, Shrinking, shrunk
from locant.solvers.auto.planning.small import for_a_proof
from locant.solvers.auto.rounds import chained, effort_of, is_checkpoint
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.covering.search import first_weights
from locant.solvers.lagrangian.lagrangian_params import count_for


def smallest_radius(
    problem: Centering, sites: Array, plan: range, context: Context, nodes: int, bounded: bool
) -> tuple[Array, float]:
    """Up to p sites, and a bound. 0 `nodes` are any number."""
    layout, radius, bounds = problem.layout, problem.radius_of(sites), RadiusBounds(problem)
    context.report(radius)
    if layout.p == layout.fixed:
        return sites, radius
    weights, patience = (
        first_weights(layout, layout.p, context),
        count_for(COVER.patience, layout.p),
    )
    best = Shrinking(radius, sites, sites, weights, COVER.first_shrinking, patience)
    while not bounds.prove(best) and context.iterations < len(plan) and not context.expired():
        number = context.iterations
        effort = effort_of(number, ROUNDS.most_effort)
        found = chained(shrunk, (effort, bounds.radius), (problem, best), plan, context)
        best = min([*found, best], key=lambda one: one.radius)
        context.report(best.radius)
        context.report_bound(bounds.radius)
        last = context.iterations >= len(plan)
        if not bounded or not (last or is_checkpoint(number, context)):
            continue
        if last or layout.p <= PROOF.few_centers or bounds.are_close:
            with for_a_proof(context, whole=last and not nodes):
                best = bounds.by_highs(best, context, nodes if last else PROOF.nodes)
        if not bounds.prove(best) and (last or context.timed):
            with optional(context), context.leaving(1 - COVER.bound_share):
                bounds.relax(best, effort, context)
    return best.sites, bounds.radius
