"""The default solver. It chooses its steps by size, dimension and metric; see docs/auto.md."""

import math
from dataclasses import dataclass, replace

from locant.instances.errors import MismatchError
from locant.instances.model import Instance
from locant.instances.model.problems import CENTROIDS, CLASSICAL, LOADS, SITING
from locant.solvers.auto.portfolio import portfolio_for
from locant.solvers.auto.repeats import merging_repeats
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.method import Method
from locant.solvers.core.proof import stated_bound
from locant.solvers.core.solution import Solution

BOUND_SHARE = 0.4  # of a time budget, for a bound that the search does not give on its way


@dataclass(frozen=True)
class Settings:
    bound: bool | None = None  # None: where it is cheap


@merging_repeats
def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    portfolio = portfolio_for(instance)
    layout = portfolio.prepare(instance, context)
    apart = bool(settings.bound) and not portfolio.gives_bound(layout)
    with context.leaving(BOUND_SHARE if apart else 0.0):
        best, bound = portfolio.search(instance, layout, context)
    if apart and best.cost < math.inf:
        with optional(context):
            bound = max(bound, portfolio.relaxation_for(layout, best, context).bound)
    solution = portfolio.finish(instance, layout, best)
    if settings.bound is False or not (apart or portfolio.gives_bound(layout)):
        return solution
    return replace(solution, lower_bound=stated_bound(layout, bound, solution.objective))


def _refuse(instance: Instance, settings: Settings) -> None:
    if settings.bound and not instance.discrete:
        raise MismatchError(f"there is no lower bound for {instance.problem}")


METHOD = Method(
    solve,
    Settings,
    problems=CLASSICAL,
    summary="the default: Lagrangian dives, swaps, annealing and crossover, chosen by size",
    warm_up=lambda instance: portfolio_for(instance).warm_up(instance),
    honours=(*SITING, *LOADS, CENTROIDS),
    takes_initial=True,
    refuse=_refuse,
)
