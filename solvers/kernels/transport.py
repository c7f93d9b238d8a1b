"""Exact allocation of equal demands: a minimum-cost flow, by shortest paths between clusters.

Every point is with a center whose cost plus price is least. A cluster passes `flow` members to a
sink: all that it may if its price is above 0, and as few as it may if below. Surplus members are
then pushed along shortest paths to where some are lacking, and the prices follow.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.bins import END, Bins, cost_to, enter, leave
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.space import Space

SOLVED, UNFINISHED, BLOCKED = 0, 1, 2


class Flow(NamedTuple):
    """Node p is the sink."""

    low: Array  # (p,) members
    high: Array
    flow: Array  # (p,)
    surplus: Array  # (p + 1,)
    distance: Array  # (p + 1,) infinite between searches
    before: Array  # (p + 1, 2) the node before on the path, and the point that moves from it
    reached: Array  # (p + 1,) the settled nodes, then the others that have a distance


@kernel
def push(space: Space, bins: Bins, flow: Flow, work: int) -> int:
    """Remove the surpluses. Changes `flow`, and the labels and prices; `recount` comes next.

    BLOCKED means that the points' options allow no way.
    """
    p = len(bins.site)
    for source in range(p + 1):
        while flow.surplus[source] > 0:
            if work <= 0:
                return UNFINISHED
            target, settled, count = _search(space, bins, flow, source)
            length = flow.distance[target] if target != END else 0.0
            sink = max(length - flow.distance[p], 0.0)
            for index in range(count):
                node = flow.reached[index]
                if index < settled and node < p:
                    bins.bin[node].price += max(length - flow.distance[node], 0.0)
                    work -= bins.bin[node].size * bins.options.shape[1] + count
                flow.distance[node] = np.inf
            if target == END:
                return BLOCKED
            for center in range(p if sink > 0.0 else 0):  # prices are counted from the sink's
                bins.bin[center].price -= sink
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
def _search(space: Space, bins: Bins, flow: Flow, source: int) -> tuple[int, int, int]:
    """Dijkstra's search for a node that lacks members. Also returns the counts in `reached`."""
    p, settled, count, reached = len(bins.site), 0, 1, flow.reached
    reached[0], flow.distance[source] = source, 0.0
    while settled < count:
        nearest = settled
        for index in range(settled + 1, count):
            if flow.distance[reached[index]] < flow.distance[reached[nearest]]:
                nearest = index
        node = reached[nearest]
        reached[nearest], reached[settled] = reached[settled], node
        settled += 1
        if flow.surplus[node] < 0:
            return node, settled, count
        if node == p:
            for center in range(p):
                if flow.flow[center] > flow.low[center]:
                    count = _offer(flow, count, node, END, center, bins.bin[center].price)
            continue
        own = bins.bin[node]
        if flow.flow[node] < flow.high[node]:
            count = _offer(flow, count, node, END, p, -own.price)
        point = own.first
        while point != END:
            here = cost_to(space, bins, point, node) + own.price
            for option in bins.options[point]:
                if flow.distance[option] > flow.distance[node]:
                    there = cost_to(space, bins, point, option) + bins.bin[option].price
                    count = _offer(flow, count, node, point, int64(option), there - here)
            point = bins.link[point, 0]
    return END, settled, count


@inline
def _offer(flow: Flow, count: int, node: int, point: int, to: int, length: float) -> int:
    distance = flow.distance[node] + max(length, 0.0)
    if distance < flow.distance[to]:
        if flow.distance[to] == np.inf:
            flow.reached[count] = to
            count += 1
        flow.distance[to], flow.before[to, 0], flow.before[to, 1] = distance, node, point
    return count
