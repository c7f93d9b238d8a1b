"""Moving single points between k-means clusters, with both means following at once (Hartigan).

This sees gains that location-allocation cannot, most of all in small clusters and many dimensions.
Above a temperature of zero it is simulated annealing.
"""

import math
from typing import NamedTuple

from locant.instances.model import Array
from locant.solvers.kernels.chance import uniform
from locant.solvers.kernels.jit import inline, kernel
from locant.solvers.kernels.locate import SHORTEST_MEAN
from locant.solvers.kernels.sorting import keep_least
from locant.solvers.kernels.space import SPHERICAL, Space, key_between


class Means(NamedTuple):
    fixed: int  # this many, the first, never move
    label: Array  # (n,)
    position: Array  # (p, d) the mean of the members
    mass: Array  # (p,) their weight; on a sphere, the length of their weighted sum
    options: Array  # (n, k) the clusters that a point may join
    chance: Array


@kernel
def list_options(
    space: Space, means: Means, neighbours: Array, keys: Array, start: int, stop: int
) -> None:
    """Give each of some points the nearest of its center's `neighbours` (p, any) as its options.

    `keys` (k,) is scratch.
    """
    for point in range(start, stop):
        options = means.options[point]
        for place in range(len(keys)):
            keys[place] = math.inf
        for center in neighbours[means.label[point]]:
            key = key_between(space, space.points, point, means.position, center)
            keep_least(options, keys, center, key)


@kernel
def transfer(space: Space, means: Means, temperature: float, start: int, stop: int) -> int:
    """Give the points from `start` to `stop` a turn. Changes `means`; returns how many moved."""
    moved = 0
    for point in range(start, stop):
        own, weight = means.label[point], space.weights[point]
        if weight == 0.0 or (own >= means.fixed and is_last(means.mass[own], weight)):
            continue
        saving = key_between(space, space.points, point, means.position, own)
        if own >= means.fixed:
            saving = marginal_key(space.metric, means.mass[own], -weight, saving)
        best, least = own, math.inf
        for other in means.options[point]:
            cost = key_between(space, space.points, point, means.position, other)
            if other >= means.fixed:
                cost = marginal_key(space.metric, means.mass[other], weight, cost)
            if cost < least and other != own:
                best, least = other, cost
        loss = weight * (least - saving * (1.0 - 1e-12))
        if loss >= 10.0 * temperature:
            continue
        if temperature > 0.0 and uniform(means.chance) * (1.0 + math.exp(loss / temperature)) > 1.0:
            continue
        _weigh(space, means, point, own, -weight)
        _weigh(space, means, point, best, weight)
        means.label[point] = best
        moved += 1
    return moved


@inline
def is_last(mass: float, weight: float) -> bool:
    """Whether a cluster would be left with no mass if a member went."""
    return mass - weight <= 1e-9 * weight


@inline
def marginal_key(metric: int, mass: float, weight: float, key: float) -> float:
    """What a point adds to a cluster, for a unit of its weight, once the center has followed it.

    `weight` is negative for a member that leaves. With the mass M and the key k, it is

        k M / (M + w)                                 for a mean (Hartigan and Wong 1979)
        2 k M / (M + w + √((M + w)² - M w k))         on a sphere, where M is |Σ w x|
    """
    after = mass + weight
    if metric & SPHERICAL:
        after = 0.5 * (after + math.sqrt(max(after * after - mass * weight * key, 0.0)))
    return key * mass / after


@inline
def _weigh(space: Space, means: Means, point: int, center: int, weight: float) -> None:
    means.mass[center] += weight
    if center >= means.fixed:
        share, position = weight / means.mass[center], means.position[center]
        for axis in range(len(position)):
            position[axis] += share * (space.points[point, axis] - position[axis])
        if space.metric & SPHERICAL:
            length = 0.0
            for axis in range(len(position)):
                length += position[axis] * position[axis]
            length = math.sqrt(length)
            means.mass[center] *= length
            for axis in range(len(position)):
                position[axis] /= max(length, SHORTEST_MEAN)
