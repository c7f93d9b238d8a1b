"""MRA: multilevel reduction.

Pan and Zhu, "An Efficient Local Search Algorithm for k-Median Problem", Figure 4. The centers that
a few local minima share are held still, and the rest of the problem is solved anew.

The intersection includes the best solution, as the paper's text has it and its step 2.2 does not.
The paper calls `minima` p, and gives no value for t. An iteration is one of the t rounds.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.core.clock import attempts, check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.preparing import prepare
from locant.solvers.core.restricting import restrict
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import random_start
from locant.solvers.local.swapping import random_descent, swap_descent
from locant.solvers.methods.pan_zhu.family import swap_method


@dataclass(frozen=True)
class Settings:
    minima: int = 3  # how many are intersected
    t: int | None = None  # None: as many rounds as the budget allows; 80 without one

    def __post_init__(self) -> None:
        require(self.minima >= 2, "minima", "at least 2")
        require(self.t is None or self.t >= 1, "t", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = prepare(instance, context, tabulated=True, shortlisted=True)
    rounds, fresh = context.plan(settings.t, default=80), settings.minima - 1
    # Fresh minima depend on no round, so workers find them ahead of the rounds that use them.
    starts = (0.0 for _ in range(1 + len(rounds) * fresh))
    minima = attempts(context, random_descent, starts, layout, first_needed=True, tracing=True)
    best = next(minima)
    context.report(best.cost)
    with optional(context):
        for _ in context.iterate(rounds):
            shared = np.ones(len(best.sites), np.bool_)
            for minimum in islice(minima, fresh):
                shared &= np.bincount(minimum.sites, minlength=len(layout.site_ids))[best.sites] > 0
            check_time(context)
            if not shared.all():
                sites = _solve_the_rest(layout, best, shared, context)
                best = min(best, swap_descent(layout, sites, context), key=lambda one: one.cost)
                context.report(best.cost)
    return to_solution(instance, layout, best)


def _solve_the_rest(layout: Layout, best: Placement, shared: Array, context: Context) -> Array:
    """Steps 2.3 to 2.5: the shared sites, and a local minimum for the cities of the others."""
    kept, layout = best.sites[shared], layout._replace(p=len(shared))
    cities = np.flatnonzero(~np.append(shared, False)[best.labels])  # with those of no center
    if len(cities) == 0:
        return random_start(layout, context.rng, kept)
    sites = np.delete(np.arange(len(layout.site_ids)), kept)
    rest = restrict(layout, cities, layout.p - len(kept), sites)
    return np.concatenate([kept, rest.site_ids[random_descent(rest, 0.0, context).sites]])


METHOD = swap_method(solve, Settings, "multilevel reduction (Pan and Zhu)")
