"""Costs on a network: of all pairs, of some pairs, and of each node's best centers."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.graph import Arcs, Search, arcs_of
from locant.solvers.kernels.heap import Heap, pop, push
from locant.solvers.kernels.jit import inline, int64, kernel, uint64
from locant.solvers.kernels.reach import Hits, Reach, gather, refit
from locant.solvers.kernels.space import Space

AT_ONCE = 100_000  # labels that are settled between two looks at the clock


@kernel
def tabulate_paths(
    space: Space, reach: Reach, hits: Hits, columns: Array, table: Array, first: int, last: int
) -> None:
    """In a range of the rows of `table` (m, n), write the keys of the points that have the site in
    reach. `columns` (n,) are the points' places in a row. Row 0 refits `reach`."""
    for point in range(0 if first else len(columns)):
        hits.point[point] = point
    refit(space, reach, hits.point[: 0 if first else len(columns)])
    for site in range(first, last):
        for hit in range(gather(space, reach, space.sites, site, hits)):
            table[site, columns[hits.point[hit]]] = hits.key[hit]


@kernel
def measure_trips(
    arcs: Arcs,
    search: Search,
    origins: Array,
    starts: Array,
    nodes: Array,
    wanted: Array,
    keys: Array,
    done: int,
    work: int,
) -> int:
    """Fill `keys` (k,) from the `nodes` (k,) to the `origins` (g,), each of which has those from
    one of `starts` (g + 1,) to the next. `wanted` (nodes,) is scratch, and starts as False.

    It goes on from the origin `done`, and returns how many are done after about `work` distances.
    """
    while done < len(origins) and work > 0:
        left, own = 0, range(starts[done], starts[done + 1])
        for trip in own:
            left, wanted[nodes[trip]] = left + (not wanted[nodes[trip]]), True
        search.key[origins[done]], search.node[0] = 0.0, origins[done]
        size, count = push(search.heap, 0, 0.0, origins[done]), 1
        while size and left:
            key, node, size = pop(search.heap, size)
            left, wanted[uint64(node)] = left - wanted[uint64(node)], False
            if key > search.key[uint64(node)]:
                continue
            for arc in arcs_of(arcs, node):
                other, onward = arcs.node[arc], key + arcs.cost[arc]
                if onward < search.key[other]:
                    if search.key[other] == np.inf:
                        search.node[uint64(count)], count = other, count + 1
                    search.key[other], size = onward, push(search.heap, size, onward, other)
        for trip in own:
            keys[trip] = search.key[nodes[trip]]
        for node in search.node[:count]:
            search.key[node] = np.inf
        done, work = done + 1, work - 16 * count
    return done


@kernel
def rank_by_paths(
    arcs: Arcs,
    heap: Heap,
    nodes: Array,
    offsets: Array,
    limit: float,
    center: Array,
    key: Array,
    size: int,
) -> int:
    """Give each node its k best of the centers on `nodes` (p,), by distance plus `offsets` (p,).

    None is farther than the `limit`. `center` and `key` are (nodes, k), the best first; the keys
    start infinite. The first call has the `size` 0. It returns that of the `heap`, to be called
    again until that is 0.
    """
    for own in range(0 if size else len(nodes)):
        if _takes(center, key, nodes[own], own, offsets[own]):
            size = push(heap, size, offsets[own], nodes[own] << 32 | own)
    for _ in range(AT_ONCE):
        if not size:
            break
        least, item, size = pop(heap, size)
        node, own, holds = item >> 32, item & 0xFFFFFFFF, False
        for rank in range(key.shape[1]):
            holds |= (center[uint64(node), rank] == own) & (key[uint64(node), rank] == least)
        if not holds:
            continue
        for arc in arcs_of(arcs, node):
            # Most nodes of a road are bends, with one way on. They are passed without the heap.
            before, at, onward = node, int64(arcs.node[arc]), least + arcs.cost[arc]
            while onward <= offsets[own] + limit and _takes(center, key, at, own, onward):
                ways, way = 0, arc
                for other in arcs_of(arcs, at):
                    way = way if arcs.node[other] == before else other
                    ways += arcs.node[other] != before
                if ways > 1:
                    size = push(heap, size, onward, at << 32 | own)
                if ways != 1:
                    break
                before, at, onward = at, int64(arcs.node[way]), onward + arcs.cost[way]
    return size


@inline
def _takes(center: Array, key: Array, node: int, own: int, new: float) -> bool:
    """Whether a center with a `new` key joins a node's best."""
    at, place = uint64(node), key.shape[1] - 1
    if new >= key[at, uint64(place)]:
        return False
    for rank in range(key.shape[1] - 1):
        place = min(place, rank) if center[at, rank] == own else place
    if new >= key[at, uint64(place)]:
        return False
    while place and key[at, uint64(place - 1)] > new:
        center[at, uint64(place)] = center[at, uint64(place - 1)]
        key[at, uint64(place)] = key[at, uint64(place - 1)]
        place -= 1
    center[at, uint64(place)], key[at, uint64(place)] = own, new
    return True
