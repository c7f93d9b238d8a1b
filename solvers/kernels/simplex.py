"""The transportation problem with any demands, by the network simplex method.

Flow runs from points to centers, and from each center to a root. Nearly every point is whole with
one center, so only the centers, the root and the few points that are shared are nodes of the basis
tree. A center's arc to the root has three pieces: below the least load, within the limits and above
the capacity. The outer two cost `excess` a unit, so any labels are a basis to start from.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.chance import uniform
from locant.solvers.kernels.jit import inline, inner, int64, kernel

BLOCK = 48  # points that are priced before the best of them enters
ROUNDING = 1e-12
NONE = -1
BELOW, WITHIN, ABOVE = 0, 1, 2

# Of a node, and of the arc to its parent. The centers come first, then the root, then the points.
NODE = np.dtype(
    [
        ("parent", np.int64),
        ("amount", np.float64),
        ("cost", np.float64),  # of a unit
        ("potential", np.float64),  # what a unit costs from here to the root
        ("blur", np.float64),  # the rounding of that sum, whose terms may cancel
        ("priced", np.int64),  # the pivot for which that holds
        ("seen", np.int64),  # the last pivot whose cycle it may have been on
        ("point", np.int64),  # or NONE
        ("arcs", np.int64),  # how many a point has in the tree
        ("piece", np.int64),  # a center's; or, if its arc is not in the tree, the one it ends
    ]
)
PROGRESS = np.dtype(
    [("pivots", np.int64), ("cursor", np.int64), ("calm", np.int64), ("spare", np.int64)]
)


class Basis(NamedTuple):
    demand: Array  # (n,)
    options: Array  # (n, k) centers
    costs: Array  # (n, k) of a unit of demand from each
    ends: Array  # (p, 4) of the pieces: -inf, the least load, the capacity, inf
    excess: float
    label: Array  # (n,) a point's center or, if it is shared, its node
    own: Array  # (n,) the cost of a unit from that center
    node: Array  # (2p + 2,) of NODE
    spare: Array  # (p + 1,) a stack of the point nodes that are not in use
    path: Array  # (2p + 2,) scratch
    progress: Array  # (1,) of PROGRESS
    chance: Array


def new_basis(
    demand: Array,
    options: Array,
    costs: Array,
    places: Array | int,
    ends: Array,
    excess: float,
    chance: Array,
) -> Basis:
    """With each point at the option that has one of the `places` (n,)."""
    rows = np.arange(len(demand))
    p, label = len(ends), options[rows, places].astype(np.int64)
    node = np.zeros(2 * p + 2, NODE)
    node["parent"], node["point"], node["priced"], node["seen"] = NONE, NONE, NONE, NONE
    centers = node[:p]
    centers["parent"], centers["amount"] = p, np.bincount(label, demand, p)
    centers["piece"] = (centers["amount"][:, None] > ends[:, 1:3]).sum(axis=1)
    centers["cost"] = excess * (centers["piece"] - WITHIN)
    spare, progress = np.arange(p + 1, 2 * p + 2), np.array([(0, 0, 0, p + 1)], PROGRESS)
    state = (label, costs[rows, places], node, spare, np.empty(len(node), np.int64), progress)
    return Basis(demand, options, costs, ends, excess, *state, chance)


@kernel
def pivot(basis: Basis, points: Array, work: int) -> bool:
    """True once no option of some `points` gains; False after about `work`, to be called again."""
    progress, n, k, p = basis.progress[0], len(points), basis.options.shape[1], len(basis.ends)
    while progress.calm < n + p:
        if work <= 0:
            return False
        best, entering, rank = 0.0, NONE, 0
        for _ in range(BLOCK):
            item = progress.cursor
            progress.cursor = item + 1 if item + 1 < n + p else 0
            if item < n:
                gain, own_rank = _price_point(basis, points[item])
            else:
                gain, own_rank = _price_load(basis, item - n)
            if gain > best:
                best, entering, rank = gain, item, own_rank
        progress.calm, work = progress.calm + BLOCK, work - BLOCK * k // 2
        if entering != NONE:
            progress.calm = 0
            if entering < n:
                _enter_point(basis, points[entering], rank)
            else:
                _enter_load(basis, entering - n, rank)
            progress.pivots += 1
    for center in range(p):
        _potential(basis, center)
    return True


@kernel
def find_leads(basis: Basis, potentials: Array, leads: Array) -> None:
    """Fill `leads` (n,) with what a unit would lose at a point's best other option."""
    for point in range(len(leads)):
        at, least = basis.label[point], np.inf
        for rank in range(basis.options.shape[1]):
            center = basis.options[point, rank]
            cost = basis.costs[point, rank] + potentials[center]
            least = least if center == at else min(least, cost)
        shared = at >= len(potentials)
        leads[point] = 0.0 if shared else least - basis.own[point] - potentials[at]
        leads[point] = leads[point] if basis.demand[point] else np.inf


@inline
def _price_point(basis: Basis, point: int) -> tuple[float, int]:
    """What a unit would gain at its best option, and the rank of that."""
    if basis.demand[point] == 0.0:
        return 0.0, 0
    at = basis.label[point]
    present = _potential(basis, at) + (basis.own[point] if at < len(basis.ends) else 0.0)
    least, best = np.inf, 0
    for rank in range(basis.options.shape[1]):
        center = basis.options[point, rank]
        potential, cost = _potential(basis, center), basis.costs[point, rank]
        cost += potential + ROUNDING * cost + basis.node[center].blur
        least, best = min(cost, least), rank if cost < least else best
    return present - ROUNDING * abs(present) - basis.node[at].blur - least, best


