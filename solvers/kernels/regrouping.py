"""Hartigan's moves in many dimensions, a batch of points at a time so that threads can share them.

Each point of a batch *proposes* a move among its options while the means stand still. The moves
are *admitted* in order, and then the means *follow*. A batch is a small part of every cluster, so
this is nearly as if the points moved one by one. Above a temperature of zero it is annealing.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.chance import uniform_at
from locant.solvers.kernels.cloud import (
    LARGEST,
    TINY,
    Cloud,
    as_loaded,
    exact_key,
    factor_of,
    is_plain,
    load_row,
    squared_gap,
)
from locant.solvers.kernels.jit import float64, inline, int64, kernel, uint64, use_widest_vectors
from locant.solvers.kernels.lanes import LANES, load_rest, prefetch_row, store
from locant.solvers.kernels.locate import SHORTEST_MEAN
from locant.solvers.kernels.space import SPHERICAL
from locant.solvers.kernels.transfers import is_last, marginal_key

RUN = 16  # points in a row that are in one batch, so that memory is read in order
STAYS = -1
NOBODY = -1
MOST_CHURN = 0.1  # once this share of a cluster has come or gone, the batch's proposals are stale
BLURRED = 1e-8  # a key below this share of |x|² is mostly the rounding of x to single precision
LONGEST_REST = 8.0  # sweeps
CLEARLY = 1.0 - 1e-5  # a move must gain more than that rounding


class Grouping(NamedTuple):
    fixed: int  # this many centers, the first, never move
    weights: Array  # (n,)
    label: Array  # (n,)
    options: Array  # (n, k) the centers that a point may have
    counts: Array  # (n,) how many
    rest: Array  # (n,) sweeps that a point sits out, since it is far from moving
    base: Array  # (p, d) where the center stood when its members were last counted
    offset: Array  # (p, d) Σ w (x - base) over its members
    total: Array  # (p,) Σ w
    mass: Array  # (p,) as `marginal_key` takes it
    position: Array  # (p, d)
    loaded: Array  # (p, d padded) the same, as the cloud loads a point


class Moves(NamedTuple):
    point: Array  # (k,)
    source: Array  # (k,) or NOBODY
    target: Array  # (k,)


@kernel
def propose(
    cloud: Cloud,
    state: Grouping,
    runs: Array,
    temperature: float,
    pace: float,
    salt: int,
    loaded: Array,
    targets: Array,
) -> None:
    """Fill `targets` (runs, RUN) for the points from each of `runs` on.

    `temperature` is in weighted keys. A sweep seldom changes a key by more than the share `pace`.
    `loaded` (1, d padded) is scratch, and ends with zeros.
    """
    use_widest_vectors()
    n, metric, to_key = len(state.label), cloud.metric, 1.0 / cloud.unit
    for run in range(len(runs)):
        for step in range(RUN):
            point, targets[run, step] = uint64(runs[run] + step), STAYS
            ahead = runs[min(run + (step + 2) // RUN, len(runs) - 1)] + (step + 2) % RUN
            if ahead < n and state.counts[ahead] > 1 and not state.rest[ahead]:
                prefetch_row(cloud.rows, ahead)
            if point >= uint64(n) or state.counts[point] < 2:
                continue
            if state.rest[point]:
                state.rest[point] -= 1
                continue
            own, weight = state.label[point], state.weights[point]
            if weight == 0.0 or (own >= state.fixed and is_last(state.mass[own], weight)):
                continue
            size = load_row(cloud, point, cloud.origin, is_plain(cloud), loaded[0])
            blurred = BLURRED * size + TINY if size < LARGEST * LARGEST else np.inf
            best, least, saving = int64(own), np.inf, 0.0
            for center in state.options[point, : state.counts[point]]:
                key = float64(squared_gap(loaded, 0, state.loaded, center))
                if key > blurred:
                    key *= to_key
                else:
                    key = exact_key(cloud, point, state.position, center)
                if center >= state.fixed:
                    signed = -weight if center == own else weight
                    key = marginal_key(metric, state.mass[center], signed, key)
                saving = key if center == own else saving
                key = np.inf if center == own else key
                best, least = int64(center) if key < least else best, min(key, least)
            loss = weight * (least - CLEARLY * saving)
            if loss >= 8.0 * temperature:
                margin = (loss - 4.0 * temperature) / (pace * weight * saving + 1e-300)
                state.rest[point] = int(min(margin, LONGEST_REST))
                continue
            if (
                temperature == 0.0
                or uniform_at(salt, point) * (1 + math.exp(loss / temperature)) < 1
            ):
                targets[run, step] = best


@kernel
def admit(state: Grouping, runs: Array, targets: Array, churn: Array, moves: Moves) -> int:
    """Relabel the points that may move, and list them. Returns how many. `churn` (p,) is all 0."""
    count = 0
    for run in range(len(runs)):
        for step in range(RUN):
            point, target = runs[run] + step, targets[run, step]
            if target == STAYS:
                continue
            source, weight = state.label[point], state.weights[point]
            stale = churn[source] > MOST_CHURN * state.total[source]
            stale |= churn[target] > MOST_CHURN * state.total[target]
            if stale or (source >= state.fixed and is_last(state.total[source], weight)):
                continue
            for center, change in ((int64(source), -weight), (int64(target), weight)):
                state.total[center] += change
                churn[center] += weight
            state.label[point] = target
            moves.point[count], moves.source[count], moves.target[count] = point, source, target
            count += 1
    return count


@kernel
def follow(
    cloud: Cloud, state: Grouping, moves: Moves, churn: Array, count: int, first: int, stop: int
) -> None:
    """Bring the centers from `first` to `stop` up to date, and clear their `churn`."""
    use_widest_vectors()
    for move in range(count):
        point = moves.point[move]
        for center, sign in ((moves.source[move], -1.0), (moves.target[move], 1.0)):
            if first <= center < stop:
                _add(cloud, state, point, center, sign * state.weights[point])
    for center in range(first, stop):
        if churn[center]:
            churn[center] = 0.0
            _locate(cloud, state, center)


@kernel
def regroup(cloud: Cloud, state: Grouping, first: int, stop: int) -> None:
    """Derive the clusters from `first` to `stop` from the labels, and put each at its mean."""
    use_widest_vectors()
    for center in range(first, stop):
        state.total[center] = 0.0
        for axis in range(state.base.shape[1]):
            state.base[center, axis], state.offset[center, axis] = state.position[center, axis], 0.0
    for point in range(len(state.label)):
        center = state.label[point]
        if first <= center < stop:
            state.total[center] += state.weights[point]
            _add(cloud, state, point, center, state.weights[point])
    for center in range(first, stop):
        _locate(cloud, state, center)


@inline
def _add(cloud: Cloud, state: Grouping, point: int, center: int, weight: float) -> None:
    row, factor = cloud.rows[point], factor_of(cloud, point)
    offset, base = state.offset[center], state.base[center]
    for axis in range(len(row)):
        offset[axis] += weight * (row[axis] * factor - base[axis])


@inline
def _locate(cloud: Cloud, state: Grouping, center: int) -> None:
    base, offset, position = state.base[center], state.offset[center], state.position[center]
    total, length = state.total[center], 1.0
    if center >= state.fixed and total > 0.0:
        share = 1.0 / total
        if cloud.metric & SPHERICAL:
            length = 0.0
            for axis in range(len(base)):
                length += (base[axis] + share * offset[axis]) ** 2
            length = math.sqrt(length)
        stretch = 1.0 / length
        for axis in range(len(base) if length > SHORTEST_MEAN else 0):
            position[axis] = stretch * (base[axis] + share * offset[axis])
    state.mass[center] = total * length
    for axis in range(0, len(base), LANES):
        own, origin = load_rest(state.position, center, axis), load_rest(cloud.origin, 0, axis)
        store(state.loaded, center, axis, as_loaded((own - origin) * cloud.scale))
