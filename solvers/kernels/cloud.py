"""Points in many dimensions, and the keys of a block of them to many places at once.

The rows stay as the user gave them. A block is *loaded* into single precision, centred and scaled,
as the rows (x, 1, |x|²). Times the columns (-2c, |c|², 1) of some places, that is the matrix of
|x - c|². Manhattan and Hamming distances have a loop of their own.

A key in a block is in the cloud's `unit`, and is *rough*: it may be off by a share of |x|² + |c|²,
or be too low where a value was clipped. `exact_key` settles what that leaves in doubt.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import float64, inline, kernel, use_widest_vectors
from locant.solvers.kernels.lanes import (
    LANES,
    TILE,
    add_gaps,
    add_mismatches,
    lanes_within,
    prefetch,
)
from locant.solvers.kernels.masks import lowest_bit
from locant.solvers.kernels.space import HAMMING, JACCARD, MANHATTAN, SQUARED, cost_of

LARGEST = 2.0**50  # a loaded value is clipped here, so that no sum of squares overflows
SMALLEST = 2.0**-40  # and dropped below this, since subnormal squares are very slow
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
    row, other, factor, total = cloud.rows[point], places[place], factor_of(cloud, point), 0.0
    if cloud.metric & SQUARED:
        for axis in range(len(row)):
            gap = row[axis] * factor - other[axis]
            total += gap * gap
        return total
    if cloud.metric == HAMMING:
        for axis in range(len(row)):
            total += 1.0 if row[axis] != other[axis] else 0.0
        return total / len(row)
    for axis in range(len(row)):
        total += abs(row[axis] - other[axis])
    if cloud.metric != JACCARD or total == 0.0:
        return total
    shared = 0.0
    for axis in range(len(row)):
        shared += row[axis] * other[axis]
    return total / (total + shared)


@inline
def in_units(cloud: Cloud, key: float) -> float:
    return min(key * cloud.unit, FARTHEST)


@inline
def rounding_of(cloud: Cloud) -> float:
    """A rough key k is at most this times |x|² + k above the true one.

    A sum of d + 2 terms, whose sizes add up to 2(|x|² + |c|²), errs by d + 2 roundings of that
    (Higham 2002, section 3.1); loading adds two; and |c|² <= 2|x|² + 2k.
    """
    return 6 * (cloud.rows.shape[1] + 4) * 2.0**-24


@inline
def in_range(loaded: float) -> np.float32:
    value, largest = np.float32(loaded), np.float32(LARGEST)
    value = value if value < largest else largest
    value = value if value > -largest else -largest
    return value if abs(value) > np.float32(SMALLEST) else np.float32(0.0)


@inline
def load_row(cloud: Cloud, point: int, origin: Array, into: Array) -> float:
    """Fill the first d of `into` with a point as seen from `origin`. Returns its squared length."""
    row, factor, size = cloud.rows[point], factor_of(cloud, point), np.float32(0.0)
    for axis in range(len(row)):
        value = in_range((row[axis] * factor - origin[axis]) * cloud.scale)
        into[axis] = value
        size += value * value
    return float64(size)


@kernel
def load(cloud: Cloud, points: Array, loaded: Array) -> None:
    """Fill the first rows of `loaded` (any, d + 2). The last column is what errors grow with."""
    use_widest_vectors()
    d = cloud.rows.shape[1]
    for row in range(len(points)):
        prefetch(cloud.rows, points[min(row + 2, len(points) - 1)])
        size = load_row(cloud, points[row], cloud.origin, loaded[row])
        if cloud.metric == MANHATTAN:
            size = math.sqrt(size * d) / d + 1e-5  # it errs by one rounding of Σ|x|, and not by d
        loaded[row, d], loaded[row, d + 1] = 1.0, 0.0 if cloud.metric == HAMMING else size


@kernel
def sum_over_axes(metric: int, loaded: Array, count: int, panels: Array, keys: Array) -> None:
    """Fill `count` rows of `keys` for Manhattan or Hamming, and spoil the rest of their tile.

    `panels` (k / 16, d + 1, 16) holds the places 16 at a time, and then what to add to their keys.
    """
    for panel in range(len(panels)):
        for row in range(0, count, TILE):
            if metric == MANHATTAN:
                add_gaps(loaded, row, panels[panel], keys, panel * LANES)
            else:
                add_mismatches(loaded, row, panels[panel], keys, panel * LANES)


@kernel
def as_jaccard(loaded: Array, sizes: Array, keys: Array) -> None:
    """Turn the counts in `keys`, of what is in only one of two sets, into shares of their union.

    `sizes` (k,) are those of the places. The counts are exact, so `loaded` then shows no error.
    """
    for row in range(len(keys)):
        own, counts = loaded[row, -1], keys[row]
        for place in range(len(sizes)):
            both = max(counts[place] + own + sizes[place], np.float32(1.0))
            counts[place] = (counts[place] + counts[place]) / both
        loaded[row, -1] = 0.0


@kernel
def sharpen(cloud: Cloud, points: Array, loaded: Array, places: Array, keys: Array) -> None:
    """Replace the blurred ones among `keys` (points, k) by exact ones."""
    for row in range(len(points)):
        limit = BLURRED * loaded[row, -1] + TINY
        for first in range(0, keys.shape[1], LANES):
            mask = lanes_within(keys, row, first, limit)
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
