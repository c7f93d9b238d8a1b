"""Finding the points that a new center would win, without looking at the others.

Each point has a reach: the key within which a center matters to it. Each node of the tree holds
the largest reach below it, so a search skips the nodes whose box lies beyond that. A matrix
has no tree, but may have a shortlist, which serves for the points whose reach stays inside it.
A network has the searches of `graph`.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset
from locant.solvers.kernels.graph import (
    Search,
    count_nodes,
    gather_by_paths,
    new_search,
    spread_reach,
)
from locant.solvers.kernels.jit import inline, inner, uint64
from locant.solvers.kernels.lanes import LANES, bits, load, lowest_bit
from locant.solvers.kernels.space import NETWORK, PRECOMPUTED, Space, key_of_gap, keys_to_range
from locant.solvers.kernels.tree import leaf_of, leaf_start, skip

# Two routines may round one key differently. A reach is this much wider, so that it still
# includes the center that set it.
SLACK = 1.0 + 1e-12
CHUNK = 512  # keys computed at once


class Reach(NamedTuple):
    point: Array  # (n,)
    node: Array  # (2 * leaves,); on a network, one for each of its nodes
    loose: Array  # an index set of the points that reach beyond their shortlist
    search: Search | None


class Hits(NamedTuple):
    """What a search found: in the order of the points, if there is a k-d tree."""

    point: Array  # (n + 1,)
    key: Array  # (n + 1 + CHUNK,)


def new_reach(space: Space) -> Reach:
    graph, loose = space.graph, indexset.full_set(len(space.shortlist.horizon))
    nodes = np.full(count_nodes(graph) if graph else 2 << space.tree.depth, np.inf)
    return Reach(np.full(len(space.weights), np.inf), nodes, loose, graph and new_search(graph))


def new_hits(space: Space) -> Hits:
    n = len(space.weights)
    return Hits(np.empty(n + 1, np.uint32), np.empty(n + 1 + CHUNK))


@inner
def gather(space: Space, reach: Reach, positions: Array, row: int, hits: Hits) -> int:
    """Put in `hits` the points that have positions[row] in reach; without coordinates, the site."""
    if space.metric == NETWORK:
        limits, nodes = reach.point, reach.node
        return gather_by_paths(space.graph, reach.search, limits, nodes, row, hits.point, hits.key)
    if space.metric == PRECOMPUTED:
        if 8 * indexset.size(reach.loose) < len(space.shortlist.horizon):
            return _scan_shortlist(space, reach, row, hits)
        return _keep_within(space.costs[row], reach.point, 0, hits, 0)
    n, depth = len(space.weights), space.tree.depth
    leaves, count, node = 1 << depth, 0, 1
    while True:
        if depth == 0 or _key_to_box(space, node, positions, row) <= reach.node[node]:
            if node < leaves:
                node *= 2
                continue
            start = leaf_start(node - leaves, n, depth)
            stop = leaf_start(node - leaves + 1, n, depth)
            if space.plane:
                count = _scan_plane(space, reach, positions, row, start, stop, hits, count)
            else:
                for first in range(start, stop, CHUNK):
                    keys = hits.key[n + 1 : n + 1 + min(CHUNK, stop - first)]
                    keys_to_range(space, positions, row, first, keys)
                    count = _keep_within(keys, reach.point[first:], first, hits, count)
        node = skip(node)
        if node == 1:
            return count


@inline
def gather_overhead(space: Space) -> int:
    """The work of one `gather` besides its hits, in the units that kernels count."""
    return 64 if space.tree.depth else len(space.weights) * (1 + space.points.shape[1]) // 16


@inner
def refit(space: Space, reach: Reach, points: Array) -> None:
    """Update the nodes above `points`, which ascend, after their reach has changed."""
    if space.metric == NETWORK:
        spread_reach(space.graph, reach.search, reach.point, reach.node, points)
        return
    n, depth = len(space.weights), space.tree.depth
    if len(space.shortlist.horizon):
        for point in points:
            if reach.point[point] < space.shortlist.horizon[point]:
                indexset.discard(reach.loose, point)
            else:
                indexset.add(reach.loose, point)
    stop = 0 if depth else n
    for point in points:
        if point < stop:
            continue
        leaf = leaf_of(point, n, depth)
        stop = leaf_start(leaf + 1, n, depth)
        largest = 0.0
        for member in range(uint64(leaf_start(leaf, n, depth)), uint64(stop)):
            largest = max(largest, reach.point[member])
        node = (1 << depth) + leaf
        while node and reach.node[node] != largest:
            reach.node[node] = largest
            largest = max(largest, reach.node[node ^ 1])
            node >>= 1


@inline
def _key_to_box(space: Space, node: int, positions: Array, row: int) -> float:
    box, d = space.tree.box, positions.shape[1]
    at = uint64(node)
    if space.plane:
        x, y = positions[row, 0], positions[row, 1]
        dx = max(box[at, 0] - x, x - box[at, 2], 0.0)
        dy = max(box[at, 1] - y, y - box[at, 3], 0.0)
        return dx * dx + dy * dy
    total = 0.0
    for axis in range(d):
        x = positions[row, axis]
        total += key_of_gap(space.metric, max(box[at, axis] - x, x - box[at, d + axis], 0.0))
    return total


@inline
def _scan_plane(
    space: Space,
    reach: Reach,
    positions: Array,
    row: int,
    start: int,
    stop: int,
    hits: Hits,
    count: int,
) -> int:
    x, y = positions[row, 0], positions[row, 1]
    for i in range(uint64(start), uint64(stop)):
        dx, dy = space.points[i, 0] - x, space.points[i, 1] - y
        key = dx * dx + dy * dy
        # Always writing, and keeping the entry only on a hit, avoids an unpredictable branch.
        hits.point[uint64(count)], hits.key[uint64(count)] = i, key
        count += key <= reach.point[i]
    return count


@inline
def _scan_shortlist(space: Space, reach: Reach, site: int, hits: Hits) -> int:
    shortlist, count = space.shortlist, 0
    for pair in range(uint64(shortlist.start[site]), uint64(shortlist.start[site + 1])):
        point, key = shortlist.point[pair], shortlist.key[pair]
        hits.point[uint64(count)], hits.key[uint64(count)] = point, key
        count += (key <= reach.point[point]) & (not indexset.has(reach.loose, point))
    for point in indexset.listed(reach.loose):
        key = space.costs[site, point]
        hits.point[uint64(count)], hits.key[uint64(count)] = point, key
        count += key <= reach.point[point]
    return count


@inline
def _keep_within(keys: Array, limits: Array, start: int, hits: Hits, count: int) -> int:
    """Append the points start + i with keys[i] <= limits[i], comparing a block into a bit mask."""
    whole = len(keys) - len(keys) % (2 * LANES)
    for first in range(0, whole, 2 * LANES):
        mask = bits(load(keys, 0, first) <= load(limits, 0, first))
        mask |= bits(load(keys, 0, first + LANES) <= load(limits, 0, first + LANES)) << LANES
        while mask:
            i = first + lowest_bit(mask)
            hits.point[uint64(count)] = start + i
            hits.key[uint64(count)] = keys[uint64(i)]
            count += 1
            mask &= mask - 1
    for i in range(whole, len(keys)):
        hits.point[count], hits.key[count] = start + i, keys[i]
        count += keys[i] <= limits[i]
    return count
