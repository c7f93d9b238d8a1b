"""The p sites whose longest trip is least."""

from locant.instances.model import Array, Instance
from locant.solvers.auto import driver
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches.siting import Siting, radius_scale, warm_up
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.radii import Centers, PCenter
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import (
    distance_of,
    farthest_key,
    nearest_of,
    nearest_sites,
    total_cost,
    varied,
)
from locant.solvers.core.graphs import is_slow
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import random_start
from locant.solvers.covering.search import first_weights
from locant.solvers.kernels.space import EUCLIDEAN_FLOOR
from locant.solvers.lagrangian.lagrangian_params import count_for

__all__ = ["first_centers", "solution_within", "solve", "warm_up"]

# On a large network, where a wide radius takes long to list, it is sought from below: from this
# many times the mean trip to random sites. Roads need 1.3 to 2.
FIRST_RADIUS = 1.3
PATIENCE = (4, 100)  # 4p + 100 steps, after which the first radius is given up


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    siting = Siting(instance, goal, context)
    with siting.searching():
        problem, sites, least = first_centers(siting)
        layout, radius = problem.layout, problem.radius_of(sites)
        context.report(radius)
        first = Centers(
            radius,
            sites,
            sites,
            first_weights(layout, sites, context),
            count_for(PATIENCE, layout.p),
        )
        if layout.space.graph and not first.weights.all():
            trips = nearest_of(layout, random_start(layout, context.rng))[1]
            first = first._replace(
                most=problem.scale * FIRST_RADIUS * float(trips.mean()) or radius
            )
        if is_slow(layout, layout.p) and not goal.bound:  # a relaxation would not end in time
            strategy = strategy._replace(bounds=("radius_program",))
        strategy = strategy._replace(bounds=()) if goal.bound is False else strategy
        bound = radius if layout.p == layout.fixed else least
        state = driver.run(
            State(strategy, problem, first, context, bound, nodes=siting.nodes), siting.plan
        )
        sites = random_start(layout, context.rng, state.best.sites)
    return solution_within(siting, state, sites, nearest_of(layout, sites)[1].max())


def first_centers(siting: Siting) -> tuple[PCenter, Array, float]:
    """The model, sites by farthest-first (Gonzalez 1985), and the radius with every site open."""
    with siting.context.ledger.counting("start"):
        layout, sites = siting.layout, siting.first_sites("farthest")
        (own, keys), scale = nearest_sites(layout, None), radius_scale(siting.instance)
        least = scale * distance_of(layout.space, keys.max())
        return PCenter(layout, scale, own), siting.reaching_all(sites), least


def solution_within(siting: Siting, state: State, sites: Array, key: float) -> Solution:
    """No point is served from beyond the key."""
    layout = siting.layout
    siting.farthest = min(key * (1 + 1e-12), siting.farthest)
    if layout.space.metric == EUCLIDEAN_FLOOR:
        siting.farthest = farthest_key(layout.space, distance_of(layout.space, key))
    costs = varied(siting.costs, horizon=siting.farthest)
    return siting.solution(
        state, sites, [(costs, total_cost(layout, costs, sites, nearest_of(layout, sites)[1]))]
    )
