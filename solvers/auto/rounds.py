"""How `auto` spends its budget: on rounds of trials, or on passes over regions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from locant.solvers.auto.parameters import ROUNDS, SIZES
from locant.solvers.core.clock import attempts, optional
from locant.solvers.core.context import UNLIMITED, Context, Item, Result, Work
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.local.regions import RegionSolver


def default_trials(layout: Layout) -> int:
    return SIZES.default_trials[len(layout.point_ids) > SIZES.small]


def trial_rounds(
    plan: range, context: Context, most_effort: int = ROUNDS.most_effort
) -> Iterator[list[int]]:
    """The efforts of each round's trials, which grow. The caller counts the iterations."""
    # Only under a time budget alone may the answer depend on the number of workers.
    width = 2 * context.workers if len(plan) == UNLIMITED else ROUNDS.width
    while context.iterations < len(plan) and not context.expired():
        numbers = plan[context.iterations : context.iterations + width]
        yield [effort_of(number, most_effort) for number in numbers]


def chained(
    trial: Work[Item, Result], item: Item, shared: Any, plan: range, context: Context
) -> list[Result]:
    """The next of trials that each go on from the last: under a time budget alone, one a worker."""
    width = context.workers if len(plan) == UNLIMITED else 1
    context.iterations += 1
    return list(attempts(context, trial, [item] * width, shared))


def is_checkpoint(before: int, context: Context) -> bool:
    """Whether the iterations have passed a power of two since there were `before`."""
    return context.iterations.bit_length() > before.bit_length()


def effort_of(trial: int, most: int) -> int:
    return min((trial + 1).bit_length() - 1, most)


def passes(solver: RegionSolver, p: int, r: int, plan: range, context: Context) -> Placement:
    """A pass ends when most centers have been in a region. Each gets more effort."""
    waiting, done = np.ones(p, np.bool_), 0
    with optional(context):
        for _ in context.iterate(plan):
            waiting[solver.round(waiting, r, min(done, ROUNDS.most_effort - 1), context)[0]] = False
            if waiting.mean() < ROUNDS.pass_ends_at:
                waiting[:], done = True, done + 1
    return solver.placement()
