"""The centers, with an index that follows them as they move.

The index borrows the top levels of the points' tree, and keeps a list of centers in each cell.
On a network it is that of `voronoi`.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, kernel, uint32, uint64
from locant.solvers.kernels.sorting import keep_two
from locant.solvers.kernels.space import (
    NETWORK,
    PRECOMPUTED,
    Space,
    key_between,
    key_of_gap,
    key_to,
)
from locant.solvers.kernels.voronoi import Voronoi, enter, leave, new_voronoi, two_at

PER_CELL = 4  # at least this many centers in a cell, on average
LEAST_INDEXED = 24  # a scan of fewer centers is faster than a search
END = -1
CLOSED = -1  # the site of a center that has been eliminated, or is not yet needed
# The key to a cell is a sum that rounds. A cell that ties within this holds no nearer center, and
# coincident centers fill many such cells.
_TIE = 1.0 + 1e-13
_SCRAMBLE = 0x4F1BBCDCBFA53E0B  # 2^63 over the golden ratio


class Centers(NamedTuple):
    depth: int
    position: Array  # (p, d)
    site: Array  # (p,) meaningless once a continuous center has moved
    taken: Array  # (m,) 1 + the center that stands on the site, or 0
    links: Array  # (p, 2) the center's cell, as a node, and the next center in it
    first: Array  # (2 * cells,) the first center of a cell
    radius: Array  # (p,) the key within which a center wants to hear of others
    node_radius: Array  # (2 * cells,) the largest below a node
    stack: Array  # (3, 64) scratch: nodes still to search, the keys to them, and a gap by axis
    visits: Array  # (1,) the work that `two_nearest` has done in the index
    cells: Voronoi | None


def new_centers(space: Space, sites: Array, positions: Array) -> Centers:
    """Centers that are not yet in the index: see `index_all`."""
    p = len(sites)
    depth = min(space.tree.depth, (p // PER_CELL).bit_length() - 1) if p >= LEAST_INDEXED else 0
    depth = 0 if space.graph else depth
    taken = np.zeros(len(space.sites), np.uint32)
    if space.discrete:
        standing = np.flatnonzero(sites != CLOSED)
        taken[sites[standing]] = standing + 1
    return Centers(
        depth,
        np.array(positions, np.float64, order="C"),
        np.array(sites, np.int64),
        taken,
        np.zeros((p, 2), np.int32),
        np.full(2 << depth, END, np.int32),
        np.zeros(p),
        np.zeros(2 << depth),
        np.zeros((3, 64)),
        np.zeros(1, np.int64),
        space.graph and new_voronoi(space.graph, p),
    )


@inner
def index_all(space: Space, centers: Centers) -> None:
    enter(space.graph, centers.cells, centers.site, 0, len(centers.site))
    for center in range(len(centers.site) - 1, -1, -1):
        if centers.site[center] != CLOSED:
            _link(centers, center, _cell_of(space, centers, center))


@inner
def reindex(space: Space, centers: Centers, center: int) -> None:
    """Bring the index up to date after a center's position or radius has changed."""
    leave(space.graph, centers.cells, center)
    enter(space.graph, centers.cells, centers.site, center, center + 1)
    if centers.depth == 0:
        return
    old, new = centers.links[center, 0], _cell_of(space, centers, center)
    if new != old:
        _unlink(centers, center)
        _link(centers, center, new)
    _refit(centers, new)


@inner
def close(space: Space, centers: Centers, center: int) -> None:
    """Take a center out. Only `two_nearest` knows to pass it over."""
    centers.taken[centers.site[center]] = 0
    centers.site[center] = CLOSED
    leave(space.graph, centers.cells, center)
    if centers.depth:
        _unlink(centers, center)


@inner
def reopen(space: Space, centers: Centers, center: int, site: int) -> None:
    centers.site[center] = site
    set_site(space, centers, center, site)
    enter(space.graph, centers.cells, centers.site, center, center + 1)
    if centers.depth:
        _link(centers, center, _cell_of(space, centers, center))


