"""The 0-1 knapsack problem, with real sizes: the pricing problem of a site with a capacity."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner
from locant.solvers.kernels.sorting import sort_by_key, weighted_select

MOST_BRANCHED = 48  # items; with more, the fractional bound is close anyway
MOST_NODES = 300


class Knapsack(NamedTuple):
    """Scratch, each (n + 1,). With no capacities they are all empty."""

    whole: bool  # otherwise any share of an item may be taken
    demand: Array  # (n,) by point
    gain: Array  # by item
    size: Array
    share: Array  # the result: how much of each item is taken
    order: Array
    ratio: Array
    price: Array  # (1,) another result: what a unit of room is worth, if items may be divided


def new_knapsack(demand: Array, whole: bool = True) -> Knapsack:
    gain, size, share, ratio = np.empty((4, len(demand) + 1))
    order = np.empty(len(gain), np.uint32)
    return Knapsack(whole, demand, gain, size, share, order, ratio, np.zeros(1))


@inner
def pack(knapsack: Knapsack, count: int, capacity: float) -> float:
    """A value that no choice among the first `count` items exceeds: the best, if found quickly."""
    gain, size, order = knapsack.gain, knapsack.size, knapsack.order
    value, load = 0.0, 0.0
    for item in range(count):
        value, load, knapsack.share[item] = value + gain[item], load + size[item], 1.0
    capacity, knapsack.price[0] = capacity * (1 + 1e-9), 0.0
    if load <= capacity:
        return value
    if count <= MOST_BRANCHED and knapsack.whole:
        for item in range(count):
            order[item], knapsack.ratio[item] = item, size[item] / gain[item]
        sort_by_key(order, knapsack.ratio, count)
        best, chosen = _branch(knapsack, count, capacity)
        if best >= 0.0:
            for rank in range(count):
                knapsack.share[order[rank]] = (chosen >> rank) & 1
                if 0.0 <= capacity < size[order[rank]]:
                    knapsack.price[0] = 1.0 / knapsack.ratio[rank]
                capacity -= size[order[rank]]
            return best
    return _fractional(knapsack, count, capacity)


@inline
def _fractional(knapsack: Knapsack, count: int, capacity: float) -> float:
    """Dantzig's bound, by selecting the last item that fits and not by sorting."""
    gain, size, share, ratio = knapsack.gain, knapsack.size, knapsack.share, knapsack.ratio
    for item in range(count):
        ratio[item], share[item] = size[item] / gain[item], size[item]
    last = weighted_select(ratio, share, count, capacity)
    below, tied, knapsack.price[0] = 0.0, 0.0, 1.0 / max(last, 1e-300)
    for item in range(count):
        ratio[item] = size[item] / gain[item]
        below += size[item] if ratio[item] < last else 0.0
        tied += size[item] if ratio[item] == last else 0.0
    part, value = min(max(capacity - below, 0.0) / tied, 1.0) if tied else 1.0, 0.0
    for item in range(count):
        share[item] = 1.0 if ratio[item] < last else part if ratio[item] == last else 0.0
        value += share[item] * gain[item]
    return value


@inner
def _branch(knapsack: Knapsack, count: int, room: float) -> tuple[float, int]:
    """Depth-first search in order of worth (Horowitz and Sahni). Negative if it takes too long."""
    gain, size, order = knapsack.gain, knapsack.size, knapsack.order
    best, chosen, taken, value, rank = 0.0, 0, 0, 0.0, 0
    for _ in range(MOST_NODES):
        hope, left, stop = value, room, rank
        while stop < count and size[order[stop]] <= left:
            hope, left, stop = hope + gain[order[stop]], left - size[order[stop]], stop + 1
        if hope + (left / knapsack.ratio[stop] if stop < count else 0.0) > best * (1 + 1e-14):
            taken |= (1 << stop) - (1 << rank)
            value, room, rank = hope, left, stop + 1
            if value > best:
                best, chosen = value, taken
            if rank < count:
                continue
        if taken == 0:
            return best, chosen
        rank = min(rank, count)
        while not (taken >> (rank - 1)) & 1:
            rank -= 1
        taken ^= 1 << (rank - 1)
        value, room = value - gain[order[rank - 1]], room + size[order[rank - 1]]
    return -1.0, 0
