"""Putting what the items of a `map` find on their way into the run's trace, at the right time."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from locant.solvers.core.context import Context, Item, Result, Work


def traced(
    context: Context, function: Work[Item, Result], items: Iterable[Item], shared: Any
) -> Iterator[Result]:
    """`context.map`, for items that solve the run's own problem and call `report_interim`."""
    for result, interim in context.map(_Traced(function), items, shared):
        now, seconds = time.time(), context.seconds
        for moment, cost in interim:  # another node's clock may be off
            context.add_interim(min(max(seconds - (now - moment), 0.0), seconds), cost)
        yield result


def whole_trace(context: Context) -> list[tuple[float, float]]:
    """The improvements among the reports and the interim reports."""
    steps: list[tuple[float, float]] = []
    for step in sorted(context.trace + context.interim_trace):
        if not steps or step[1] < steps[-1][1] * (1 - 1e-12):
            steps.append(step)
    return steps


def by_iteration(steps: list[tuple[int, float]]) -> list[tuple[int, float]]:
    """Each iteration's last. A search that begins anew counts all before it as its start."""
    kept: list[tuple[int, float]] = []
    for step in steps:
        while kept and kept[-1][0] >= step[0]:
            kept.pop()
        kept.append(step)
    return kept


@dataclass(frozen=True)
class _Traced:
    """Equal for equal functions, since an executor keeps each function's pace."""

    function: Work[Any, Any]

    def __call__(self, shared: Any, item: Any, context: Context) -> tuple[Any, list[Any]]:
        context.interim = []
        return self.function(shared, item, context), context.interim