@inline
def _price_load(basis: Basis, center: int) -> tuple[float, int]:
    """For a center at the end of a piece: the gain of a unit, and the piece that it would enter."""
    own = basis.node[center]
    if own.parent == len(basis.ends):
        return 0.0, 0
    potential, below = _potential(basis, center), basis.excess * (own.piece - WITHIN)
    noise = own.blur + ROUNDING * abs(own.cost)
    if potential < below:
        return below - potential - noise, own.piece
    return potential - (below + basis.excess) - noise, own.piece + 1


@inline
def _potential(basis: Basis, at: int) -> float:
    if basis.node[at].priced != basis.progress[0].pivots:
        _reprice(basis, at)
    return basis.node[at].potential


@inner
def _reprice(basis: Basis, at: int) -> None:
    nodes, now, count = basis.node, basis.progress[0].pivots, 0
    nodes[len(basis.ends)].priced = now
    while nodes[at].priced != now:
        basis.path[count], count, at = at, count + 1, nodes[at].parent
    for step in range(count - 1, -1, -1):
        at = basis.path[step]
        own = nodes[at]
        own.potential = nodes[own.parent].potential + (own.cost if _rises(basis, at) else -own.cost)
        own.blur = max(ROUNDING * abs(own.potential), nodes[own.parent].blur)
        own.priced = now


@inline
def _rises(basis: Basis, at: int) -> bool:
    """Whether the flow on a node's arc runs to its parent."""
    return at > len(basis.ends) or basis.node[at].parent == len(basis.ends)


@inner
def _enter_point(basis: Basis, point: int, rank: int) -> None:
    progress, at = basis.progress[0], basis.label[point]
    if at < len(basis.ends):
        progress.spare -= 1
        center, at = at, basis.spare[progress.spare]
        own, basis.label[point] = basis.node[at], at
        own.parent, own.amount, own.cost = center, basis.demand[point], basis.own[point]
        own.point, own.arcs = point, 1
    basis.node[at].arcs += 1
    center = int64(basis.options[point, rank])
    amount, leaving, from_tail = _push(basis, at, center, np.inf)
    low, high = (at, center) if from_tail else (center, at)
    _exchange(basis, low, high, leaving, amount, basis.costs[point, rank])


@inner
def _enter_load(basis: Basis, center: int, piece: int) -> None:
    own, root, ends = basis.node[center], len(basis.ends), basis.ends[center]
    grows, load = piece > own.piece, ends[own.piece + 1]
    tail, head = (center, root) if grows else (root, center)
    amount, leaving, _ = _push(basis, tail, head, ends[piece + 1] - ends[piece])
    if leaving == NONE:
        own.piece += 1 if grows else -1
        return
    load += amount if grows else -amount
    _exchange(basis, center, root, leaving, load, basis.excess * (piece - WITHIN))
    own.piece = piece


@inner
def _push(basis: Basis, tail: int, head: int, most: float) -> tuple[float, int, bool]:
    """Send what fits from `tail` to `head`, and back through the tree.

    Returns the amount, the node whose arc blocks it, and whether that is above `tail`. Ties are
    broken at random, so that no cycle of pivots lasts.
    """
    nodes, root, now, apex = basis.node, len(basis.ends), basis.progress[0].pivots, tail
    while apex != NONE:
        nodes[apex].seen, apex = now, nodes[apex].parent
    apex = head
    while nodes[apex].seen != now:
        apex = nodes[apex].parent
    leaving, from_tail, filled, ties = NONE, False, False, 1
    for side in range(2):
        at = tail if side else head
        while at != apex:
            own, grows = nodes[at], _rises(basis, at) != bool(side)
            room = np.inf if grows else own.amount
            if own.parent == root:
                end = basis.ends[at, own.piece + grows]
                room = end - own.amount if grows else own.amount - end
            room = max(room, 0.0)
            ties = 1 if room < most else ties + (room == most)
            if room < most or (room == most < np.inf and ties * uniform(basis.chance) < 1.0):
                most, leaving, from_tail, filled = room, at, bool(side), grows
            at = own.parent
    for side in range(2):
        at = tail if side else head
        while at != apex:
            nodes[at].amount += most if _rises(basis, at) != bool(side) else -most
            at = nodes[at].parent
    if leaving != NONE and nodes[leaving].parent == root:
        nodes[leaving].piece -= not filled
    return most, leaving, from_tail


@inner
def _exchange(basis: Basis, low: int, high: int, leaving: int, amount: float, cost: float) -> None:
    """Hang `low` from `high` by the new arc, and turn the arcs from there up to `leaving` round."""
    nodes, root = basis.node, len(basis.ends)
    loser = leaving if leaving > root else nodes[leaving].parent
    while True:
        own = nodes[low]
        above, own.parent = own.parent, high
        amount, own.amount = own.amount, amount
        cost, own.cost = own.cost, cost
        if low == leaving:
            break
        low, high = above, low
    if loser > root:
        own = nodes[loser]
        own.arcs -= 1
        if own.arcs == 1:
            progress = basis.progress[0]
            basis.label[own.point], basis.own[own.point] = own.parent, own.cost
            basis.spare[progress.spare], own.point = loser, NONE
            progress.spare += 1
