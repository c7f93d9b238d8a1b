"""A proof of optimality: `auto`, then bound-based reduction, then HiGHS on what is left.

The reduction and HiGHS look only for a solution better than the best one known, so an empty
remainder is a proof too. At a time limit it returns the best solution and bound. An iteration is
one of `auto`'s trials.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from locant.instances.errors import InfeasibleError
from locant.instances.model import Array, Instance
from locant.solvers import auto
from locant.solvers.auto import portfolio_for
from locant.solvers.capacitated.assignments import assignment_program
from locant.solvers.capacitated.packing import Packing
from locant.solvers.context import Context
from locant.solvers.method import FROM_ANY_START, Method
from locant.solvers.search.highs import minimise
from locant.solvers.search.layout import Layout, Placement
from locant.solvers.search.proof import proving_bound, stated_bound
from locant.solvers.search.radii import radius_program
from locant.solvers.search.reduction import Reduction, Remainder
from locant.solvers.search.relaxation import OutOfTimeError, Relaxation
from locant.solvers.search.swapping import Swapping
from locant.solvers.solution import Solution

TRIALS = 8


@dataclass(frozen=True)
class Settings:
    """It has none."""


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    portfolio = portfolio_for(instance)
    layout = portfolio.prepare(instance)
    with context.leaving(0.5):
        best, bound = portfolio.search(instance, layout, context, TRIALS)
    if bound < proving_bound(layout, best.cost) and not context.expired():
        best, closer = prove(portfolio.relaxation_for(layout, best, context), best, context)
        bound = max(bound, closer)
    if bound == math.inf:
        raise InfeasibleError("proved infeasible: HiGHS shows that the demands cannot be packed")
    solution: Solution = portfolio.finish(instance, layout, best)
    return replace(solution, lower_bound=stated_bound(layout, bound, solution.objective))


def prove(relaxation: Relaxation, best: Placement, context: Context) -> tuple[Placement, float]:
    """The best solution, and a bound."""
    layout, left = relaxation.layout, None
    enough = proving_bound(layout, best.cost)
    reduction = Reduction(relaxation, enough)
    with suppress(OutOfTimeError):
        if reduction.shrink(context):
            left = reduction.remainder(context)
    if left is None:
        return best, min(reduction.bound, enough)
    if len(np.unique(left.point)) < len(best.labels):
        return best, enough  # no site is left for some point
    program = (
        radius_program(left, layout.p)
        if layout.limits is None
        else assignment_program(left, layout)
    )
    values, bound = minimise(program, enough, context)
    if values is not None:
        found = _read(layout, left, values, context)
        if found.cost == math.inf:
            return best, reduction.bound  # it was within HiGHS's tolerance only
        best = min(best, found, key=lambda placement: placement.cost)
        context.report(best.cost)
    return best, min(max(bound, reduction.bound), enough)


def _read(layout: Layout, left: Remainder, values: Array, context: Context) -> Placement:
    opened, used = np.split(values > 0.5, [len(left.sites)])
    sites = np.concatenate(
        [layout.fixed_sites, np.setdiff1d(left.sites[opened], layout.fixed_sites)]
    )
    if layout.limits is None:
        return Swapping(layout, sites).placement()
    order = np.argsort(sites)
    labels = order[np.searchsorted(sites, left.sites[left.site[used]], sorter=order)]
    return Packing(layout, context).place(sites, layout.space.sites[sites], labels).present()


METHOD = Method(
    solve,
    Settings,
    problems=("pmedian", "cpmp"),
    summary="auto, bound-based reduction and HiGHS: proves optimality",
    warm_up=auto.METHOD.warm_up,
    honours=FROM_ANY_START,
)
