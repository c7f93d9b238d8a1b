"""One set of points for each center, so that each point is in one: a depth-first search.

It branches on the point or center with the fewest sets left (Knuth 2000). A set's value is its
reduced cost, and each center must still spend its least.
"""

from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.lanes import lowest_bit
from locant.solvers.kernels.subsets import holds

NONE = -1
LEVEL = np.dtype(
    [
        ("low", np.int64),  # the points that are covered
        ("high", np.int64),
        ("spent", np.float64),
        ("count", np.int64),  # of the sets that still fit
        ("item", np.int64),  # to branch on: a point, or n + a center; NONE until it is chosen
        ("next", np.int64),  # among those sets
        ("taken", np.int64),
    ]
)
STATE = np.dtype([("depth", np.int64), ("budget", np.float64), ("work", np.int64)])


class Covering(NamedTuple):
    columns: Array  # (k,) of COLUMN, by ascending value
    fitting: Array  # (p + 1, k) for each level
    level: Array  # (p + 1,) of LEVEL
    state: Array  # (1,) of STATE
    counts: Array  # (n + p,) scratch
    least: Array  # (p,) scratch
    best: Array  # (p,) columns; NONE until a cover is found


def new_covering(columns: Array, n: int, p: int, budget: float) -> Covering:
    fitting, level = np.empty((p + 1, len(columns)), np.uint32), np.zeros(p + 1, LEVEL)
    fitting[0], level["count"], level["item"] = np.arange(len(columns)), len(columns), NONE
    state, scratch = np.array([(0, budget, 0)], STATE), (np.empty(n + p, np.int64), np.empty(p))
    return Covering(columns, fitting, level, state, *scratch, np.full(p, NONE))


@kernel
def cover(search: Covering, step: float, work: int) -> bool:
    """Each cover lowers the budget to `step` below its cost. False means: call it again."""
    state, columns, p = search.state[0], search.columns, len(search.best)
    n, limit = len(search.counts) - p, state.work + work
    while state.depth >= 0:
        if state.work > limit:
            return False
        depth = state.depth
        level, fitting = search.level[depth], search.fitting[depth]
        if level.item == NONE:
            _branch(search, depth)
        while level.next < level.count and not _has(columns[fitting[level.next]], level.item, n):
            level.next += 1
        if level.next == level.count:
            state.depth -= 1
            continue
        level.taken, level.next = fitting[level.next], level.next + 1
        own, below, count = columns[level.taken], search.level[depth + 1], 0
        below.low, below.high = level.low | own.low, level.high | own.high
        below.spent = level.spent + own.value
        left = state.budget - below.spent
        if left < 0.0:
            level.next = level.count
        elif depth + 1 < p:
            for other in fitting[: level.count]:
                rival = columns[other]
                if rival.value > left:
                    break
                clash = (rival.low & own.low) | (rival.high & own.high)
                search.fitting[depth + 1, count] = other
                count += (clash == 0) & (rival.center != own.center)
            below.count, below.item, state.depth = count, NONE, depth + 1
            state.work += level.count // 3
        elif _is_full(below, n):
            state.budget = below.spent - step
            for each in range(p):
                search.best[each] = search.level[each].taken
    return True


@inner
def _branch(search: Covering, depth: int) -> None:
    """Drop the sets that have become too dear, and choose the level's item."""
    level, columns, counts, least = search.level[depth], search.columns, search.counts, search.least
    fitting, p, kept = search.fitting[depth], len(least), 0
    n, room = len(counts) - p, search.state[0].budget - level.spent
    least[:], counts[:] = np.inf, 0
    for each in fitting[: level.count]:
        least[columns[each].center] = min(least[columns[each].center], columns[each].value)
    for above in search.level[:depth]:
        center = columns[above.taken].center
        least[center], counts[n + center] = 0.0, len(columns) + 1
    for center in range(p):
        room -= least[center]
    for each in fitting[: level.count if room >= 0.0 else 0]:
        own = columns[each]
        if own.value - least[own.center] <= room:
            fitting[kept], kept = each, kept + 1
            counts[n + own.center] += 1
            _count(counts, own.low, 0)
            _count(counts, own.high, 64)
    level.count, level.next, level.item = kept, 0, n
    for item in range(len(counts) if kept else 0):
        if counts[item] < counts[level.item] and (
            item >= n or not holds(level.low, level.high, item)
        ):
            level.item = item
    search.state[0].work += 3 * kept + len(counts) // 2


@inline
def _count(counts: Array, bits: int, first: int) -> None:
    while bits:
        counts[first + lowest_bit(bits)] += 1
        bits &= bits - 1


@inline
def _has(column: Any, item: int, n: int) -> bool:
    return holds(column.low, column.high, item) if item < n else column.center == item - n


@inline
def _is_full(level: Any, n: int) -> bool:
    missing = int64(0)
    for point in range(n):
        missing += not holds(level.low, level.high, point)
    return not missing
