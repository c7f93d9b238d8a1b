"""Points in many dimensions, and the keys of a block of them to many places at once.

The rows stay as the user gave them. A block is *loaded* into single precision, centred and scaled,
as the rows (x, 1, |x|²). Times the columns (-2c, |c|², 1) of some places, that is the matrix of
|x - c|². Manhattan and Hamming distances, and the pass in `ranking`, are summed by `tiles`.

A key in a block is in the cloud's `unit`, and is *rough*: it may be off by a share of |x|² + |c|²,
or be too low where a value was clipped. `exact_key` settles what that leaves in doubt.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import float64, inline, inner, int64, kernel, uint64
from locant.solvers.kernels.lanes import (
    LANES,
    Lanes,
    absolute,
    bits,
    double,
    load,
    load_rest,
    lowest_bit,
    padded,
    prefetch_row,
    single,
    spread,
    sqrt,
    store,
    total,
    where,
)
from locant.solvers.kernels.space import HAMMING, JACCARD, MANHATTAN, SQUARED, cost_of
from locant.solvers.kernels.tiles import LINE, ROWS, WIDTH, add_gaps, add_mismatches, add_products

LARGEST = 2.0**50  # a loaded value is clipped here, so that no sum of squares overflows
QUANTISER = 2.0**-16  # and is a multiple of 2^-24 of this, since subnormal squares are very slow
FARTHEST = 1e37  # a key in a block is at most this
PADDING = 1e38  # and this is the key to a column that only fills the lanes
TINY = 1e-16  # what dropping the smallest values may have added to a key
BLURRED = 2e-4  # a rough key below this share of |x|² has lost too many digits to be of use


class Cloud(NamedTuple):
    """Point i is rows[i] * factor[i]. All arrays are read-only."""

    metric: int
    rows: Array  # (n, d) float32 or float64; 0 or 1 for jaccard
    factor: Array  # (n,) what makes a row a unit vector; empty if none is needed
    origin: Array  # (d,) near most points
    scale: float  # a power of two: a point is loaded as (x - origin) * scale
    unit: float  # a block's key, for a true key of 1


@inline
def factor_of(cloud: Cloud, point: int) -> float:
    return cloud.factor[point] if len(cloud.factor) else 1.0


@inline
def exact_key(cloud: Cloud, point: int, places: Array, place: int) -> float:
    """The true key from a point to places[place], in double precision."""
    factor, d, sums = factor_of(cloud, point), cloud.rows.shape[1], spread(0.0)
    if not cloud.metric & SQUARED:
        return _uneuclidean_key(cloud, point, places, place)
    for axis in range(0, d, LANES):
        gap = double(load_rest(cloud.rows, point, axis)) * factor - load_rest(places, place, axis)
        sums = sums + gap * gap
    return total(sums)


@inner
def _uneuclidean_key(cloud: Cloud, point: int, places: Array, place: int) -> float:
    apart, shared, d = spread(0.0), spread(0.0), cloud.rows.shape[1]
    for axis in range(0, d, LANES):
        own, other = double(load_rest(cloud.rows, point, axis)), load_rest(places, place, axis)
        gap, shared = absolute(own - other), shared + own * other
        apart = apart + (where(gap <= 0.0, gap, 1.0) if cloud.metric == HAMMING else gap)
    key = total(apart)
    if cloud.metric == JACCARD:
        return key / max(key + total(shared), 1.0)
    return key / d if cloud.metric == HAMMING else key


@inline
def squared_gap(a: Array, i: int, b: Array, j: int) -> float:
    """Σ (a[i] - b[j])², for loaded rows whose width is a multiple of 16."""
    sums = spread(np.float32(0.0))
    for axis in range(0, a.shape[1], LANES):
        gap = load(a, i, axis) - load(b, j, axis)
        sums = sums + gap * gap
    return total(sums)


@inline
def in_units(cloud: Cloud, key: float) -> float:
    return min(key * cloud.unit, FARTHEST)


@inline
def rounding_of(cloud: Cloud) -> float:
    """A rough key k is at most this times |x|² + k above the true one.

    A sum of d + 2 terms, whose sizes add up to 2(|x|² + |c|²), errs by d + 2 roundings of that
    (Higham 2002, section 3.1); loading adds six; and |c|² <= 2|x|² + 2k.
    """
    return 6 * (cloud.rows.shape[1] + 8) * 2.0**-24


@inline
def as_loaded(gaps: Lanes) -> Lanes:
    """From gaps to the origin, in the cloud's scale. Adding and taking away drops the smallest."""
    return max(min(single(gaps) + QUANTISER, LARGEST), -LARGEST) - QUANTISER


@inline
def load_part(cloud: Cloud, point: int, axis: int, origin: Lanes, is_plain: bool) -> Lanes:
    """Sixteen coordinates. If the row and the origin are plain, single precision loses nothing."""
    values = load_rest(cloud.rows, point, axis)
    if is_plain:
        return as_loaded((single(values) - single(origin)) * cloud.scale)
    return as_loaded((double(values) * factor_of(cloud, uint64(point)) - origin) * cloud.scale)


