"""A proof of optimality: `auto`, then bound-based reduction, then HiGHS on what is left.

The reduction and HiGHS look only for a solution better than the best one known, so an empty
remainder is a proof too. At a time limit it returns the best solution and bound. An iteration is
one of `auto`'s trials.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from locant.instances.model import Instance
from locant.solvers.context import Context
from locant.solvers.method import FROM_ANY_START, Method
from locant.solvers.search import portfolio
from locant.solvers.search.layout import Layout, Placement, to_solution
from locant.solvers.search.proof import proving_bound, stated_bound
from locant.solvers.search.reduction import Reduction
from locant.solvers.search.relaxation import OutOfTimeError
from locant.solvers.search.swapping import Swapping
from locant.solvers.solution import Solution

TRIALS = 8


@dataclass(frozen=True)
class Settings:
    """It has none."""


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = portfolio.prepare(instance)
    with context.leaving(0.5):
        best, bound = portfolio.search(instance, layout, context, TRIALS)
    if bound < proving_bound(layout, best.cost) and not context.expired():
        best, closer = _prove(layout, best, context)
        bound = max(bound, closer)
    solution = to_solution(instance, layout, best)
    return replace(solution, lower_bound=stated_bound(layout, bound, best.cost))


def _prove(layout: Layout, best: Placement, context: Context) -> tuple[Placement, float]:
    from locant.solvers.search.highs import minimise
    from locant.solvers.search.radii import radius_program

    enough, left = proving_bound(layout, best.cost), None
    reduction = Reduction(portfolio.relaxation_for(layout, best, context), enough)
    with suppress(OutOfTimeError):
        if reduction.shrink(context):
            left = reduction.remainder(context)
    if left is None:
        return best, min(reduction.bound, enough)
    if len(np.unique(left.point)) < len(best.labels):
        return best, enough  # no site is left for some point
    opened, bound = minimise(radius_program(left, layout.p), enough, context)
    if opened is not None:
        sites = left.sites[np.argsort(-opened[: len(left.sites)], kind="stable")[: layout.p]]
        sites = np.concatenate([layout.fixed_sites, np.setdiff1d(sites, layout.fixed_sites)])
        best = min(best, Swapping(layout, sites).placement(), key=lambda found: found.cost)
        context.report(best.cost)
    return best, min(max(bound, reduction.bound), enough)


def _warm_up(instance: Instance) -> None:
    portfolio.warm_up(instance)
    import_module("locant.solvers.search.radii")


METHOD = Method(
    solve,
    Settings,
    problems=("pmedian",),
    summary="auto, bound-based reduction and HiGHS: proves optimality",
    warm_up=_warm_up,
    honours=FROM_ANY_START,
)
