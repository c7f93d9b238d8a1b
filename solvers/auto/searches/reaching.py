"""The cheapest sites that cover every point; and sites that no point is too far from."""

import numpy as np

from locant.instances.errors import InfeasibleError, NotFoundError, UnreachableError
from locant.instances.model import Array, Instance
from locant.instances.model.covering import to_reach_all
from locant.solvers.auto import driver
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import CoverProblem, cover_problem, least_opening
from locant.solvers.auto.steps.descents import first_descent
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import farthest_key
from locant.solvers.core.graphs import is_slow
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import stated_bound
from locant.solvers.core.starts import random_start
from locant.solvers.covering.search import first_weights

QUICK_ATTEMPTS = 3
_NONE = np.empty(0)


def cheapest_cover(
    problem: CoverProblem,
    sites: Array,
    plan: range,
    context: Context,
    nodes: int,
    enough: float = 0.0,
) -> State:
    """From some `sites`, until a cover is proved or costs `enough`."""
    layout, first = problem.layout, problem.completed(sites, _NONE)
    bound = least_opening(layout, problem.opening)
    state = State(BY_NAME["set cover"], problem, first, context, bound, enough=enough, nodes=nodes)
    state.report(first.cost)
    with optional(context), context.ledger.counting("start"):
        # A descent spreads the centers at a fraction of weighting's cost.
        if not state.is_done and not is_slow(layout, len(first.sites)):
            spread = first_descent(layout, sites if len(sites) else first.sites[:1], context)
            state.offer(problem.completed(spread.sites, _NONE))
        weights = first_weights(layout, state.best.sites, context)
        state.best = state.best._replace(weights=weights)
    return driver.run(state, plan)


def reaching_all(
    instance: Instance, layout: Layout, sites: Array, plan: range, context: Context, nodes: int
) -> Array:
    """As many `sites`, or more if their number is free. The layout has no cost function."""
    if instance.max_distance is None and instance.unreachable is None:
        return sites
    problem = cover_problem(
        layout, farthest_key(layout.space, instance.farthest(instance.max_distance))
    )
    if instance.any_p:
        return problem.completed(sites, _NONE).sites
    kept = len(sites)
    for attempt in range(QUICK_ATTEMPTS):  # where the limit is loose, a few sites give way
        if (excess := len(found := problem.completed(sites[:kept], _NONE).sites) - layout.p) <= 0:
            return random_start(layout, context.rng, found)
        kept = max(kept - (excess << attempt + 1), layout.fixed, 1)
    state = cheapest_cover(problem, sites, plan, context, nodes, enough=layout.p)
    if state.best.cost <= layout.p:
        return random_start(layout, context.rng, state.best.sites)
    count = len(state.best.sites)
    least = stated_bound(state.layout, state.bound, count)
    binds = instance.farthest(instance.max_distance) < instance.farthest(None)
    within, needed = " within max_distance" * binds, to_reach_all(count, proved=least >= count)
    if least > layout.p:
        cause = f"no {layout.p} sites reach every point{within}; {needed}"
        raise (InfeasibleError if binds else UnreachableError)(f"proved infeasible: {cause}")
    raise NotFoundError(f"no {layout.p} sites were found that reach every point{within}; {needed}")
