"""MRA: multilevel reduction.

Pan and Zhu, "An Efficient Local Search Algorithm for k-Median Problem", Figure 4. The centers that
a few local minima share are held still, and the rest of the problem is solved anew.

The intersection includes the best solution, as the paper's text has it and its step 2.2 does not.
The paper calls `minima` p, and gives no value for t. An iteration is one of the t rounds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from typing import NamedTuple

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

# A worker's rounds in a batch. The fewest repay a task, and the most a wait for the slowest.
FEWEST_ROUNDS, MOST_ROUNDS = 3, 100


@dataclass(frozen=True)
class Settings:
    minima: int = 3  # how many are intersected
    t: int | None = None  # None: as many rounds as the budget allows; 80 without one

    def __post_init__(self) -> None:
        require(self.minima >= 2, "minima", "at least 2")
        require(self.t is None or self.t >= 1, "t", "at least 1")


class _Round(NamedTuple):
    number: int
    common: Array | None = None  # the sites that its fresh minima share, once they are known


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = prepare(instance, context, tabulated=True, shortlisted=True)
    best = next(attempts(context, random_descent, [0.0], layout, first_needed=True, tracing=True))
    context.report(best.cost)
    with optional(context):
        for found in context.iterate(_rounds(layout, best, settings, context)):
            best = found
            context.report(best.cost)
    return to_solution(instance, layout, best)


def _rounds(
    layout: Layout, best: Placement, settings: Settings, context: Context
) -> Iterator[Placement]:
    """The best solution after each round.

    Few rounds gain, so workers make a batch of them at once, all from the same best. Those after
    one that gains are made again, with the minima that they have. So batches change no answer.
    """
    fresh = map(_Round, context.plan(settings.t, default=80))
    again: list[_Round] = []
    given, calm = (settings.minima - 1, int(context.rng.integers(1 << 62))), 0
    while not context.expired():
        each = min(max(calm // context.workers, FEWEST_ROUNDS), MOST_ROUNDS)
        size = context.workers * each if context.workers > 1 else 1
        batch, again, start = [*again, *islice(fresh, max(size - len(again), 0))], [], best
        if not batch:
            return
        for done, found in attempts(context, _round, batch, (layout, start, given), tracing=True):
            if best is not start:
                again.append(done)
                continue
            best, calm = (found, 0) if found else (best, calm + 1)
            yield best


def _round(
    shared: tuple[Layout, Placement, tuple[int, int]], own: _Round, context: Context
) -> tuple[_Round, Placement | None]:
    """Steps 2.1 to 2.6. It gives a solution only if that is better."""
    layout, best, (minima, seed) = shared
    if (common := own.common) is None:
        context.rng = np.random.default_rng([seed, own.number, 0])
        found = (random_descent(layout, 0.0, context).sites for _ in range(minima))
        common = reduce(np.intersect1d, found)
    check_time(context)
    context.rng, kept = np.random.default_rng([seed, own.number, 1]), np.isin(best.sites, common)
    new = (
        best
        if kept.all()
        else swap_descent(layout, _solve_the_rest(layout, best, kept, context), context)
    )
    return own._replace(common=common), new if new.cost < best.cost else None


def _solve_the_rest(layout: Layout, best: Placement, shared: Array, context: Context) -> Array:
    """Steps 2.3 to 2.5: the shared sites, and a local minimum for the cities of the others."""
    kept, layout = best.sites[shared], layout._replace(p=len(shared))
    cities = np.flatnonzero(~np.append(shared, False)[best.labels])  # with those of no center
    if len(cities) == 0:
        return random_start(layout, context.rng, kept)
    sites = np.delete(np.arange(len(layout.site_ids)), kept)
    rest = restrict(layout, cities, layout.p - len(kept), sites)
    with context.adding(math.inf):  # its costs are not those of the whole
        return np.concatenate([kept, rest.site_ids[random_descent(rest, 0.0, context).sites]])


METHOD = swap_method(solve, Settings, "multilevel reduction (Pan and Zhu)")
