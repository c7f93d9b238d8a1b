"""The "allocate" step in many dimensions: each point's nearest center, exactly.

A panel of points at a time is loaded with one point in each lane, so that no lane is idle however
few the centers are, and nothing leaves the cache between loading, multiplying and choosing.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.cloud import (
    FARTHEST,
    PADDING,
    TINY,
    Cloud,
    as_jaccard,
    error_size,
    exact_key,
    in_units,
    is_by_axes,
    is_plain,
    load_part,
    rounding_of,
    sum_over_axes,
)
from locant.solvers.kernels.jit import float64, inline, inner, int64, kernel, uint64
from locant.solvers.kernels.lanes import (
    LANES,
    aligned,
    bits,
    load,
    load_rest,
    lowest_bit,
    padded,
    single,
    spread,
    store,
    transpose,
    where,
)
from locant.solvers.kernels.space import JACCARD
from locant.solvers.kernels.tiles import ROWS, WIDTH

# The rows of `Panel.notes`: |x|²; the nearest center; the rough key to the next, and a bound on
# its true one; and the key within which a center is of interest.
SIZE, BEST, SECOND, BOUND, REACH = range(5)


class Ranking(NamedTuple):
    label: Array  # (n,) the nearest center; of equals, the first
    key: Array  # (n,) to it, exact
    second: Array  # (n,) to the next one, rough but not in the cloud's unit; huge if p is 1
    bound: Array  # (n,) no other center has a lower key; or empty
    options: Array  # (n, k) some of the nearest centers, in any order; k may be 0
    counts: Array  # (n,) how many


def new_ranking(n: int, options: int = 0, bounded: bool = False) -> Ranking:
    labels, listed = np.empty(n, np.uint32), np.empty((n, options), np.uint32)
    bound, counts = np.empty(n * bounded), np.empty(n, np.uint8)
    return Ranking(labels, np.empty(n), np.empty(n), bound, listed, counts)


class Panel(NamedTuple):
    """Scratch for WIDTH points, in single precision."""

    square: Array  # (16, 16)
    loaded: Array  # (d padded + 1, WIDTH) as `tiles` takes it
    keys: Array  # (k padded, WIDTH) rough
    notes: Array  # (5, WIDTH)
    exact: Array  # (WIDTH,) the key to the nearest center, in double precision


def new_panel(k: int, d: int) -> Panel:
    loaded, keys, notes = (aligned(rows, WIDTH) for rows in (padded(d) + 1, padded(k, ROWS), 5))
    return Panel(aligned(LANES, LANES), loaded, keys, notes, np.zeros(WIDTH))


@kernel
def rank(
    cloud: Cloud,
    points: Array,
    centers: Array,
    rows: Array,
    window: float,
    barred: Array,
    panel: Panel,
    ranking: Ranking,
) -> None:
    """Fill in `ranking` for some points. `rows` has the `centers` (k, d) as `tiles` takes them.

    Each center that could be the nearest is measured exactly, but for the one that a point is
    `barred` (n,) from, if that is not empty. Its options are within 1 + `window` times its key.
    """
    to_key, notes, exact = 1.0 / cloud.unit, panel.notes, panel.exact
    for first in range(0, len(points), WIDTH):
        own = points[first : first + WIDTH]
        for column in range(0, len(own), LANES):
            _load_columns(cloud, own, column, panel)
        sum_over_axes(cloud, rows, len(centers), panel.loaded, panel.keys, 0, own[-1] + 1)
        for lane in range(len(own) if len(barred) else 0):
            panel.keys[barred[own[lane]], lane] = PADDING
        for column in range(0, len(own), LANES):
            _find_two(cloud, rows, len(centers), column, panel)
        for lane in range(uint64(len(own))):
            exact[lane] = exact_key(cloud, uint64(own[lane]), centers, int64(notes[BEST, lane]))
        for column in range(0, len(own), LANES):
            _conclude(cloud, own, centers, window, column, panel)
        for lane in range(uint64(len(own))):
            point, key = uint64(own[lane]), exact[lane]
            ranking.label[point], ranking.key[point] = int64(notes[BEST, lane]), key
            ranking.second[point] = max(notes[SECOND, lane] * to_key, key)
        for lane in range(len(own) if len(ranking.bound) else 0):
            ranking.bound[own[lane]] = notes[BOUND, lane] * to_key
        if ranking.options.shape[1]:
            _list_options(own, len(centers), panel, ranking)


@inline
def _load_columns(cloud: Cloud, points: Array, column: int, panel: Panel) -> None:
    """Sixteen points from points[column] on. The last one stands in for those that are lacking."""
    sizes = spread(np.float32(0.0))
    for axis in range(0, len(cloud.origin), LANES):
        origin = load_rest(cloud.origin, 0, axis)
        for lane in range(LANES):
            point = points[uint64(min(column + lane, len(points) - 1))]
            store(panel.square, lane, 0, load_part(cloud, point, axis, origin, is_plain(cloud)))
        transpose(panel.square, panel.loaded, axis, column)
        squares = spread(np.float32(0.0))
        for step in range(LANES):
            loaded = load(panel.loaded, axis + step, column)
            squares = squares + loaded * loaded
        sizes = sizes + squares
    store(panel.notes, SIZE, column, sizes)
    store(panel.loaded, len(cloud.origin), column, sizes * (0.0 if is_by_axes(cloud) else 1.0))


@inline
def _find_two(cloud: Cloud, rows: Array, k: int, column: int, panel: Panel) -> None:
    """Of sixteen points: the center with the least key, and the next key."""
    for center in range(k if cloud.metric == JACCARD else 0):
        counts, size = load(panel.keys, center, column), rows[center, len(cloud.origin)]
        shares = as_jaccard(counts, load(panel.notes, SIZE, column) + size)
        store(panel.keys, center, column, where(counts <= FARTHEST, shares, counts))
    least = second = spread(np.float32(PADDING))
    best = number = spread(np.float32(0.0))
    for center in range(k):
        keys = load(panel.keys, center, column)
        best, number = where(keys < least, number, best), number + 1.0
        least, second = min(keys, least), min(max(keys, least), second)
    store(panel.notes, BEST, column, best)
    store(panel.notes, SECOND, column, second)


@inline
def _conclude(
    cloud: Cloud, points: Array, centers: Array, window: float, column: int, panel: Panel
) -> None:
    """Of sixteen points: settle those whose second center could be nearer than the first."""
    notes, rounding = panel.notes, rounding_of(cloud)
    margin = error_size(cloud, load(notes, SIZE, column)) * rounding + TINY
    level = single(min(load(panel.exact, 0, column) * cloud.unit, FARTHEST))
    limit = min(level * (1 + rounding) + margin, FARTHEST)
    store(notes, REACH, column, limit)
    mask = bits(load(notes, SECOND, column) <= limit) & (1 << min(len(points) - column, LANES)) - 1
    while mask:
        lane, mask = column + lowest_bit(mask), mask & (mask - 1)
        _settle(cloud, points[lane], centers, lane, panel)
    store(notes, REACH, column, min(max(level * (1 + window), limit), FARTHEST))
    store(notes, BOUND, column, max(load(notes, SECOND, column) * (1 - rounding) - margin, 0.0))


@inner
def _settle(cloud: Cloud, point: int, centers: Array, lane: int, panel: Panel) -> None:
    """Measure each center that is within the point's reach."""
    notes, keys, least, second = panel.notes, panel.keys, np.inf, PADDING
    likeliest = int64(notes[BEST, lane])
    for center in range(len(centers)):
        other = float64(keys[center, lane])
        if other <= notes[REACH, lane] or center == likeliest:
            key = exact_key(cloud, point, centers, center)
            keys[center, lane] = other = in_units(cloud, key)
            if key < least:
                other = in_units(cloud, least) if least < np.inf else PADDING
                notes[BEST, lane], least = center, key
        second = min(second, other)
    panel.exact[lane], notes[SECOND, lane] = least, second


@inline
def _list_options(points: Array, k: int, panel: Panel, ranking: Ranking) -> None:
    """Of the centers within a point's reach, as many of the nearest as fit."""
    most, keys = ranking.options.shape[1], panel.keys
    for point in points:
        ranking.counts[uint64(point)] = 0
    for center in range(k):
        mask = 0
        for column in range(0, WIDTH, LANES):
            mask |= bits(load(keys, center, column) <= load(panel.notes, REACH, column)) << column
        mask &= -1 if len(points) == WIDTH else (1 << len(points)) - 1
        while mask:
            lane, mask = uint64(lowest_bit(mask)), mask & (mask - 1)
            point = uint64(points[lane])
            count, options = ranking.counts[point], ranking.options[point]
            if count < most:
                options[count], ranking.counts[point] = center, count + 1
                continue
            worst, highest = -1, keys[center, lane]
            for place in range(most):
                key = keys[options[place], lane]
                worst, highest = place if key > highest else worst, max(key, highest)
            if worst >= 0:
                options[worst] = center
