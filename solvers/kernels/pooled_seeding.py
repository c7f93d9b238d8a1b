"""Choosing first centers in many dimensions, from a pool of sites whose keys are found at once.

The pool's points are drawn in proportion to their mass, which only falls as centers are chosen.
Taking each with the chance (its mass now) / (its mass then) is the same as drawing it anew.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, kernel
from locant.solvers.kernels.seeding import FARTHEST, WEIGHTED
from locant.solvers.kernels.space import MEANS, SQUARED, cost_of

CHOICE = np.dtype([("chosen", np.int64), ("trials", np.int64), ("gain", np.float64)])


class Pool(NamedTuple):
    point: Array  # (b,) that was drawn
    site: Array  # (b,) at it, or the nearest
    need: Array  # (b,) the mass that it must still have
    keys: Array  # (b, n) from its site, in the cloud's unit


class PooledSeeding(NamedTuple):
    metric: int
    unit: float
    rule: int
    weights: Array  # (n,)
    key: Array  # (n,) to the nearest center, as in `keys`
    site: Array  # (p,) the centers
    taken: Array  # (m,)
    best: Array  # (n,) the keys from the best trial for the next center
    choice: Array  # (1,) of CHOICE


@inline
def mass_of(state: PooledSeeding, point: int) -> float:
    """A point's claim to the next center."""
    cost = cost_of(state.metric, state.key[point] / state.unit)
    return state.weights[point] * (1.0 if state.rule == WEIGHTED and cost else cost)


@kernel
def find_masses(state: PooledSeeding, masses: Array) -> None:
    for point in range(len(masses)):
        masses[point] = mass_of(state, point)


@kernel
def choose(state: PooledSeeding, pool: Pool, trials: int) -> None:
    """Choose centers, each the best of `trials`, until there are p or the pool is used up."""
    choice = state.choice[0]
    for turn in range(len(pool.point)):
        drawn = _heaviest(state, pool) if state.rule == FARTHEST else turn
        mass = mass_of(state, pool.point[drawn])
        if choice.chosen == len(state.site):
            return
        if mass < pool.need[drawn] or mass == 0.0 or state.taken[pool.site[drawn]]:
            continue
        keys = pool.keys[drawn]
        gain = _gain(state, keys) if trials > 1 else 0.0
        if choice.trials == 0 or gain > choice.gain:
            state.site[choice.chosen], choice.gain = pool.site[drawn], gain
            for point in range(len(keys)):
                state.best[point] = keys[point]
            # The point has had its turn, even if its site is too far to lower its cost.
            state.best[pool.point[drawn]] = 0.0
        choice.trials += 1
        if choice.trials >= trials:
            for point in range(len(keys)):
                old, new = state.key[point], state.best[point]
                state.key[point] = new if new < old else old
            state.taken[state.site[choice.chosen]] = True
            choice.chosen, choice.trials = choice.chosen + 1, 0


@inline
def _heaviest(state: PooledSeeding, pool: Pool) -> int:
    best, most = 0, 0.0
    for drawn in range(len(pool.point)):
        mass = mass_of(state, pool.point[drawn])
        if mass > most:
            best, most = drawn, mass
    return best


@inline
def _gain(state: PooledSeeding, keys: Array) -> float:
    """Only for comparing trials, so an angle counts as its chord, and nothing is floored."""
    gain = 0.0
    if state.metric & (SQUARED | MEANS) == SQUARED:
        for point in range(len(keys)):
            saved = math.sqrt(state.key[point]) - math.sqrt(keys[point])
            gain += state.weights[point] * (saved if saved > 0 else np.float32(0.0))
    else:
        for point in range(len(keys)):
            saved = state.key[point] - keys[point]
            gain += state.weights[point] * (saved if saved > 0 else np.float32(0.0))
    return gain
