"""Exact allocation of equal demands: a minimum-cost flow, by shortest paths between clusters.

Every point is with a center whose cost plus potential is least. A cluster passes `flow` members to
a sink: all that it may if its potential is above 0, and as few as it may if below. Surplus members
are then pushed along shortest paths to where some are lacking, and the potentials follow.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.bins import END, Bins, enter, leave
from locant.solvers.kernels.jit import inline, inner, int64, kernel

SOLVED, UNFINISHED, BLOCKED = 0, 1, 2


class Flow(NamedTuple):
    """Node p is the sink."""

    costs: Array  # (n, k) of each point's options
    low: Array  # (p,) members
    high: Array
    flow: Array  # (p,)
    surplus: Array  # (p + 1,)
    distance: Array  # (p + 1,) infinite between searches
    before: Array  # (p + 1, 2) the node before on the path, and the point that moves from it
    reached: Array  # (p + 1,) the settled nodes
    heap: Array  # (p + 1,) the others that have a distance, as a binary heap
    place: Array  # (p + 1,) a node's place in it


@kernel
def push(bins: Bins, flow: Flow, work: int) -> int:
    """Remove the surpluses. Changes `flow`, and the labels and potentials; `recount` comes next.

    BLOCKED means that the points' options allow no way.
    """
    p = len(bins.site)
    for source in range(p + 1):
        while flow.surplus[source] > 0:
            if work <= 0:
                return UNFINISHED
            target, settled, waiting = _search(bins, flow, source)
            length = flow.distance[target] if target != END else 0.0
            sink = max(length - flow.distance[p], 0.0)
            for node in flow.reached[:settled]:
                if node < p:
                    bins.bin[node].potential += max(length - flow.distance[node], 0.0)
                    work -= bins.bin[node].size * bins.options.shape[1] // 2 + 16
                flow.distance[node] = np.inf
            for node in flow.heap[:waiting]:
                flow.distance[node] = np.inf
            work -= waiting + (p if sink > 0.0 else 0)
            if target == END:
                return BLOCKED
            for center in range(p if sink > 0.0 else 0):  # potentials are counted from the sink's
                bins.bin[center].potential -= sink
            flow.surplus[source] -= 1
            flow.surplus[target] += 1
            while target != source:
                origin, point = flow.before[target, 0], flow.before[target, 1]
                if target == p:
                    flow.flow[origin] += 1
                elif origin == p:
                    flow.flow[target] -= 1
                else:
                    leave(bins, point)
                    enter(bins, point, target)
                target = origin
    return SOLVED


@inner
def _search(bins: Bins, flow: Flow, source: int) -> tuple[int, int, int]:
    """Dijkstra's search for a node that lacks members, and the lengths of `reached` and `heap`."""
    p, settled, count = len(bins.site), 0, 1
    flow.heap[0], flow.distance[source] = source, 0.0
    while count:
        node, count = flow.heap[0], count - 1
        _sink(flow, flow.heap[count], count)
        flow.reached[settled] = node
        settled += 1
        if flow.surplus[node] < 0:
            return node, settled, count
        if node == p:
            for center in range(p):
                if flow.flow[center] > flow.low[center]:
                    count = _offer(flow, count, node, END, center, bins.bin[center].potential)
            continue
        own = bins.bin[node]
        if flow.flow[node] < flow.high[node]:
            count = _offer(flow, count, node, END, p, -own.potential)
        point = own.first
        while point != END:
            options, costs, here = bins.options[point], flow.costs[point], own.potential
            for rank in range(len(options)):
                here += costs[rank] if options[rank] == node else 0.0
            for rank in range(len(options)):
                length = costs[rank] + bins.bin[options[rank]].potential - here
                count = _offer(flow, count, node, point, int64(options[rank]), length)
            point = bins.link[point, 0]
    return END, settled, count


@inline
def _offer(flow: Flow, count: int, node: int, point: int, to: int, length: float) -> int:
    distance = flow.distance[node] + max(length, 0.0)
    if distance < flow.distance[to]:
        place = flow.place[to]
        if flow.distance[to] == np.inf:
            place, count = count, count + 1
        flow.distance[to], flow.before[to, 0], flow.before[to, 1] = distance, node, point
        while place and flow.distance[flow.heap[(place - 1) // 2]] > distance:
            _put(flow, flow.heap[(place - 1) // 2], place)
            place = (place - 1) // 2
        _put(flow, to, place)
    return count


@inline
def _sink(flow: Flow, node: int, count: int) -> None:
    """Put a node at the top of a heap of `count`, and let it sink to its place."""
    place, heap, distance = int64(0), flow.heap, flow.distance
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and distance[heap[child + 1]] < distance[heap[child]]:
            child += 1
        if distance[heap[child]] >= distance[node]:
            break
        _put(flow, heap[child], place)
        place = child
    _put(flow, node, place)


@inline
def _put(flow: Flow, node: int, place: int) -> None:
    flow.heap[place], flow.place[node] = node, place
