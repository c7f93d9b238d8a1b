"""The "allocate" step in many dimensions: each point's nearest center, from a block of keys."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.cloud import (
    FARTHEST,
    PADDING,
    TINY,
    Cloud,
    exact_key,
    in_units,
    rounding_of,
)
from locant.solvers.kernels.jit import inline, int64, kernel, uint64, use_widest_vectors
from locant.solvers.kernels.lanes import LANES, lanes_within, least_of
from locant.solvers.kernels.masks import lowest_bit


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


@kernel
def rank(
    cloud: Cloud,
    points: Array,
    loaded: Array,
    keys: Array,
    centers: Array,
    window: float,
    found: Array,
    ranking: Ranking,
) -> None:
    """Fill in `ranking` for some points, from their rough `keys` to `centers` (p, d).

    Each center that could be the nearest is measured exactly. The options are those within
    1 + `window` times its key. It spoils `keys`, and `found` (p,) is scratch.
    """
    use_widest_vectors()
    rounding, most = rounding_of(cloud), ranking.options.shape[1]
    for row in range(len(points)):
        point, size = uint64(points[row]), loaded[row, -1]
        level = max(least_of(keys, row), 0.0)
        level += rounding * (size + level)
        while True:
            limit = min(level + rounding * (size + level) + TINY, FARTHEST)
            count = _list_within(keys, row, min(max(limit, level * (1 + window)), FARTHEST), found)
            best, least = 0, np.inf
            for center in found[:count]:
                if keys[row, center] <= limit:
                    key = exact_key(cloud, point, centers, center)
                    keys[row, center] = in_units(cloud, key)
                    if key < least:
                        best, least = int64(center), key
            if in_units(cloud, least) <= level + TINY:
                break
            level = in_units(cloud, least)  # the least rough key was far too low
        if most:
            ranking.counts[point] = _keep_options(keys[row], found, count, ranking.options[point])
        keys[row, best] = PADDING
        second = max(least_of(keys, row), 0.0)
        ranking.label[point], ranking.key[point] = best, least
        ranking.second[point] = max(second / cloud.unit, least)
        if len(ranking.bound):
            ranking.bound[point] = max((second - rounding * (size + second) - TINY) / cloud.unit, 0)


@inline
def _list_within(keys: Array, row: int, limit: float, found: Array) -> int:
    count = 0
    for first in range(0, keys.shape[1], LANES):
        mask = lanes_within(keys, row, first, limit)
        while mask:
            found[uint64(count)], mask = first + lowest_bit(mask), mask & (mask - 1)
            count += 1
    return count


@inline
def _keep_options(keys: Array, found: Array, count: int, options: Array) -> int:
    """Of the `count` that were found, as many of the nearest as fit."""
    kept, worst, highest = min(count, len(options)), 0, np.float32(-np.inf)
    for place in range(kept):
        options[place] = found[place]
    for index in range(kept, count):
        if highest == -np.inf:
            for place in range(kept):
                key = keys[options[place]]
                worst, highest = (place, key) if key > highest else (worst, highest)
        if keys[found[index]] < highest:
            options[worst], highest = found[index], np.float32(-np.inf)
    return kept