@inline
def is_plain(cloud: Cloud) -> bool:
    """Whether its points are in single precision, and so its origin too."""
    return (cloud.rows.itemsize == 4) & (len(cloud.factor) == 0)


@inline
def load_row(cloud: Cloud, point: int, origin: Array, is_plain: bool, into: Array) -> float:
    """Fill `into` (d padded,) with a point as seen from `origin`. Returns its squared length."""
    sizes = spread(np.float32(0.0))
    for axis in range(0, len(origin), LANES):
        loaded = load_part(cloud, point, axis, load_rest(origin, 0, axis), is_plain)
        store(into, 0, axis, loaded)
        sizes = sizes + loaded * loaded
    return float64(total(sizes))


@inline
def error_size(cloud: Cloud, size: Lanes) -> Lanes:
    """What the errors in points' keys grow with, from their squared lengths."""
    if cloud.metric == MANHATTAN:  # it errs by a few roundings of Σ|x|, and not by d
        return sqrt(size * (4.0 / cloud.rows.shape[1])) + 1e-5
    return size * (1.0 if cloud.metric & SQUARED else 0.0)


@kernel
def load_rows(cloud: Cloud, points: Array, loaded: Array) -> None:
    """Fill the first rows of `loaded` (any, `loaded_width`) with (x, 1, |x|²), and then zeros."""
    d = cloud.rows.shape[1]
    for row in range(len(points)):
        prefetch_row(cloud.rows, points[min(row + 2, len(points) - 1)])
        size = load_row(cloud, points[row], cloud.origin, is_plain(cloud), loaded[row])
        loaded[row, d], loaded[row, d + 1] = 0.0 if is_by_axes(cloud) else 1.0, size


def loaded_width(d: int) -> int:
    return max(d + 2, padded(d))


@inline
def is_by_axes(cloud: Cloud) -> bool:
    return (cloud.metric == MANHATTAN) | (cloud.metric == HAMMING)


@inner
def sum_over_axes(
    cloud: Cloud, rows: Array, count: int, panel: Array, keys: Array, column: int, point: int
) -> None:
    """Fill `count` rows of `keys` from `column` on, as `tiles` says, and spoil up to ROWS more.

    WIDTH points from `point` on are fetched on the way.
    """
    d, size = cloud.rows.shape[1], cloud.rows.strides[0]
    coming = int64(cloud.rows.ctypes.data) + point * size
    last = coming + WIDTH * size - LINE * d
    for row in range(0, count, ROWS):
        if cloud.metric == MANHATTAN:
            add_gaps(rows, row, panel, d, keys, column, coming)
        elif cloud.metric == HAMMING:
            add_mismatches(rows, row, panel, d, keys, column, coming)
        else:
            add_products(rows, row, panel, d, keys, column, coming)
        coming = min(coming + LINE * d, last)


@kernel
def sum_over_panels(cloud: Cloud, loaded: Array, count: int, panels: Array, keys: Array) -> None:
    """`sum_over_axes`, for places that lie in `panels` (k / WIDTH, d + 1, WIDTH)."""
    for panel in range(len(panels)):
        sum_over_axes(cloud, loaded, count, panels[panel], keys, panel * WIDTH, 0)


@inline
def as_jaccard(counts: Lanes, both_sizes: Lanes) -> Lanes:
    """From the counts of what is in only one of two sets, its share of their union."""
    return (counts + counts) / max(counts + both_sizes, 1.0)


@kernel
def finish_keys(
    cloud: Cloud, points: Array, loaded: Array, places: Array, sizes: Array, keys: Array
) -> None:
    """Turn sums into `keys` (points, k padded), and replace the blurred ones by exact ones.

    `sizes` (k padded,) are the squared lengths of the places.
    """
    for row in range(len(points)):
        size = loaded[row, cloud.rows.shape[1] + 1]
        limit = error_size(cloud, spread(size)) * BLURRED + TINY
        for first in range(0, len(places), LANES):
            own = load(keys, row, first)
            if cloud.metric == JACCARD:  # whose counts are exact
                shares = as_jaccard(own, load(sizes, 0, first) + size)
                store(keys, row, first, where(own <= FARTHEST, shares, own))
                continue
            mask = bits(own <= limit)
            while mask:
                place, mask = first + lowest_bit(mask), mask & (mask - 1)
                keys[row, place] = in_units(cloud, exact_key(cloud, points[row], places, place))


@kernel
def to_costs(metric: int, weights: Array, keys: Array) -> None:
    """Turn true keys into weighted costs."""
    for point in range(len(keys)):
        keys[point] = weights[point] * cost_of(metric, keys[point])


@kernel
def find_factors(rows: Array, factor: Array) -> None:
    """Fill `factor` with the inverse length of each row; with infinity where that underflows."""
    for point in range(len(rows)):
        row, total = rows[point], 0.0
        for axis in range(len(row)):
            total += float64(row[axis]) * float64(row[axis])
        factor[point] = 1.0 / math.sqrt(total) if total > 1e-280 else np.inf
