"""The default solver. It chooses its steps by size, dimension and metric; see docs/auto.md."""

from dataclasses import dataclass, replace

from locant.instances.errors import MismatchError
from locant.instances.model import Instance
from locant.instances.problems import UNCAPACITATED
from locant.solvers.context import Context
from locant.solvers.method import FROM_ANY_START, Method
from locant.solvers.search import portfolio
from locant.solvers.search.layout import to_solution
from locant.solvers.search.proof import stated_bound
from locant.solvers.solution import Solution

BOUND_SHARE = 0.4  # of a time budget, for a bound that the search does not give on its way


@dataclass(frozen=True)
class Settings:
    bound: bool | None = None  # None: where it is cheap


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = portfolio.prepare(instance)
    apart = bool(settings.bound) and not portfolio.gives_bound(layout)
    with context.leaving(BOUND_SHARE if apart else 0.0):
        best, bound = portfolio.search(instance, layout, context)
    if apart:
        bound = max(bound, portfolio.relaxation_for(layout, best, context).bound)
    solution = to_solution(instance, layout, best)
    if settings.bound is False or not (apart or portfolio.gives_bound(layout)):
        return solution
    return replace(solution, lower_bound=stated_bound(layout, bound, best.cost))


def _refuse(instance: Instance, settings: Settings) -> None:
    if settings.bound and not instance.discrete:
        raise MismatchError(f"there is no lower bound for {instance.problem}")


METHOD = Method(
    solve,
    Settings,
    problems=UNCAPACITATED,
    summary="the default: Lagrangian prices, swaps, annealing and crossover, chosen by size",
    warm_up=portfolio.warm_up,
    honours=FROM_ANY_START,
    refuse=_refuse,
)
