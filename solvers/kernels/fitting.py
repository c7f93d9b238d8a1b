"""Bin packing that knows no distances, in time n log p: a quick way to come within the limits."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, kernel

NEARBY, ROOMIEST, FIRST = 0, 1, 2


def new_rooms(capacities: Array) -> Array:
    """A heap whose leaves are the clusters' rooms, and whose other nodes hold the largest below."""
    rooms = np.full(2 << (len(capacities) - 1).bit_length(), -np.inf)
    rooms[len(rooms) // 2 :][: len(capacities)] = capacities
    return rooms


@kernel
def fit(demand: Array, order: Array, rooms: Array, seats: Array, labels: Array, rule: int) -> None:
    """Give each point in `order` a cluster with room and one of its `seats` (p,). Changes all but
    `demand` (n,).

    NEARBY keeps a point's label if it can, and otherwise takes a cluster whose number is near.
    ROOMIEST and FIRST are the worst-fit and first-fit rules. A point that fits nowhere overflows.
    """
    leaves, waiting = len(rooms) // 2, len(order)
    for node in range(leaves - 1, 0, -1):
        rooms[node] = max(rooms[2 * node], rooms[2 * node + 1])
    if rule == NEARBY:
        waiting = 0
        for point in order:
            if demand[point] <= rooms[leaves + labels[point]]:
                _enter(rooms, seats, labels[point], demand[point])
            else:
                order[waiting] = point
                waiting += 1
    for point in order[:waiting]:
        need = rooms[1] if rule == ROOMIEST else min(demand[point], rooms[1])
        origin = node = leaves + labels[point] if rule == NEARBY else 1
        height = 0
        while rooms[node] < need:
            node, height = node >> 1, height + 1
        from_right = rule == NEARBY and height > 0 and (origin >> (height - 1)) & 1 == 1
        while node < leaves:
            node = 2 * node + from_right
            node ^= rooms[node] < need
        labels[point] = node - leaves
        _enter(rooms, seats, node - leaves, demand[point])


@inline
def _enter(rooms: Array, seats: Array, cluster: int, demand: float) -> None:
    node = len(rooms) // 2 + cluster
    seats[cluster] -= 1
    rooms[node] = rooms[node] - demand if seats[cluster] > 0 else -np.inf
    while node > 1 and rooms[node >> 1] != max(rooms[node], rooms[node ^ 1]):
        rooms[node >> 1] = max(rooms[node], rooms[node ^ 1])
        node >>= 1
