"""What a second center would gain in each cluster of a cloud, by a few steps of 2-means."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.chance import uniform_at
from locant.solvers.kernels.cloud import Cloud, load_row, squared_gap
from locant.solvers.kernels.jit import inline, kernel, use_widest_vectors

STEPS = 4


@kernel
def halve(
    cloud: Cloud,
    weights: Array,
    members: Array,
    starts: Array,
    centers: Array,
    salt: int,
    scratch: Array,
    halves: Array,
    gains: Array,
) -> None:
    """Fill `halves` (k, 2, d) and `gains` (k,), in weighted keys, for k `centers`.

    Cluster j is members[starts[j] : starts[j + 1]]. `scratch` (most + 4, d padded) is all 0, and a
    cluster with more than `most` members is judged by so many.
    """
    use_widest_vectors()
    means, sums, loaded = scratch[:2], scratch[2:4], scratch[4:]
    for center in range(len(centers)):
        everyone = members[starts[center] : starts[center + 1]]
        own, whole = everyone[:: len(everyone) // len(loaded) + 1], 0.0
        for point in everyone:
            whole += weights[point]
        cost, judged, drawn = 0.0, 0.0, 0
        for row in range(len(own)):
            weight = weights[own[row]]
            mass = weight * load_row(cloud, own[row], centers[center], False, loaded[row])
            cost, judged = cost + mass, judged + weight
            drawn = row if uniform_at(salt, own[row]) * cost < mass else drawn
        # The first cut is at right angles to a costly member, and through the center.
        for axis in range(loaded.shape[1]):
            means[0, axis], means[1, axis] = loaded[drawn, axis], -loaded[drawn, axis]
        gain = 0.0
        for _ in range(STEPS if cost > 0.0 else 0):
            gain = _step(weights, own, judged, loaded, means, sums)
        gains[center] = gain * whole / cloud.unit
        for side in range(2):
            for axis in range(centers.shape[1]):
                halves[center, side, axis] = centers[center, axis] + means[side, axis] / cloud.scale


@inline
def _step(
    weights: Array, own: Array, judged: float, loaded: Array, means: Array, sums: Array
) -> float:
    """Returns the gain of the two new means over one, for a unit of weight."""
    for axis in range(sums.shape[1]):
        sums[0, axis] = sums[1, axis] = 0.0
    first, second = 0.0, 0.0
    for row in range(len(own)):
        side = squared_gap(loaded, row, means, 1) < squared_gap(loaded, row, means, 0)
        share, total, point = weights[own[row]] / judged, sums[1 if side else 0], loaded[row]
        first, second = first + share * (not side), second + share * side
        for axis in range(len(point)):
            total[axis] += np.float32(share) * point[axis]
    if min(first, second) < 1e-20:
        return 0.0
    for axis in range(sums.shape[1]):
        means[0, axis], means[1, axis] = sums[0, axis] / first, sums[1, axis] / second
    return first * second * squared_gap(means, 0, means, 1)
