"""Annealing of whole demands among centers that stand still and are nearly full.

Close fits take millions of moves to find, so the costs are a table, only the points that have a
choice take part, and a move is drawn blindly: a shift, a swap, or a shift that pushes another point
on. A load outside its limits has a penalty, which each center steers so that this stays rare.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.chance import random_bits
from locant.solvers.kernels.jit import inline, int64, kernel, uint64

SWAPS, PUSHES = 14, 3  # of 16 moves, those that are no mere shift; and of those, that are no swap
OPTIONS = 4
CENTER = np.dtype(
    [
        ("load", np.float64),
        ("low", np.float64),
        ("high", np.float64),
        ("over", np.float64),  # how far it is outside those two
        ("penalty", np.float64),  # for a unit of that
        ("size", np.int64),
    ]
)


class Exchange(NamedTuple):
    """For n points and p centers."""

    demand: Array  # (n,)
    costs: Array  # (n, p)
    pairs: Array  # (k, 2) the points and centers that a move may bring together
    options: Array  # (n, OPTIONS) centers that a point may be pushed on to
    label: Array  # (n,)
    members: Array  # (p, n)
    place: Array  # (n,) among the members
    center: Array  # (p,) of CENTER
    best_label: Array  # (n,) of the cheapest solution within the limits
    best_cost: Array  # (1,)
    chance: Array


@kernel
def exchange(
    state: Exchange, temperatures: Array, moves: int, growth: float, decay: float, step: float
) -> None:
    """Draw so many `moves` at each temperature, and then scale each center's penalty.

    A load outside its limits counts as `step` further out.
    """
    center, label, costs, demand = state.center, state.label, state.costs, state.demand
    cost, broken = _recount(state, step)
    for temperature in temperatures:
        for _ in range(moves):
            bits = random_bits(state.chance)
            pair = _among(bits, 0, 24, len(state.pairs))
            point, to = state.pairs[pair, 0], state.pairs[pair, 1]
            origin = label[point]
            if origin == to:
                continue
            change, kind = costs[point, to] - costs[point, origin], _among(bits, 24, 4, 16)
            here, there, other, onward = center[origin], center[to], point, origin
            load, back = demand[point], 0.0
            if kind < SWAPS and there.size:
                other = state.members[to, _among(bits, 28, 18, there.size)]
                if kind < PUSHES:
                    onward = state.options[other, _among(bits, 46, 2, OPTIONS)]
                    onward = origin if onward == to else onward
                change += costs[other, onward] - costs[other, to]
                back = demand[other]
            third = center[onward]
            over_there = _over(there, load - back, step)
            over_here = _over(here, (back if onward == origin else 0.0) - load, step)
            over_third = third.over if onward == origin else _over(third, back, step)
            loss = change + there.penalty * (over_there - there.over)
            loss += here.penalty * (over_here - here.over) + third.penalty * (
                over_third - third.over
            )
            if loss > 0.0 and (
                loss > 11.0 * temperature
                or _among(bits, 48, 16, 1 << 16) >= 65536.0 * math.exp(-loss / temperature)
            ):
                continue
            broken += _set_over(third, over_third) + _set_over(here, over_here)
            broken += _set_over(there, over_there)
            _move(state, point, to)
            if other != point:
                _move(state, other, onward)
            cost += change
            if not broken and cost < state.best_cost[0] - 1e-9 * temperature:
                state.best_cost[0] = cost
                for each in range(len(label)):
                    state.best_label[each] = label[each]
        for own in center:
            own.penalty = min(max(own.penalty * (growth if own.over else decay), 1e-100), 1e100)


@inline
def _among(bits: int, first: int, count: int, limit: int) -> int:
    """A number below `limit`, from `count` of the `bits`."""
    some = (bits >> uint64(first)) & uint64((1 << count) - 1)
    return (some * uint64(limit)) >> uint64(count)


@inline
def _over(own: Any, gained: float, step: float) -> float:
    load = own.load + gained
    over = max(load - own.high, own.low - load)
    return over + step if over > 0.0 else 0.0


@inline
def _set_over(own: Any, over: float) -> int:
    """Returns the change in the number of centers that are outside their limits."""
    change, own.over = int64(over > 0.0) - int64(own.over > 0.0), over
    return change


@inline
def _move(state: Exchange, point: int, to: int) -> None:
    origin = state.label[point]
    here, there = state.center[origin], state.center[to]
    here.size -= 1
    last = state.members[origin, here.size]
    state.members[origin, state.place[point]], state.place[last] = last, state.place[point]
    state.members[to, there.size], state.place[point], state.label[point] = point, there.size, to
    there.size += 1
    here.load -= state.demand[point]
    there.load += state.demand[point]


@inline
def _recount(state: Exchange, step: float) -> tuple[float, int]:
    """The cost, and how many centers are outside their limits."""
    cost, broken = 0.0, 0
    for own in state.center:
        own.load, own.size = 0.0, 0
    for point, at in enumerate(state.label):
        own = state.center[at]
        state.members[at, own.size], state.place[point] = point, own.size
        own.load, own.size = own.load + state.demand[point], own.size + 1
        cost += state.costs[point, at]
    for own in state.center:
        own.over = _over(own, 0.0, step)
        broken += own.over > 0.0
    return cost, broken
