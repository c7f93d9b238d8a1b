"""Bounded shortest-path searches, which are to a network what the k-d tree is to the plane.

A search from a site follows arcs backwards, since trips end there. Each node has a reach,

    R(v) = max_i (r_i - d(i, v)),    over the points i with their own reach r_i,

so a site that is farther than R(v) from v is in no point's reach by way of v, and a search stops.

Other spaces have None for a graph. Numba then drops these functions, and compiles none of them.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.heap import Heap, new_heap, pop, push
from locant.solvers.kernels.jit import inline, inner, uint64

ROUNDING = 1e-12  # of a path's length, as a share of the longest


class Arcs(NamedTuple):
    start: Array  # (nodes + 1,) where each node's begin
    node: Array  # (arcs,) the other end
    cost: Array  # (arcs,)


class Graph(NamedTuple):
    """It is strongly connected, and its arrays are read-only. The points ascend by their nodes."""

    inward: Arcs
    outward: Arcs
    first_point: Array  # (nodes + 1,) where each node's points begin
    point_node: Array  # (n,)
    site_node: Array  # (m,)
    longest: float  # no shortest path is longer


class Search(NamedTuple):
    """Scratch."""

    key: Array  # (nodes,) infinite between searches
    node: Array  # (nodes,) those that a search has come to
    heap: Heap


def count_nodes(graph: Graph) -> int:
    return len(graph.first_point) - 1


def new_search(graph: Graph, starts: int = 0) -> Search:
    """For searches from any nodes and so many more `starts`, which scan a node at most twice."""
    nodes = count_nodes(graph)
    heap = new_heap(4 * len(graph.inward.node) + nodes + starts)
    return Search(np.full(nodes, np.inf), np.empty(nodes, np.uint32), heap)


@inline
def arcs_of(arcs: Arcs, node: int) -> range:
    return range(uint64(arcs.start[uint64(node)]), uint64(arcs.start[uint64(node + 1)]))


@inner
def explore(graph: Graph, search: Search, origin: int, limits: Array, first: float) -> int:
    """Dijkstra's search of the nodes that have `origin` within their `limits` (nodes,), where the
    origin's own key is `first`.

    Returns how many it lists in `search`. The caller makes their keys infinite again.
    """
    arcs, slack = graph.inward, ROUNDING * graph.longest
    search.key[origin], search.node[0] = first, origin
    size, count = push(search.heap, 0, first, origin), 1
    while size:
        key, node, size = pop(search.heap, size)
        if key > search.key[uint64(node)]:
            continue
        for arc in arcs_of(arcs, node):
            other, onward = arcs.node[arc], key + arcs.cost[arc]
            if onward < search.key[other] and onward <= limits[other] + slack:
                if search.key[other] == np.inf:
                    search.node[uint64(count)] = other
                    count += 1
                search.key[other] = onward
                size = push(search.heap, size, onward, other)
    return count


@inner
def gather_by_paths(
    graph: Graph | None,
    search: Search | None,
    reach: Array,
    node_reach: Array,
    site: int,
    points: Array,
    keys: Array,
) -> int:
    """List in `points` and `keys` (n + 1,) those that have a site within their `reach` (n,)."""
    if graph is None or search is None:
        return 0
    count = 0
    for node in search.node[: explore(graph, search, graph.site_node[site], node_reach, 0.0)]:
        key, search.key[node] = search.key[node], np.inf
        for point in range(uint64(graph.first_point[node]), uint64(graph.first_point[node + 1])):
            points[uint64(count)], keys[uint64(count)] = point, key
            count += key <= reach[point]
    return count


@inner
def spread_reach(
    graph: Graph | None, search: Search | None, reach: Array, node_reach: Array, points: Array
) -> None:
    """Bring R, `node_reach` (nodes,), up to date with the `reach` (n,) of some points."""
    if graph is None or search is None:
        return
    arcs, size, least = graph.outward, 0, -ROUNDING * graph.longest
    stale = search.node[: _list_stale(graph, search, node_reach, points)]
    for node in stale:
        search.key[node], node_reach[node] = np.inf, -np.inf
        for point in range(graph.first_point[node], graph.first_point[node + 1]):
            node_reach[node] = max(node_reach[node], reach[point] if reach[point] >= 0 else -np.inf)
    for node in stale:
        for arc in arcs_of(graph.inward, node):
            left = node_reach[graph.inward.node[arc]] - graph.inward.cost[arc]
            node_reach[node] = max(node_reach[node], left if left >= least else -np.inf)
    for node in stale:
        raises = False
        for arc in arcs_of(arcs, node):
            raises |= node_reach[node] - arcs.cost[arc] > node_reach[arcs.node[arc]]
        if raises:
            size = push(search.heap, size, -node_reach[node], node)
    while size:
        key, at, size = pop(search.heap, size)
        if -key < node_reach[at]:
            continue
        for arc in arcs_of(arcs, at):
            other, left = arcs.node[arc], -key - arcs.cost[arc]
            if left > node_reach[other] and left >= least:
                node_reach[other] = left
                size = push(search.heap, size, -left, other)


@inline
def _list_stale(graph: Graph, search: Search, node_reach: Array, points: Array) -> int:
    """The nodes of some points, and those that have their reach from them. Their keys become 0."""
    arcs, count, done = graph.outward, 0, 0
    for point in points:
        node = graph.point_node[point]
        if search.key[node]:
            search.key[node], search.node[count] = 0.0, node
            count += 1
    while done < count < len(search.node):
        node, done = search.node[done], done + 1
        for arc in arcs_of(arcs, node):
            other = arcs.node[arc]
            if (
                search.key[other]
                and -np.inf < node_reach[other] <= node_reach[node] - arcs.cost[arc]
            ):
                search.key[other], search.node[count] = 0.0, other
                count += 1
    return count
