"""Which of sixteen sites could gain by a swap: all at once, one in each lane.

With x_i the cost of point i from a site, and c1_i and c2_i those from its two nearest centers,
putting the site in the place of the center c changes the cost by

    loss(c) - Σ_i max(c1_i - x_i, 0) - Σ_{i of c} max(c2_i - max(x_i, c1_i), 0).

The sums are made in single precision, with every rounding in favour of the site. So a site that
does not pass cannot gain, and `descent` measures the few that do.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.metrics import EARTH_RADIUS_KM
from locant.solvers.kernels.batches import axis_keys
from locant.solvers.kernels.cost_function import CostFunction, applies
from locant.solvers.kernels.jit import inline, inner, int64, uint64
from locant.solvers.kernels.lanes import (
    LANES,
    Lanes,
    aligned,
    bits,
    double,
    floor,
    load,
    load_rest,
    lowest,
    lowest_bit,
    prefetch,
    single,
    spread,
    sqrt,
    store,
    transpose,
    where,
)
from locant.solvers.kernels.reach import Reach
from locant.solvers.kernels.space import (
    COSINE,
    EUCLIDEAN_FLOOR,
    HAVERSINE,
    MEANS,
    PRECOMPUTED,
    SPHERICAL,
    SQHAVERSINE,
    SQUARED,
    Space,
)
from locant.solvers.kernels.tree import leaf_start, skip

ROUNDING = 2.0**-24
UP, DOWN = 1 + 32 * ROUNDING, 1 - 32 * ROUNDING  # more than all the roundings in one term
TINY = 1e-15  # and more than a term loses where it underflows
FARTHEST, DEAREST = 1e18, 1e28  # keys and costs are clipped, so that no sum overflows
LISTED = 64  # points at a time, and the rest of a leaf
BEYOND = 1e36  # a cost beyond reach
AHEAD = 128  # costs, by which fetching a matrix is ahead of reading it
LARGEST_LOSS = 1e26  # so a clipped cost is far above any loss


class Sieve(NamedTuple):
    """Rough keys, distances and costs are the true ones times their units, and mostly below 1."""

    key_unit: float
    distance_unit: float  # also of a cost function's step
    weight_unit: float
    slope: float  # from the root of a rough key, or that key itself, to a rough distance
    site: Array  # (16,) at first -1
    waiting: Array  # (1,) a mask of the lanes that have not had their turn
    change: Array  # (16,) at most that of each site's best swap, without its opening cost
    place: Array  # (d, 16) the sites' coordinates
    box: Array  # (2, d) the lowest and the highest of those
    # The rest is scratch.
    square: Array  # (16, 16)
    point: Array  # (2 LISTED,) some that are in reach
    keys: Array  # (2 LISTED * 16,) from those to the sites
    refund: Array  # ((2p + 2) * 16,) all 0: the last sum, apart for even and odd points
    marked: Array  # (p + 1,) all 0
    touched: Array  # (p + 2,)


def can_sift(space: Space) -> bool:
    """A shortlist, where there is one, is quicker still."""
    if space.metric == PRECOMPUTED:
        return len(space.shortlist.horizon) == 0
    return space.tree.depth > 0 and space.graph is None


def new_sieve(space: Space, cost_function: CostFunction, sites: Array) -> Sieve:
    d, p, box = space.points.shape[1], len(sites), space.tree.box[1].tolist()
    spans = (high - low for low, high in zip(box[:d], box[d:], strict=True))
    root = unit_of(
        float(space.costs[0].max()) if space.metric == PRECOMPUTED else max(spans, default=1.0)
    )
    key_unit = root**2 if space.metric & SQUARED else root
    distance = {HAVERSINE: EARTH_RADIUS_KM, SQHAVERSINE: EARTH_RADIUS_KM**2, COSINE: 0.5}
    is_square = space.metric & MEANS or space.metric == SQHAVERSINE
    slope = cost_function.slope * distance.get(space.metric, 1) / (key_unit if is_square else root)
    unit = unit_of(slope + cost_function.step)
    rows = aligned(2 * LISTED + 2 * p + 2, LANES)
    return Sieve(
        key_unit,
        unit,
        unit_of(float(space.weights.max())),
        min(slope * unit, 1.0),
        np.full(LANES, -1),
        np.zeros(1, np.int64),
        np.full(LANES, -np.inf),
        aligned(d, LANES, np.float64),
        np.zeros((2, d)),
        aligned(LANES, LANES),
        np.zeros(2 * LISTED, np.uint32),
        rows[: 2 * LISTED].ravel(),
        rows[2 * LISTED :].ravel(),
        np.zeros(p + 1, np.uint8),
        np.zeros(p + 2, np.uint32),
    )


def unit_of(size: float) -> float:
    """A power of two that brings it below 1."""
    return math.ldexp(1.0, -min(max(math.frexp(size)[1], -340), 340))


@inline
def note_costs(space: Space, sieve: Sieve, service: Array, point: int) -> None:
    """Bring the rough part of a point's record up to date."""
    own, unit = service[point], UP * sieve.weight_unit * sieve.distance_unit
    own.rough_weight = space.weights[point] * sieve.weight_unit * DOWN
    own.rough_nearest = min(own.nearest_cost * unit + TINY, DEAREST)
    own.rough_second = min(own.second_cost * unit + TINY, DEAREST)


