"""Keeping to the deadline: long steps go in short slices, and most may be dropped half done.

A run must end with a solution, so the steps that make its first one go on past the deadline. All
later work is done inside `optional`, where a step that meets the deadline raises `OutOfTimeError`.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from locant.solvers.core.context import Context, Item, Result, Work
from locant.solvers.core.tracing import traced

# Kernels count their work in distances between two points in the plane, of about 5 ns each. That
# is rough, so a slice starts small and then follows the clock. No result depends on the slices.
FIRST_WORK, MOST_WORK = 200_000, 2_000_000
SLICE_SECONDS = 0.01


class OutOfTimeError(Exception):
    """Ends the innermost `optional` block."""


@contextmanager
def optional(context: Context, droppable: bool = True) -> Iterator[None]:
    """If the time ends within the block, the rest of the block is skipped."""
    before, context.droppable = context.droppable, droppable or context.droppable
    try:
        yield
    except OutOfTimeError:
        if not droppable:
            raise
    finally:
        context.droppable = before


@contextmanager
def needed(context: Context) -> Iterator[None]:
    """The block is not dropped, since time was kept back for it."""
    before, context.droppable = context.droppable, False
    try:
        yield
    finally:
        context.droppable = before


def check_time(context: Context | None, needed: float = 0.0) -> None:
    """In an `optional` block, raise if the time is up, or would be within `needed` seconds."""
    if context and context.droppable and (context.expired() or seconds_left(context) < needed):
        raise OutOfTimeError


def seconds_left(context: Context) -> float:
    return context.deadline - time.perf_counter()


def end_now(context: Context) -> None:
    """Expire, since the time that is left is too short for anything."""
    if context.timed:
        context.reserve(max(seconds_left(context), 0.0))


@contextmanager
def followed_by(seconds: float, context: Context) -> Iterator[None]:
    """Expire in time for a step that must follow. If the block does expire, the run stays so."""
    context.reserve(seconds)
    try:
        yield
    finally:
        if not context.expired():
            context.reserve(-seconds)


def amounts(first: int = FIRST_WORK, most: int = MOST_WORK) -> Iterator[int]:
    """How much to do in each of a loop's turns, so that a turn takes about SLICE_SECONDS."""
    amount = first
    while True:
        started = time.perf_counter()
        yield amount
        growth = min(SLICE_SECONDS / max(time.perf_counter() - started, 1e-9), 4.0)
        amount = min(max(int(amount * growth), 1), most)


def run_kernel(kernel: Callable[[int], bool], context: Context) -> bool:
    """Call `kernel(work)` until it returns True. Returns False if the time ends first."""
    work = amounts()
    while not context.expired():
        if kernel(next(work)):
            return True
    return False


def run_through(kernel: Callable[[int, int], int], count: int, context: Context | None) -> None:
    """Call `kernel(done, work)`, which returns how many items are done, until all `count` are."""
    done, work = 0, amounts()
    while done < count:
        check_time(context)
        done = kernel(done, next(work))


def slices(
    count: int, work_each: int, context: Context | None, most: int = MOST_WORK
) -> Iterator[tuple[int, int]]:
    """Ranges that cover `count` items, with `check_time` before each."""
    each, start = max(work_each, 1), 0
    sizes = amounts(min(FIRST_WORK // each + 1, most), min(4 * MOST_WORK // each + 1, most))
    while start < count:
        check_time(context)
        stop = min(start + next(sizes), count)
        yield start, stop
        start = stop


def in_parts(
    work: Callable[[int], None], parts: int, context: Context | None, shared: bool = True
) -> None:
    """Call `work(part)` for each part, after `check_time`: if `shared`, on the run's threads."""

    def in_time(part: int) -> None:
        check_time(context)
        work(part)

    if context and context.threads and shared and parts > 1:
        context.threads.share(in_time, parts)
    else:
        for part in range(parts):
            in_time(part)


def attempts(
    context: Context,
    function: Work[Item, Result],
    items: Iterable[Item],
    shared: Any,
    first_needed: bool = False,
    tracing: bool = False,
) -> Iterator[Result]:
    """`context.map` of optional items. It ends at the first that is dropped.

    `tracing` is for items that solve the run's own problem, as in `traced`.
    """
    marked = ((item, not (first_needed and index == 0)) for index, item in enumerate(items))
    given = list(marked) if isinstance(items, Sized) else marked
    mapped: Any = partial(traced, context) if tracing else context.map
    for results in mapped(_Attempt(function), given, shared):
        if not results:
            end_now(context)
            return
        yield results[0]


@dataclass(frozen=True)
class _Attempt:
    """Equal for equal functions, since an executor keeps each function's pace."""

    function: Work[Any, Any]

    def __call__(self, shared: Any, marked: tuple[Any, bool], context: Context) -> list[Any]:
        with optional(context, marked[1]):
            check_time(context)
            return [self.function(shared, marked[0], context)]
        return []
