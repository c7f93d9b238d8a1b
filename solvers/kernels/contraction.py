"""Taking nodes out of a graph, and joining their neighbours by shortcuts (Geisberger et al. 2008).

It goes in rounds. No two neighbours leave in one, so each path past a node becomes one arc. An arc
is then dropped if two shorter ones make a way that is about as short.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.graph import Arcs, arcs_of
from locant.solvers.kernels.jit import inline, int64, kernel, uint64

STAYS, GOES, UNDECIDED = 0, 1, 2


@kernel
def survey_nodes(arcs: Arcs, merit: Array, heir: Array, way: Array, ins: Array) -> None:
    """Fill each node's `heir` (nodes,), the `way` to it, and its number of `ins`, which start at 0.

    The heir is the nearest neighbour. A node whose `merit` (nodes,) none of them has is its own.
    """
    for node in range(len(heir)):
        nearest, least, replaced = node, np.inf, False
        for arc in arcs_of(arcs, node):
            other = arcs.node[arc]
            ins[other] += 1
            replaced |= merit[other] >= merit[node]
            if arcs.cost[arc] < least:
                nearest, least = int64(other), arcs.cost[arc]
        heir[node], way[node] = nearest if replaced else node, least


@kernel
def choose_leaving(arcs: Arcs, order: Array, most: int, fate: Array) -> None:
    """Let up to `most` nodes go, in the `order`. `fate` (nodes,) starts as UNDECIDED."""
    for node in order:
        free = fate[node] == UNDECIDED
        for arc in arcs_of(arcs, node):
            free &= fate[arcs.node[arc]] != GOES
        if free and most > 0:
            fate[node], most = GOES, most - 1
            for arc in arcs_of(arcs, node):
                fate[arcs.node[arc]] = STAYS


@kernel
def bypass(arcs: Arcs, number: Array, new: Arcs, place: Array) -> None:
    """Fill `new` with the arcs between the nodes that have a new `number` (nodes,) from 0 up.

    `place` (new nodes,) is scratch, and starts at -1.
    """
    count = 0
    for node in range(len(number)):
        own, first = number[node], count
        if own < 0:
            continue
        for arc in arcs_of(arcs, node):
            other, cost = arcs.node[arc], arcs.cost[arc]
            if number[other] >= 0:
                count = _add(new, place, first, count, number[other], cost)
                continue
            for onward in arcs_of(arcs, other):
                end = number[arcs.node[onward]]
                if end != own:
                    count = _add(new, place, first, count, end, cost + arcs.cost[onward])
        new.start[own + 1] = count


@kernel
def keep_needed(arcs: Arcs, usual: int, detour: float, direct: Array, new: Arcs) -> None:
    """Fill `new` without the arcs that two shorter ones stand in for.

    Those may be longer together by the share `detour` for each arc that their node has over the
    `usual` number. `direct` (nodes,) is scratch, and starts at 0.
    """
    count = 0
    for node in range(len(direct)):
        own = arcs_of(arcs, node)
        allowed = 1.0 + detour * max(len(own) - usual, 0)
        for arc in own:
            direct[arcs.node[arc]] = arcs.cost[arc]
        for arc in own:
            cost = arcs.cost[arc]
            for onward in arcs_of(arcs, arcs.node[arc]):
                end, rest = arcs.node[onward], arcs.cost[onward]
                spare = (max(cost, rest) < direct[end]) & (cost + rest <= allowed * direct[end])
                direct[end] = -1.0 if spare else direct[end]
        for arc in own:
            new.node[uint64(count)], new.cost[uint64(count)] = arcs.node[arc], arcs.cost[arc]
            count += direct[arcs.node[arc]] >= 0.0
            direct[arcs.node[arc]] = 0.0
        new.start[node + 1] = count


@inline
def _add(new: Arcs, place: Array, first: int, count: int, end: int, cost: float) -> int:
    """To the node whose arcs begin at `first`, unless it has a shorter one. Returns the count."""
    if place[end] >= first:
        new.cost[place[end]] = min(new.cost[place[end]], cost)
        return count
    place[end], new.node[count], new.cost[count] = count, end, cost
    return count + 1