@inner
def sift(
    space: Space,
    cost_function: CostFunction,
    service: Array,
    reach: Reach,
    loss: Array,
    least_loss: float,
    sieve: Sieve,
) -> int:
    """Fill `sieve.change` for `sieve.site`, on a matrix or a tree. Returns the points it took."""
    for axis in range(len(sieve.place)):
        for lane in range(LANES):
            sieve.place[axis, lane] = space.sites[uint64(sieve.site[lane]), axis]
        places = load(sieve.place, axis, 0)
        sieve.box[0, axis], sieve.box[1, axis] = lowest(places), -lowest(0.0 - places)
    gain, at, count, touched = spread(np.float32(0.0)), 0, 0, 0
    while at >= 0:
        if space.metric == PRECOMPUTED:
            at, listed = _scan_matrix(space, reach, sieve, at)
        else:
            at, listed = _search_tree(space, reach, sieve, at)
        _price(space.metric, cost_function, reach, sieve, listed)
        for row in range(uint64(listed)):
            own, column = service[sieve.point[row]], LANES * int64(row)
            costs = load(sieve.keys, 0, column) * own.rough_weight
            gain = gain + max(own.rough_nearest - costs, 0.0)
            center, refund = own.nearest, max(own.rough_second - max(costs, own.rough_nearest), 0.0)
            column = LANES * (2 * center + (int64(row) & 1))
            store(sieve.refund, 0, column, load(sieve.refund, 0, column) + refund)
            sieve.touched[uint64(touched)] = center
            touched += sieve.marked[center] ^ 1
            sieve.marked[center] = 1
        count += listed
    unit, margin = sieve.weight_unit * sieve.distance_unit, 1 + 2 * ROUNDING * (count + 4)
    least = spread(min(least_loss * unit, LARGEST_LOSS))
    for center in sieve.touched[:touched]:
        even, odd = 2 * LANES * center, 2 * LANES * center + LANES
        refund = double(load(sieve.refund, 0, even) + load(sieve.refund, 0, odd))
        least = min(min(loss[center] * unit, LARGEST_LOSS) - refund * margin, least)
        store(sieve.refund, 0, even, 0.0)
        store(sieve.refund, 0, odd, 0.0)
        sieve.marked[center] = 0
    least = least - double(gain) * margin
    store(sieve.change, 0, 0, where(least < -LARGEST_LOSS, -np.inf, least * (1.0 / unit)))
    return count


@inline
def _rough(sieve: Sieve, keys: Lanes) -> Lanes:
    return min(single(keys * sieve.key_unit), FARTHEST)


