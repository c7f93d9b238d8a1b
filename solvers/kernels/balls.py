"""On a network, a point's *ball* holds the nodes within its limit, each of which would cover it.

Neighbouring nodes that lie in the same balls form a *cell*. A cell is of no use if the next one
lies in those balls and more, and that leaves about as many cells as there are balls.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.graph import Arcs, Graph, Search, arcs_of, explore
from locant.solvers.kernels.jit import inline, kernel, uint64


class Balls(NamedTuple):
    point: Array  # (k,)
    start: Array  # (k + 1,) where each one's nodes begin
    node: Array
    key: Array


class Overlay(NamedTuple):
    """Of some balls."""

    links: Arcs  # each node's neighbours, in either direction
    leaves: Array  # (links,) whether the link leads out of some ball
    depth: Array  # (nodes,) how many of the balls hold a node
    longest: Array  # (nodes,) its largest key in those, as a share of the limit
    inside: Array  # (nodes,) scratch: the last point whose ball held it


@kernel
def grow_balls(
    turned: Graph, search: Search, zeros: Array, limits: Array, balls: Balls, done: int, work: int
) -> int:
    """Fill `balls` from `done` on, within their `limits` (k,), while there is room for any ball.

    The arcs are `turned` round. Returns how many are done after about `work` nodes.
    """
    while done < len(limits) and work > 0 and balls.start[done] + len(zeros) <= len(balls.node):
        origin, end = turned.point_node[balls.point[done]], balls.start[done]
        count = explore(turned, search, origin, zeros, -limits[done])
        for node in search.node[:count]:
            balls.node[end], balls.key[end] = node, search.key[node] + limits[done]
            search.key[node], end = np.inf, end + 1
        done, work = done + 1, work - 16 * count
        balls.start[done] = end
    return done


@kernel
def overlay_balls(balls: Balls, limits: Array, overlay: Overlay, first: int, last: int) -> None:
    """Add a range of the `balls`, each cut down to its one of the `limits` (k,)."""
    for ball in range(first, last):
        point, limit, unit = balls.point[ball], limits[ball], 1 / (limits[ball] + 1e-300)
        for at in _entries(balls, ball, limit):
            node = balls.node[at]
            overlay.inside[node] = point if balls.key[at] <= limit else -1
        for at in _entries(balls, ball, limit):
            node = balls.node[at]
            if balls.key[at] <= limit:
                overlay.depth[node] += 1
                overlay.longest[node] = max(overlay.longest[node], balls.key[at] * unit)
                for link in arcs_of(overlay.links, node):
                    overlay.leaves[link] |= overlay.inside[overlay.links.node[link]] != point


@kernel
def choose_cells(
    overlay: Overlay, price: Array, aim: float, seen: Array, cell: Array, chosen: Array
) -> None:
    """Mark in `chosen` (nodes,) one node of each cell that is of use.

    It is of least `price` (nodes,), which is infinite without a site; and then its `longest` is
    nearest to the `aim`. `seen` and `cell` (nodes,) are scratch, and the first starts as False.
    """
    links = overlay.links
    for origin in range(len(price)):
        if seen[origin] or not overlay.depth[origin]:
            continue
        seen[origin], cell[0] = True, origin
        size, done, best, rival = 1, 0, origin, np.inf
        while done < size:
            node, done = cell[done], done + 1
            apter = abs(overlay.longest[node] - aim) < abs(overlay.longest[best] - aim)
            best = (
                node
                if price[node] < price[best] or (apter and price[node] == price[best])
                else best
            )
            for link in arcs_of(links, node):
                other = links.node[link]
                if overlay.leaves[link]:
                    continue
                if overlay.depth[other] > overlay.depth[node]:
                    rival = min(rival, price[other])
                elif not seen[other]:
                    seen[other], cell[size] = True, other
                    size += 1
        chosen[best] |= price[best] < rival


@kernel
def list_chosen(balls: Balls, limits: Array, chosen: Array, found: Balls) -> None:
    """Fill `found` with the `chosen` (nodes,) nodes of the `balls`, within the `limits` (k,)."""
    count = 0
    for ball in range(len(limits)):
        for at in _entries(balls, ball, limits[ball]):
            found.node[uint64(count)] = balls.node[at]
            count += chosen[balls.node[at]] & (balls.key[at] <= limits[ball])
        found.start[ball + 1] = count


@inline
def _entries(balls: Balls, ball: int, limit: float) -> range:
    """None, for a negative limit."""
    return range(uint64(balls.start[ball]), uint64(balls.start[ball + (limit >= 0)]))
