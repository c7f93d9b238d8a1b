"""What the searches under a cost function share: the layout, the first sites and the answer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from locant.instances.model import Array, Data, Instance
from locant.instances.model.problems import BY_RADIUS, CANDIDATES, FIXED
from locant.solvers.auto import driver
from locant.solvers.auto.plan import Goal
from locant.solvers.auto.searches.network_warming import warm_up_paths
from locant.solvers.auto.searches.reaching import reaching_all
from locant.solvers.auto.searches.ties import nearer
from locant.solvers.auto.sizes import default_trials
from locant.solvers.auto.state import NODES, State
from locant.solvers.core.budget import Budget
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import (
    costs_of,
    distance_of,
    farthest_key,
    nearest_of,
    total_cost,
)
from locant.solvers.core.decoding import served_by, under_cost_function
from locant.solvers.core.embedding import frozen
from locant.solvers.core.laying_out import LEAST_INDEXED
from locant.solvers.core.layout import inverse
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.preparing import prepare
from locant.solvers.core.proof import with_whole_costs
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import AnyRule, seeded_start
from locant.solvers.core.warming import warm_up_step
from locant.solvers.covering.balls import KeptBalls
from locant.solvers.kernels.cost_function import NO_COST_FUNCTION, CostFunction
from locant.solvers.local import swapping
from locant.solvers.warming import warm_up_blocks

FINISHING_PASSES = 2  # over the points, which putting the answer together takes
TIES_SHARE = 0.05  # of the time, for shortening the trips among solutions that tie


class Siting:
    """`layout` has no cost function. `priced` has, where the objective is a sum over the points."""

    def __init__(self, instance: Instance, goal: Goal, context: Context) -> None:
        self.instance, self.goal, self.context = instance, goal, context
        layout = prepare(instance, context, tabulated=True, shortlisted=not instance.any_p)
        self.priced = with_whole_costs(instance, layout, context)
        self.layout = self.priced._replace(
            cost_function=NO_COST_FUNCTION, dearest=None, balls=KeptBalls()
        )
        self.costs = costs_of(instance, layout)
        self.farthest = farthest_key(layout.space, instance.farthest(instance.max_distance))
        self.radius = min(self.costs.radius, float(self.costs.horizon.max()))  # a key
        self.nodes = 0 if goal.exact else NODES
        context.reserve(FINISHING_PASSES * layout.pass_seconds)
        self.plan = driver.plan_of(goal, default_trials(layout), context)

    @contextmanager
    def searching(self) -> Iterator[None]:
        share = 0.0 if self.instance.problem == "pmedian" else TIES_SHARE
        with self.context.leaving(share, finishing=True):
            yield

    def first_sites(self, rule: AnyRule) -> Array:
        layout, context = self.layout, self.context
        if context.initial is not None:
            return inverse(layout.site_ids)[context.initial]
        if rule == "farthest":  # weights do not count
            ones = frozen(np.ones(len(layout.point_ids)))
            layout = layout._replace(space=layout.space._replace(weights=ones))
        return seeded_start(layout, rule, context)

    def reaching_all(self, sites: Array) -> Array:
        if not self.instance.serves_all:
            return sites
        aside = self.context.aside()
        return reaching_all(self.instance, self.layout, sites, self.plan, aside, self.nodes)

    def solution(
        self, state: State, sites: Array, limits: Sequence[tuple[CostFunction, float]]
    ) -> Solution:
        """A solution that ties keeps the `limits`. The first is the objective, but for a radius."""
        instance, layout, ledger = self.instance, self.layout, self.context.ledger
        has_ties = instance.problem != "pmedian" and "ties" not in ledger.off
        if has_ties and not self.context.reached_target():
            with ledger.counting("ties"):
                sites = nearer(instance, layout, sites, limits, self.farthest, self.context.aside())
        if instance.problem in ("pmedian", "maxcover"):
            solution = under_cost_function(instance, self.priced, sites)
        else:
            labels, keys = nearest_of(layout, sites)
            served, cost = keys <= self.farthest, total_cost(layout, limits[0][0], sites, keys)
            if instance.problem == "pcenter":
                longest = distance_of(layout.space, keys.max(where=served, initial=0.0))
                cost += longest * radius_scale(instance)
            solution = served_by(instance, layout, sites, labels, served, cost)
        return driver.with_bound(solution, state, self.goal)


def radius_scale(instance: Instance) -> float:
    return 1.0 if instance.stretch is None else float(instance.stretch[0])


def warm_up(instance: Instance) -> None:
    """A cover is also the way to meet a longest trip, and to find the least one."""
    _warm_up("maxcover")
    plain = instance.points is not None and {*instance.constraints} <= {CANDIDATES, FIXED}
    if instance.problem != "maxcover" or not plain:
        _warm_up("pcenter")
        _warm_up("setcover")
        swapping.warm_up(True)
    warm_up_paths(instance)
    warm_up_blocks(instance)


@warm_up_step((problem,) for problem in BY_RADIUS)
def _warm_up(problem: str) -> None:
    toy = Data(points=np.random.default_rng(0).random((LEAST_INDEXED, 2)), radius=np.array([0.2]))
    instance = toy.pose(problem, "euclidean", None if problem == "setcover" else 9)
    driver.solve(instance, Goal(), Context(np.random.SeedSequence(0), Budget(iterations=1)))
    toy_layout()
