"""The centers' index on a network: each node's two nearest, mended locally when one moves.

It is one search from all the centers, in which a node takes two of them (after Erwig 2000).
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.graph import Graph, Search, arcs_of, count_nodes, explore, new_search
from locant.solvers.kernels.heap import pop, push
from locant.solvers.kernels.jit import inline, inner, int64, uint64

END = -1


class Voronoi(NamedTuple):
    center: Array  # (2, nodes) the nearest and the second; p where there is none
    key: Array  # (2, nodes)
    standing: Array  # (nodes,) the first center that stands on a node
    links: Array  # (p, 2) a center's node, or END, and the next center on it
    search: Search


def new_voronoi(graph: Graph, p: int) -> Voronoi:
    nodes = count_nodes(graph)
    labels = np.full((2, nodes), p, np.uint32), np.full((2, nodes), np.inf)
    places = np.full(nodes, END, np.int32), np.full((p, 2), END, np.int32)
    return Voronoi(*labels, *places, new_search(graph, 2 * p))


@inner
def enter(graph: Graph | None, cells: Voronoi | None, sites: Array, first: int, last: int) -> None:
    """Index a range of the centers, which stand on `sites` (p,). A negative site is passed over."""
    if graph is None or cells is None:
        return
    size = 0
    for center in range(first, last):
        if sites[center] >= 0:
            node = graph.site_node[sites[center]]
            cells.links[center, 0], cells.links[center, 1] = node, cells.standing[node]
            cells.standing[node] = center
            size = _offer(cells, size, node, center, 0.0)
    _spread(graph, cells, size)


@inner
def leave(graph: Graph | None, cells: Voronoi | None, center: int) -> None:
    """Take a center out. The nodes that had it take another from their neighbours."""
    if graph is None or cells is None:
        return
    search, origin, count, size = cells.search, cells.links[center, 0], 0, 0
    _unlink(cells, origin, center)
    for node in search.node[: explore(graph, search, origin, cells.key[1], 0.0)]:
        search.key[node] = np.inf
        if cells.center[0, node] == center:
            cells.center[0, node], cells.key[0, node] = cells.center[1, node], cells.key[1, node]
        elif cells.center[1, node] != center:
            continue
        cells.center[1, node], cells.key[1, node] = len(cells.links), np.inf
        search.node[count], count = node, count + 1
    for node in search.node[:count]:
        best, least = _runner_up(graph, cells, node)
        size = _offer(cells, size, node, best, least)
    _spread(graph, cells, size)


@inline
def two_at(graph: Graph | None, cells: Voronoi | None, point: int) -> tuple[int, float, int, float]:
    if graph is None or cells is None:
        return 0, 0.0, 0, 0.0
    node = graph.point_node[point]
    one, other = int64(cells.center[0, node]), int64(cells.center[1, node])
    return one, cells.key[0, node], other, cells.key[1, node]


@inline
def _runner_up(graph: Graph, cells: Voronoi, node: int) -> tuple[int, float]:
    """Besides a node's nearest: the best center that stands on it or that a neighbour has."""
    own, best = int64(cells.center[0, node]), int64(cells.standing[node])
    if best == own:
        best = int64(cells.links[own, 1])
    least = np.inf if best == END else 0.0
    for arc in arcs_of(graph.outward, node):
        other = graph.outward.node[arc]
        rank = 1 if cells.center[0, other] == own else 0
        key = cells.key[rank, other] + graph.outward.cost[arc]
        if key < least:
            best, least = int64(cells.center[rank, other]), key
    return best, least


@inner
def _spread(graph: Graph, cells: Voronoi, size: int) -> None:
    while size:
        key, item, size = pop(cells.search.heap, size)
        node, center = item >> 32, item & 0xFFFFFFFF
        rank = int64(cells.center[0, uint64(node)] != center)
        if cells.center[rank, uint64(node)] != center or cells.key[rank, uint64(node)] < key:
            continue
        for arc in arcs_of(graph.inward, node):
            onward = key + graph.inward.cost[arc]
            size = _offer(cells, size, graph.inward.node[arc], center, onward)


@inline
def _offer(cells: Voronoi, size: int, node: int, center: int, key: float) -> int:
    """Returns the size of the heap, which has the offer if the node takes it."""
    at = uint64(node)
    if key >= cells.key[1, at] or (key >= cells.key[0, at] and center == cells.center[0, at]):
        return size
    rank = int64(key >= cells.key[0, at])
    if rank == 0 and center != cells.center[0, at]:
        cells.center[1, at], cells.key[1, at] = cells.center[0, at], cells.key[0, at]
    cells.center[rank, at], cells.key[rank, at] = center, key
    return push(cells.search.heap, size, key, node << 32 | center)


@inline
def _unlink(cells: Voronoi, node: int, center: int) -> None:
    before = cells.standing[node]
    if before == center:
        cells.standing[node] = cells.links[center, 1]
        return
    while cells.links[before, 1] != center:
        before = cells.links[before, 1]
    cells.links[before, 1] = cells.links[center, 1]
