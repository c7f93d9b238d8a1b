"""How `auto` spends its budget: on rounds of trials, or on passes over regions."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import UNLIMITED, Context
from locant.solvers.search.clock import optional
from locant.solvers.search.layout import Placement

MOST_EFFORT = 3


class RegionSolver(Protocol):
    def round(self, waiting: Array, r: int, option: Any, context: Context) -> tuple[Array, Array]:
        """Solve disjoint regions of r centers around some that are `waiting` (p,).

        Returns the regions (k, r), each with its seed first, and the centers of those that gained.
        """

    def placement(self) -> Placement: ...


def trial_rounds(plan: range, context: Context) -> Iterator[list[int]]:
    """The efforts of each round's trials, which grow. The caller counts the iterations."""
    # Only under a time budget alone may the answer depend on the number of workers.
    width = 2 * context.workers if len(plan) == UNLIMITED else 4
    while context.iterations < len(plan) and not context.expired():
        numbers = plan[context.iterations : context.iterations + width]
        yield [min((number + 1).bit_length() - 1, MOST_EFFORT) for number in numbers]


def passes(solver: RegionSolver, p: int, r: int, plan: range, context: Context) -> Placement:
    """A pass ends when nine centers in ten have been in a region. Each gets more effort."""
    waiting, done = np.ones(p, np.bool_), 0
    with optional(context):
        for _ in context.iterate(plan):
            waiting[solver.round(waiting, r, min(done, MOST_EFFORT - 1), context)[0]] = False
            if waiting.mean() < 0.1:
                waiting[:], done = True, done + 1
    return solver.placement()
