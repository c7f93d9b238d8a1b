"""The sets of points that a center could serve whole, and that are worth most at some multipliers.

With the gains g_i = λ_i - c_i and the price u of room in the fractional knapsack, a set S is worth

    Σ_S g_i  =  U - Σ_{i in S xor B} |g_i - u q_i| - u (Q - Σ_S q_i),      B = {i : g_i > u q_i},

where U is the fractional value. So a search flips members of B, the cheapest first, and turns back
as soon as it has lost too much. A set is two words of bits, so there are at most 128 points.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.sorting import sort_by_key

FIRST_FLIPS = 6  # a search for the best few first allows the loss of this cheapest flip
LEAST_REACH, WIDENING = 0.01, 1.5  # costs are in units of about 1
COLUMN = np.dtype(
    [("low", np.int64), ("high", np.int64), ("center", np.int64), ("value", np.float64)]
)


class Assigning(NamedTuple):
    """n points to be dealt among p centers. Demands are above 0."""

    demand: Array  # (n,)
    costs: Array  # (n, p)
    least: Array  # (p,) loads
    most: Array


class Flips(NamedTuple):
    """Scratch, each (n,)."""

    point: Array
    loss: Array
    load: Array
    stack: Array


def new_flips(n: int) -> Flips:
    return Flips(np.empty(n, np.int64), np.empty(n), np.empty(n), np.empty(n, np.int64))


@kernel
def list_subsets(
    problem: Assigning,
    multipliers: Array,
    floors: Array,
    kept: int,
    nodes: int,
    flips: Flips,
    columns: Array,
) -> tuple[int, bool]:
    """Fill `columns` with sets that are worth their center's `floors` (p,).

    A center gets its best `kept`, or with 0 all. Returns how many there are, and False if the
    `columns` were too few, or the `nodes` that a center may take.
    """
    count, complete = 0, True
    for center in range(len(floors)):
        low, high, load, price, worth = _fractional(problem, multipliers, center, flips)
        most = worth - floors[center]
        reach = min(flips.loss[min(FIRST_FLIPS, len(flips.loss) - 1)] + LEAST_REACH, most)
        own = columns[count : count + kept] if kept else columns[count:]
        found, left, reach = 0, nodes, reach if kept else most
        while most >= 0.0 and len(own):
            start = (low, high, load, price, worth)
            found, left = _search(problem, center, flips, start, reach, kept > 0, left, own)
            if found or reach >= most or left <= 0:
                break
            reach = min(WIDENING * reach, most)
        count += found
        complete &= left > 0 and (kept > 0 or count < len(columns))
    return count, complete


@inner
def _fractional(
    problem: Assigning, multipliers: Array, center: int, flips: Flips
) -> tuple[int, int, float, float, float]:
    """B's two words and its load, u and U. Puts the flips in order."""
    demand, n = problem.demand, len(multipliers)
    for point in range(n):
        flips.point[point] = point
        flips.loss[point] = (problem.costs[point, center] - multipliers[point]) / demand[point]
    sort_by_key(flips.point, flips.loss, n)
    price, load = 0.0, 0.0
    for rank in range(n):
        load += demand[flips.point[rank]]
        if load > (problem.most[center] if flips.loss[rank] < 0.0 else problem.least[center]):
            short = load - demand[flips.point[rank]] < problem.least[center]
            price = -flips.loss[rank] if flips.loss[rank] < 0.0 or short else 0.0
            break
    low, high, load = int64(0), int64(0), 0.0
    worth = price * (problem.most[center] if price >= 0.0 else problem.least[center])
    for point in range(n):
        gain = multipliers[point] - problem.costs[point, center] - price * demand[point]
        flips.point[point], flips.loss[point] = point, abs(gain)
        if gain > 0.0:
            low, high = flipped(low, high, point)
            load, worth = load + demand[point], worth + gain
    sort_by_key(flips.point, flips.loss, n)
    for rank, point in enumerate(flips.point):
        flips.load[rank] = -demand[point] if holds(low, high, point) else demand[point]
    return low, high, load, price, worth


@inner
def _search(
    problem: Assigning,
    center: int,
    flips: Flips,
    start: tuple[int, int, float, float, float],
    reach: float,
    replacing: bool,
    nodes: int,
    columns: Array,
) -> tuple[int, int]:
    """The number of sets that lose at most `reach`, and the nodes that are left."""
    low, high, load, price, worth = start
    least, most = problem.least[center], problem.most[center]
    end, loss, depth, rank, found, worst = most if price >= 0.0 else least, 0.0, 0, 0, 0, 0
    while nodes > 0:
        nodes -= 1
        if least <= load <= most and loss + price * (end - load) <= reach:
            own = columns[worst if found == len(columns) else found]
            own.low, own.high, own.center = low, high, center
            own.value, found = worth - loss - price * (end - load), min(found + 1, len(columns))
            if found == len(columns) and not replacing:
                break
            if found == len(columns):
                for other in range(found):
                    worst = other if columns[other].value < columns[worst].value else worst
                reach = (worth - columns[worst].value) * (1 - 1e-9) - 1e-300
        while rank == len(flips.loss) or loss + flips.loss[rank] > reach:
            if not depth:
                return found, nodes
            depth -= 1
            rank = flips.stack[depth]
            low, high = flipped(low, high, flips.point[rank])
            loss, load, rank = loss - flips.loss[rank], load - flips.load[rank], rank + 1
        flips.stack[depth], depth = rank, depth + 1
        low, high = flipped(low, high, flips.point[rank])
        loss, load, rank = loss + flips.loss[rank], load + flips.load[rank], rank + 1
    return found, 0


@inline
def flipped(low: int, high: int, point: int) -> tuple[int, int]:
    bit = int64(1) << (point & 63)
    return (low ^ bit, high) if point < 64 else (low, high ^ bit)


@inline
def holds(low: int, high: int, point: int) -> bool:
    return bool(((low if point < 64 else high) >> (point & 63)) & 1)