@inline
def take_site(space: Space, centers: Centers, center: int, site: int) -> None:
    """A center that may stand anywhere only starts at its site, and leaves it free for others."""
    centers.site[center], centers.taken[site] = site, center + 1 if space.discrete else 0


@inline
def set_site(space: Space, centers: Centers, center: int, site: int) -> None:
    """Put a center on a site. The caller reindexes it."""
    centers.taken[centers.site[center]] = 0
    take_site(space, centers, center, site)
    for axis in range(space.sites.shape[1]):
        centers.position[center, axis] = space.sites[site, axis]


@inline
def key_to_center(space: Space, centers: Centers, point: int, center: int) -> float:
    """On a network it is infinite, unless the center is one of the point's two nearest."""
    if space.metric == NETWORK:
        one, key, other, other_key = two_at(space.graph, centers.cells, point)
        return key if center == one else other_key if center == other else np.inf
    return key_to(space, point, centers.position, center, centers.site[center])


def search_work_of(space: Space, p: int) -> int:
    """`search_work`, before there are centers."""
    return 64 if space.tree.depth and p >= LEAST_INDEXED else p * (4 + space.points.shape[1]) // 4


@inline
def search_work(space: Space, centers: Centers) -> int:
    """Of one search among the centers, in the units that kernels count."""
    indexed = centers.depth or space.metric == NETWORK
    return 64 if indexed else len(centers.site) * (4 + space.points.shape[1]) // 4


@kernel
def search_for(space: Space, centers: Centers, points: Array, first: bool) -> float:
    """Find some points' two nearest centers, so that a pass over all can be timed."""
    if first:
        index_all(space, centers)
    total = 0.0
    for point in points:
        total += two_nearest(space, centers, point)[1]
    return total


