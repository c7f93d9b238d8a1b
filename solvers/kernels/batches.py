"""The two nearest centers of a batch of points, a center at a time.

That vectorises, and reads a matrix along its rows. Among many centers an index is quicker.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.centers import CLOSED, Centers, two_nearest
from locant.solvers.kernels.jit import inline, uint64
from locant.solvers.kernels.lanes import LANES, Lanes, absolute, aligned, load, spread, store, where
from locant.solvers.kernels.space import NETWORK, SQUARED, Space, key_to

AT_ONCE = 256  # points
MOST_SCANNED = 256  # centers, if they have an index


class Batch(NamedTuple):
    nearest: Array  # (2, AT_ONCE) the two centers; p where there is none
    keys: Array  # (3, AT_ONCE) to those, and to the center in hand
    columns: Array  # (d, AT_ONCE) the points' coordinates; d is 0 without a tree


def new_batch(space: Space) -> Batch:
    rows = aligned(3 + (space.points.shape[1] if space.tree.depth else 0), AT_ONCE, np.float64)
    return Batch(aligned(2, AT_ONCE, np.uint32), rows[:3], rows[3:])


@inline
def axis_keys(space: Space, gaps: Lanes) -> Lanes:
    """What the gaps along one axis add to a key, in a space with a tree."""
    return gaps * gaps if space.metric & SQUARED else absolute(gaps)


@inline
def rank_batch(space: Space, centers: Centers, points: Array, batch: Batch) -> None:
    """Fill the first columns of `batch`, for up to AT_ONCE points."""
    nearest, keys, columns, p = batch.nearest, batch.keys, batch.columns, len(centers.site)
    indexed = len(space.shortlist.first) > 0 or (centers.depth > 0 and p > MOST_SCANNED)
    if indexed or space.metric == NETWORK:
        for k in range(uint64(len(points))):
            nearest[0, k], keys[0, k], nearest[1, k], keys[1, k] = two_nearest(
                space, centers, points[k]
            )
        return
    for k in range(uint64(len(points))):
        nearest[0, k], keys[0, k], nearest[1, k], keys[1, k] = p, np.inf, p, np.inf
        for axis in range(uint64(len(columns))):
            columns[axis, k] = space.points[points[k], axis]
    for center in range(uint64(p)):
        if centers.site[center] == CLOSED:
            continue
        for k in range(uint64(0 if len(columns) else len(points))):
            keys[2, k] = key_to(space, points[k], centers.position, center, centers.site[center])
        for first in range(0, len(points), LANES):
            key = spread(0.0) if len(columns) else load(keys, 2, first)
            for axis in range(uint64(len(columns))):
                key = key + axis_keys(
                    space, load(columns, axis, first) - centers.position[center, axis]
                )
            least, second, best = (
                load(keys, 0, first),
                load(keys, 1, first),
                load(nearest, 0, first),
            )
            loser = where(key < least, best, center)
            store(nearest, 1, first, where(key < second, loser, load(nearest, 1, first)))
            store(nearest, 0, first, where(key < least, center, best))
            store(keys, 0, first, min(key, least))
            store(keys, 1, first, min(max(key, least), second))