@inner
def _scan_matrix(space: Space, reach: Reach, sieve: Sieve, start: int) -> tuple[int, int]:
    """List some points in reach, from `start` on. Returns where to go on, or -1; and how many."""
    n, count, costs, square = len(reach.point), 0, space.costs, sieve.square
    while start < n and count < LISTED:
        least = spread(np.float32(FARTHEST))
        for lane in range(LANES):
            prefetch(costs, sieve.site[lane], start + AHEAD)
            keys = single(load_rest(costs, sieve.site[lane], start) * sieve.key_unit)
            store(square, lane, 0, keys)
            least = min(keys, least)
        mask = bits(least <= _rough(sieve, load_rest(reach.point, 0, start)))
        mask &= (1 << min(n - start, LANES)) - 1
        transpose(square, square, 0, 0)
        for lane in range(LANES):
            prefetch(costs, sieve.site[lane], start + AHEAD + LANES // 2)
            sieve.point[uint64(count)] = start + lane
            store(sieve.keys, 0, LANES * count, min(load(square, lane, 0), FARTHEST))
            count += mask >> lane & 1
        start += LANES
    return start if start < n else -1, count


@inner
def _search_tree(space: Space, reach: Reach, sieve: Sieve, start: int) -> tuple[int, int]:
    """As `_scan_matrix`, from a node on. 0 stands for the root."""
    n, depth, count, node = len(reach.point), space.tree.depth, 0, max(start, 1)
    rows, box, d = space.points, space.tree.box, len(sieve.place)
    xs, ys = load(sieve.place, 0, 0), load(sieve.place, min(1, d - 1), 0)  # these stay in registers
    while count < LISTED:
        at, leaf, keys = uint64(node), node - (1 << depth), spread(0.0)
        for axis in range(uint64(d)):
            own = load(sieve.place, axis, 0)
            keys = keys + axis_keys(space, _gaps(own, box[at, axis], box[at, uint64(d) + axis]))
        if bits(keys <= reach.node[at]):
            if leaf < 0:
                node *= 2
                continue
            first = leaf_start(leaf, n, depth)
            mask = _near_box(space, reach, sieve, first)
            mask |= _near_box(space, reach, sieve, min(first + LANES, n - 1)) << LANES
            mask &= (1 << leaf_start(leaf + 1, n, depth) - first) - 1
            while mask:
                point, mask = uint64(first + lowest_bit(mask)), mask & (mask - 1)
                if space.plane:
                    dx, dy = xs - rows[point, 0], ys - rows[point, 1]
                    keys = dx * dx + dy * dy
                else:
                    keys = spread(0.0)
                    for axis in range(uint64(d)):
                        keys = keys + axis_keys(
                            space, load(sieve.place, axis, 0) - rows[point, axis]
                        )
                sieve.point[uint64(count)] = point
                store(sieve.keys, 0, LANES * count, _rough(sieve, keys))
                count += 1
        node = skip(node)
        if node == 1:
            return -1, count
    return node, count


@inline
def _near_box(space: Space, reach: Reach, sieve: Sieve, first: int) -> int:
    """Which of sixteen points have the box around the sites in reach."""
    keys = spread(0.0)
    for axis in range(uint64(len(sieve.place))):
        own = load_rest(space.columns, axis, first)
        keys = keys + axis_keys(space, _gaps(own, sieve.box[0, axis], sieve.box[1, axis]))
    return bits(keys <= load_rest(reach.point, 0, first))


@inline
def _gaps(values: Lanes, low: float, high: float) -> Lanes:
    return max(max(low - values, values - high), 0.0)


@inner
def _price(metric: int, function: CostFunction, reach: Reach, sieve: Sieve, count: int) -> None:
    """Turn the listed keys into rough costs for a unit of weight, which may be too low."""
    unit, whole = sieve.key_unit, min(max(math.sqrt(sieve.key_unit), 2.0**-30), 2.0**30)
    radius, step = function.radius * unit * UP + TINY, function.step * sieve.distance_unit
    for row in range(count):
        costs = keys = load(sieve.keys, 0, LANES * row)
        if metric & (SQUARED | MEANS) == SQUARED:
            costs = sqrt(keys)
            if metric == EUCLIDEAN_FLOOR:
                costs = floor(costs * (DOWN / whole)) * whole
            elif metric & SPHERICAL:
                costs = costs * _arc_over_chord(min(keys * min(1.0 / unit, FARTHEST), 4.0))
                costs = costs * costs if metric == SQHAVERSINE else costs
        costs = costs * sieve.slope
        if applies(function):
            limit = reach.point[sieve.point[row]] * unit * UP + TINY
            costs = where(keys <= limit, where(keys <= radius, costs, costs + step), BEYOND)
        store(sieve.keys, 0, LANES * row, costs)


@inline
def _arc_over_chord(keys: Lanes) -> Lanes:
    """The first terms of the series of 2 asin(c / 2) / c, in c². All the others are positive."""
    return 1.0 + keys * (1 / 24 + keys * (3 / 640 + keys * (5 / 7168 + keys * (35 / 294912))))
