"""A proof of optimality: `auto`, then bound-based reduction, then HiGHS on what is left.

The reduction and HiGHS look only for a solution better than the best one known, so an empty
remainder is a proof too. At a time limit it returns the best solution and bound. An iteration is
one of `auto`'s trials.
"""

import math
from dataclasses import dataclass, replace

from locant.instances.errors import InfeasibleError
from locant.instances.model import Instance
from locant.instances.model.problems import (
    BY_RADIUS,
    LOADS,
    OBJECTIVES,
    PLANNING,
    SITING,
    SPLIT,
)
from locant.solvers.auto.planning import questions
from locant.solvers.auto.plants import search as plants
from locant.solvers.auto.portfolio import portfolio_for
from locant.solvers.auto.proving import prove
from locant.solvers.auto.repeats import merging_repeats
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import needs_tariff
from locant.solvers.core.method import Method
from locant.solvers.core.proof import proving_bound, stated_bound
from locant.solvers.core.solution import Solution
from locant.solvers.methods.warming import warm_up_paths

TRIALS = 8


@dataclass(frozen=True)
class Settings:
    """It has none."""


@merging_repeats
def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    if plants.suits(instance):
        return plants.solve_plants(instance, context, exact=True, bound=None)
    if needs_tariff(instance):
        return questions.Question(instance, context, exact=True, bound=None).solve()
    portfolio = portfolio_for(instance)
    layout = portfolio.prepare(instance, context)
    with context.leaving(0.5):
        best, bound = portfolio.search(instance, layout, context, TRIALS)
    if bound < proving_bound(layout, best.cost):
        with optional(context):
            best, closer = prove(portfolio.relaxation_for(layout, best, context), best, context)
            bound = max(bound, closer)
    if bound == best.cost == math.inf:
        raise InfeasibleError("proved infeasible: HiGHS shows that the demands cannot be packed")
    solution = portfolio.finish(instance, layout, best)
    return replace(solution, lower_bound=stated_bound(layout, bound, solution.objective))


def _warm_up(instance: Instance) -> None:
    warm_up_paths(instance)
    if plants.suits(instance):
        plants.warm_up(instance)
    elif needs_tariff(instance):
        questions.warm_up(instance)
    else:
        portfolio_for(instance).warm_up(instance)


METHOD = Method(
    solve,
    Settings,
    problems=("pmedian", "cpmp", *BY_RADIUS),
    summary="auto, bound-based reduction and HiGHS: proves optimality",
    warm_up=_warm_up,
    honours=(*SITING, *LOADS, SPLIT, *PLANNING),
    minimises=OBJECTIVES,
    searches_paths=lambda instance: not instance.capacitated,
    takes_initial=True,
)
