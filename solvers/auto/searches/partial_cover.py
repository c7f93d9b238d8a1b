"""The cheapest sites that cover a share of the weight."""

import math

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.auto import driver
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches.set_cover import covering_solution
from locant.solvers.auto.searches.siting import Siting, warm_up
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import least_opening
from locant.solvers.auto.steps.partial_covers import (
    FIRST_FACTOR,
    LEAST_FACTOR,
    MOST_RATES,
    PartialCover,
    PartialProblem,
    offer_sites,
)
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_sites, varied, with_own_sites
from locant.solvers.core.solution import Solution

__all__ = ["solve", "warm_up"]


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    siting = Siting(instance, goal, context)
    with siting.searching():
        layout = siting.layout
        costs = siting.costs
        radius = siting.radius
        start, (own, keys) = siting.first_sites("spread"), nearest_sites(layout, None)
        limits = np.where(
            keys <= radius, radius, np.where(keys <= costs.horizon, costs.horizon, -1.0)
        )
        sites = with_own_sites(layout, layout.fixed_sites, limits, own)
        uncovered = varied(costs, opening=np.zeros_like(costs.opening))
        problem = PartialProblem(layout, costs.opening, uncovered, instance.most_uncovered)
        first = PartialCover(float(costs.opening[sites].sum()), sites)
        state = State(
            strategy,
            problem,
            first,
            context,
            least_opening(layout, costs.opening),
            nodes=siting.nodes,
        )
        state.report(first.cost)
        with optional(context), context.ledger.counting("start"):
            offer_sites(state, sites)
            _find_rate(state, start)
        driver.run(state, siting.plan)
    return covering_solution(siting, state, state.best.sites)


def _find_rate(state: State, sites: Array) -> None:
    """Near the largest whose solution covers enough."""
    problem, weights, factor, before = state.model, state.layout.space.weights, FIRST_FACTOR, None
    rate = weights.sum() / math.sqrt(len(weights)) / (problem.opening.mean() or 1.0)
    for _ in range(MOST_RATES):
        state.best = state.best._replace(rate=rate)
        enough = offer_sites(state, sites := problem.descended(rate, sites, state.context))
        if factor < FIRST_FACTOR or before not in (None, enough):
            factor = math.sqrt(factor)
        if factor < LEAST_FACTOR or (
            enough and before and len(sites) <= max(state.layout.fixed, 1)
        ):
            return
        rate, before = rate * (factor if enough else 1 / factor), enough
