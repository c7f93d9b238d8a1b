"""The "locate" step of the continuous problems: the best center for one cluster.

Each routine takes the members' indices and the center's `position` (d,), and never raises the
cluster's cost. `scratch` is (4, max(n, m, d)).
"""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, kernel
from locant.solvers.kernels.sorting import weighted_select
from locant.solvers.kernels.space import (
    EUCLIDEAN,
    MANHATTAN,
    MEANS,
    SPHERICAL,
    SQHAVERSINE,
    Space,
    arc,
)

WEISZFELD_STEPS = 30  # at one call, as in Taillard's ALT
MOST_READ = 10_000_000  # coordinates in the steps of one call; a large cluster gets fewer steps
SHORTEST_MEAN = 1e-12  # of unit vectors, that still has a direction
WEISZFELD_GAIN = 1e-11  # a step that gains less than this share of the cost is the last


@inline
def locate_free(space: Space, members: Array, position: Array, scratch: Array, steps: int) -> bool:
    """The routine that suits the metric. Returns False if `steps` Weiszfeld steps were too few."""
    if space.metric & MEANS:
        locate_mean(space, members, position, scratch)
    elif space.metric == MANHATTAN:
        locate_median(space, members, position, scratch, 0, len(position))
    else:
        steps = min(steps, MOST_READ // (len(members) * (4 + len(position))) + 1)
        if space.metric == SQHAVERSINE:
            return _locate_on_globe(space, members, position, scratch, steps)
        return locate_weber(space, members, position, scratch, steps)
    return True


@kernel
def locate_each(
    space: Space, members: Array, starts: Array, positions: Array, scratch: Array
) -> None:
    """For k clusters, whose `members` go from one of `starts` (k + 1,) to the next."""
    for center in range(len(positions)):
        if starts[center] < starts[center + 1]:
            own = members[starts[center] : starts[center + 1]]
            locate_free(space, own, positions[center], scratch, WEISZFELD_STEPS)


@inner
def locate_mean(space: Space, members: Array, position: Array, scratch: Array) -> None:
    """Sums offsets from the old center, so that coincident points give their position exactly."""
    total, d = 0.0, len(position)
    if space.plane:
        dx, dy = 0.0, 0.0
        for point in members:
            weight = space.weights[point]
            total += weight
            dx += weight * (space.points[point, 0] - position[0])
            dy += weight * (space.points[point, 1] - position[1])
        position[0] += dx / total
        position[1] += dy / total
        return
    offset = scratch[0, :d]
    for axis in range(d):
        offset[axis] = 0.0
    for point in members:
        weight = space.weights[point]
        total += weight
        for axis in range(d):
            offset[axis] += weight * (space.points[point, axis] - position[axis])
    length, step = 0.0, 0.0
    for axis in range(d):
        step += abs(offset[axis])
        offset[axis] = position[axis] + offset[axis] / total
        length += offset[axis] * offset[axis]
    length = math.sqrt(length) if space.metric & SPHERICAL else 1.0
    # Where the members' directions cancel, any center is as good as another.
    for axis in range(d if step > 0.0 and length > SHORTEST_MEAN else 0):
        position[axis] = offset[axis] / length


@inner
def _locate_on_globe(
    space: Space, members: Array, position: Array, scratch: Array, steps: int
) -> bool:
    """Steps to the mean of the members' tangents, which lower the squared arcs (Karcher 1977).

    Returns whether they converged.
    """
    d = len(position)
    mean, offset = scratch[0, :d], scratch[1, :d]
    for _ in range(steps):
        total, cost, moved = 0.0, 0.0, 0.0
        for axis in range(d):
            mean[axis] = 0.0
        for point in members:
            weight, angle = space.weights[point], _offset(space, point, position, offset)
            total, cost = total + weight, cost + weight * angle * angle
            for axis in range(d):
                mean[axis] += weight * offset[axis]
        for axis in range(d):
            mean[axis] /= total
            moved += mean[axis] * mean[axis]
        if total * moved <= WEISZFELD_GAIN * cost or not _advance(
            False, position, mean, math.sqrt(moved)
        ):
            return True
    return False


@inner
def locate_median(
    space: Space, members: Array, position: Array, scratch: Array, first: int, stop: int
) -> None:
    """The weighted median of each coordinate in a range.

    One that is a median already stays, unless the space asks for `upper_medians`.
    """
    values, weights = scratch[0], scratch[1]
    for axis in range(first, stop):
        column, below, above, total = space.columns[axis], 0.0, 0.0, 0.0
        for point in members:
            weight = space.weights[point]
            total += weight
            below += weight if column[point] < position[axis] else 0.0
            above += weight if column[point] > position[axis] else 0.0
        slack = 1e-13 * total  # for the rounding of sums
        rises = above > 0.5 * total + (-slack if space.upper_medians else slack)
        if not rises and below <= 0.5 * total + slack:
            continue
        # Search the heavy side only, flipped so that values grow away from the center.
        sign, count = (1.0 if rises else -1.0), 0
        for point in members:
            values[count], weights[count] = sign * column[point], space.weights[point]
            count += sign * column[point] > sign * position[axis]
        need = (above if rises else below) - 0.5 * total + sign * slack * space.upper_medians
        position[axis] = sign * weighted_select(values, weights, count, need)


@inner
def locate_weber(space: Space, members: Array, position: Array, scratch: Array, steps: int) -> bool:
    """Weiszfeld steps towards the geometric median. Returns whether they converged.

    The nearest member, the anchor, enters each step exactly and not through its quadratic bound.
    So a step never divides by zero, leaves a data point that is not optimal, and lands exactly on
    one that is; on a data point it is the step of Vardi and Zhang. On a sphere it is taken in the
    tangent plane. Any step size below twice Weiszfeld's descends, and d / (d - 1) is Newton's for a
    round cluster.
    """
    d, flat = len(position), space.metric == EUCLIDEAN
    pull, to_anchor = scratch[0, :d], scratch[1, :d]
    freedom = d if flat else d - 1
    step_size = 1.8 if freedom <= 2 else freedom / (freedom - 1)
    for _ in range(steps):
        anchor = _nearest_member(space, members, position)
        if space.plane:
            cost, stiffness, held = _pull_in_plane(space, members, position, anchor, pull)
        else:
            cost, stiffness, held = _pull(space, members, position, anchor, pull, scratch[2, :d])
        _offset(space, anchor, position, to_anchor)
        length, step = 0.0, step_size / stiffness if stiffness > 0.0 else 0.0
        for axis in range(d):
            pull[axis] = step * pull[axis] - to_anchor[axis]  # from the anchor to the others' goal
            length += pull[axis] * pull[axis]
        length = math.sqrt(length)
        snaps = stiffness == 0.0 or length <= step * held
        share, moved = 0.0 if snaps else 1.0 - step * held / length, 0.0
        for axis in range(d):
            pull[axis] = to_anchor[axis] + share * pull[axis]
            moved += pull[axis] * pull[axis]
        if snaps:
            for axis in range(d):
                position[axis] = space.points[anchor, axis]
        elif not _advance(flat, position, pull, math.sqrt(moved)):
            return True
        if stiffness * moved <= WEISZFELD_GAIN * cost:
            return True
    return False


@inline
def _nearest_member(space: Space, members: Array, position: Array) -> int:
    nearest, least = members[0], np.inf
    for point in members:
        if space.plane:
            dx, dy = space.points[point, 0] - position[0], space.points[point, 1] - position[1]
            key = dx * dx + dy * dy
        else:
            key = 0.0
            for axis in range(len(position)):
                key += (space.points[point, axis] - position[axis]) ** 2
        if key < least and space.weights[point] > 0.0:
            nearest, least = point, key
    return nearest


@inline
def _pull_in_plane(
    space: Space, members: Array, position: Array, anchor: int, pull: Array
) -> tuple[float, float, float]:
    """`_pull` in two flat dimensions."""
    cost, stiffness, held, pull_x, pull_y = 0.0, 0.0, 0.0, 0.0, 0.0
    anchor_x, anchor_y = space.points[anchor, 0], space.points[anchor, 1]
    for point in members:
        x, y, weight = space.points[point, 0], space.points[point, 1], space.weights[point]
        dx, dy = x - position[0], y - position[1]
        distance = math.sqrt(dx * dx + dy * dy)
        on_anchor = ((x == anchor_x) & (y == anchor_y)) | (distance == 0.0)
        force = 0.0 if on_anchor else weight / distance
        held += weight if on_anchor else 0.0
        cost += weight * distance
        stiffness += force
        pull_x += force * dx
        pull_y += force * dy
    pull[0], pull[1] = pull_x, pull_y
    return cost, stiffness, held


@inline
def _pull(
    space: Space, members: Array, position: Array, anchor: int, pull: Array, offset: Array
) -> tuple[float, float, float]:
    """Sum into `pull` the weighted unit vectors to the members that are not on the anchor.

    Returns the cluster's cost, the sum of their weights over distances, and the anchor's weight.
    """
    cost, stiffness, held = 0.0, 0.0, 0.0
    for axis in range(len(pull)):
        pull[axis] = 0.0
    for point in members:
        weight, distance = space.weights[point], _offset(space, point, position, offset)
        cost += weight * distance
        on_anchor = True
        for axis in range(len(pull)):
            on_anchor &= space.points[point, axis] == space.points[anchor, axis]
        if on_anchor or distance == 0.0:
            held += weight
        else:
            stiffness += weight / distance
            for axis in range(len(pull)):
                pull[axis] += weight / distance * offset[axis]
    return cost, stiffness, held


@inline
def _offset(space: Space, point: int, position: Array, offset: Array) -> float:
    """Fill in the way from `position` to a point, a tangent on a sphere, and return its length."""
    key = 0.0
    for axis in range(len(offset)):
        offset[axis] = space.points[point, axis] - position[axis]
        key += offset[axis] * offset[axis]
    if space.metric == EUCLIDEAN:
        return math.sqrt(key)
    angle, sine = arc(math.sqrt(key)), math.sqrt(max(key * (1.0 - 0.25 * key), 0.0))
    stretch = angle / sine if sine > 0.0 else 0.0
    for axis in range(len(offset)):
        offset[axis] = stretch * (offset[axis] + 0.5 * key * position[axis])
    return angle


@inline
def _advance(flat: bool, position: Array, step: Array, length: float) -> bool:
    """Take a step, along the sphere if there is one. Returns False if rounding swallowed it."""
    keep, along = 1.0, 1.0
    if not flat and length > 0.0:
        keep, along = math.cos(length), math.sin(length) / length
    norm = 0.0
    for axis in range(len(position)):
        position[axis] = keep * position[axis] + along * step[axis]
        norm += position[axis] * position[axis]
    if not flat:
        for axis in range(len(position)):
            position[axis] /= math.sqrt(norm)
    return length * length > 1e-30 * norm