@kernel
def assign_nearest(
    space: Space, centers: Centers, labels: Array, keys: Array, start: int, work: int
) -> int:
    """Fill `labels` and `keys` (n,), which start infinite, from the point `start` on.

    Returns how many points are done after about `work` distances. The first call indexes.
    """
    if start == 0:
        index_all(space, centers)
    stop = min(start + work // search_work(space, centers) + 1, len(keys))
    for center in range(len(centers.site) if space.metric == PRECOMPUTED else 0):
        row = space.costs[centers.site[center]]
        for point in range(uint64(start), uint64(stop)):
            labels[point] = center if row[point] < keys[point] else labels[point]
            keys[point] = min(row[point], keys[point])
    for point in range(start, start if space.metric == PRECOMPUTED else stop):
        labels[point], keys[point], _, _ = two_nearest(space, centers, point)
    return stop


@inner
def two_nearest(space: Space, centers: Centers, point: int) -> tuple[int, float, int, float]:
    """A point's nearest center and its key, then the second's: p and infinity if there is none."""
    if space.metric == NETWORK:
        return two_at(space.graph, centers.cells, point)
    p = len(centers.site)
    found = (p, np.inf, p, np.inf)
    if centers.depth == 0:
        lists = space.shortlist
        if len(lists.first):
            for site in lists.site[lists.first[point] : lists.first[point + 1]]:
                if centers.taken[site]:
                    found = keep_two(found, centers.taken[site] - 1, space.costs[site, point])
            if found[2] < p:
                return found
            found = (p, np.inf, p, np.inf)
        for center in range(p):
            if centers.site[center] != CLOSED:
                found = keep_two(found, center, key_to_center(space, centers, point, center))
        return found
    stack, top, visits = centers.stack, 1, 0
    stack[0, 0], stack[1, 0] = 1, 0.0
    while top:
        top -= 1
        if stack[1, uint64(top)] * _TIE >= found[3]:
            continue
        cell, top = _descend(space, centers, space.points, point, top)
        visits += 16
        center = centers.first[uint64(cell)]
        while center != END:
            key = key_between(space, space.points, point, centers.position, uint32(center))
            found, visits = keep_two(found, center, key), visits + 1
            center = centers.links[uint32(center), 1]
    centers.visits[0] += visits
    return found


@inner
def centers_near(
    space: Space, centers: Centers, origin: int, limit: float, found: Array, keys: Array
) -> int:
    """List the other centers within the key `limit` of a center, in `found` and `keys` (p,).

    A negative limit asks for those that have it within their own radius.
    """
    count, position = 0, centers.position
    if centers.depth == 0:
        for center in range(len(centers.site)):
            key = key_between(space, position, origin, position, center)
            found[count], keys[count] = center, key
            within = limit if limit >= 0 else centers.radius[center]
            count += (key <= within) & (center != origin)
        return count
    stack, top = centers.stack, 1
    stack[0, 0], stack[1, 0] = 1, 0.0
    while top:
        top -= 1
        within = limit if limit >= 0 else centers.node_radius[int(stack[0, top])]
        if stack[1, top] > _TIE * within:
            continue
        cell, top = _descend(space, centers, position, origin, top)
        center = centers.first[cell]
        while center != END:
            key = key_between(space, position, origin, position, uint32(center))
            found[count], keys[count] = center, key
            within = limit if limit >= 0 else centers.radius[center]
            count += (key <= within) & (center != origin)
            center = centers.links[uint32(center), 1]
    return count


@inline
def _descend(space: Space, centers: Centers, rows: Array, row: int, top: int) -> tuple[int, int]:
    """From the node at stack[top], go to the cell nearest rows[row] and stack the other sides."""
    stack, cells = centers.stack, 1 << centers.depth
    node, bound = int(stack[0, uint64(top)]), stack[1, uint64(top)]
    # A cell is as far as its gaps along all axes together. In the plane the widest alone will do.
    summed = space.points.shape[1] > 2
    if summed:
        _find_gaps(space, stack[2], rows, row, node)
    while node < cells:
        axis = space.tree.axis[uint64(node)]
        gap = rows[uint64(row), axis] - space.tree.cut[uint64(node)]
        node, key = 2 * node + (gap >= 0), key_of_gap(space.metric, gap)
        stack[0, uint64(top)] = node ^ 1
        stack[1, uint64(top)] = max(bound, bound - stack[2, axis] + key if summed else key)
        top += 1
    return node, top


@inline
def _find_gaps(space: Space, gaps: Array, rows: Array, row: int, node: int) -> None:
    """Fill `gaps` with the key from rows[row] to a node's cell along each axis."""
    for axis in range(space.points.shape[1]):
        gaps[axis] = 0.0
    while node > 1:
        axis = space.tree.axis[uint64(node >> 1)]
        gap = rows[uint64(row), axis] - space.tree.cut[uint64(node >> 1)]
        if (gap >= 0) != (node & 1):
            gaps[axis] = max(gaps[axis], key_of_gap(space.metric, gap))
        node >>= 1


@inline
def _cell_of(space: Space, centers: Centers, center: int) -> int:
    """A center on a cut may go to either side. Coincident ones spread out, or searches crawl."""
    node = 1
    for level in range(centers.depth):
        gap = centers.position[center, space.tree.axis[node]] - space.tree.cut[node]
        node = 2 * node + (gap > 0 if gap else ((center * _SCRAMBLE) >> (62 - level)) & 1)
    return node


@inline
def _link(centers: Centers, center: int, cell: int) -> None:
    centers.links[center, 0], centers.links[center, 1] = cell, centers.first[cell]
    centers.first[cell] = center


@inline
def _unlink(centers: Centers, center: int) -> None:
    cell = centers.links[center, 0]
    if centers.first[cell] == center:
        centers.first[cell] = centers.links[center, 1]
    else:
        before = centers.first[cell]
        while centers.links[before, 1] != center:
            before = centers.links[before, 1]
        centers.links[before, 1] = centers.links[center, 1]
    _refit(centers, cell)


@inline
def _refit(centers: Centers, node: int) -> None:
    largest, center = 0.0, centers.first[node]
    while center != END:
        largest = max(largest, centers.radius[center])
        center = centers.links[center, 1]
    while node and centers.node_radius[node] != largest:
        centers.node_radius[node] = largest
        largest = max(largest, centers.node_radius[node ^ 1])
        node >>= 1
