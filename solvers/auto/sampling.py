"""Of very many points, a weighted sample is solved first, and its centers are the start.

Half of a point's chance goes by its weight, and half by its cost from the middle of them all. So a
few far points are not missed (Bachem, Lucic and Krause 2018).
"""

import math
import time

import numpy as np

from locant.instances.model import Array, Data, Instance
from locant.instances.model.arrays import row_blocks
from locant.instances.model.metrics import METRICS
from locant.solvers.auto import driver
from locant.solvers.auto.constraints import Kind, allowed, carried
from locant.solvers.auto.plan import Goal
from locant.solvers.auto.steps.aggregation import drawn
from locant.solvers.core.clock import seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.preparing import first_pass_seconds
from locant.solvers.core.solution import Solution
from locant.solvers.lagrangian.lagrangian_params import count_for

SHRINKING = 8  # a sample has at most one in so many points, and may have a sample of its own
POINTS = (60, 3000), (1500, 5000)  # the fewest, as ap + b; and the most, which leave about 0.1%
LEAST_POINTS = 30_000  # fewer have a good first solution at once
SHARE = 0.55  # of the time that a first pass over all the points leaves
LEAST_SHARE, LEAST_SECONDS = 0.4, 0.1  # whichever is less, even if the run then ends that much late
MOST_PASSES = 2  # as long as so many; with more time, the whole has its own trials
POINTS_A_SECOND = 100_000  # the most, so that there is time for trials
NARROW = 100  # dimensions; a point with more takes as long as several
TRIALS = (1, 4)  # without a time budget, and with one
GUESSED_P = 100  # where the number of centers is free


def solve(instance: Instance, goal: Goal, context: Context) -> Solution:
    left = seconds_left(context)
    if (count := _size(instance, goal, context)) and left > 0:
        seconds = _seconds(instance, left)
        with context.ledger.counting("start"):
            count = int(min(count, _affordable(instance, seconds)))
            sample, sites = _sample(instance, count, context.rng)
            (inner := context.aside()).deadline = time.perf_counter() + seconds
            found = solve(sample, Goal(bound=False, trials=TRIALS[context.timed]), inner)
        context.initial = sites[found.center_index] if instance.discrete else found.centers
        goal = goal._replace(started=True)
    return driver.solve(instance, goal, context)


def _seconds(instance: Instance, left: float) -> float:
    one_pass = first_pass_seconds(instance)
    spare = max(SHARE * (left - one_pass), min(LEAST_SHARE * left, LEAST_SECONDS))
    return min(spare, MOST_PASSES * one_pass) if math.isfinite(left) else left


def _affordable(instance: Instance, seconds: float) -> float:
    """The most points of a sample."""
    assert instance.points is not None
    width, (a, b) = max(instance.points.shape[1] / NARROW, 1.0), POINTS[0]
    return max(POINTS_A_SECOND * seconds / width, a * _centers(instance) + b / width)


def _centers(instance: Instance) -> int:
    return GUESSED_P if instance.any_p else instance.p


def _size(instance: Instance, goal: Goal, context: Context) -> int:
    """Of the sample; 0 for none."""
    p = _centers(instance)
    count = min(instance.n // SHRINKING, count_for(POINTS[1], p))
    large = instance.n >= LEAST_POINTS and count >= count_for(POINTS[0], p)
    able = (
        instance.points is not None
        and context.initial is None
        and (Kind.AGGREGATE | Kind.SAMPLE) in allowed(instance)
    )
    return count * (large and able and driver.chosen(instance, goal, context).samples)


def _sample(instance: Instance, count: int, rng: np.random.Generator) -> tuple[Instance, Array]:
    """And which of the sites it has."""
    assert instance.points is not None
    points, weights, fixed = instance.points, instance.point_weights, instance.fixed_sites
    middle, costs = np.median(points[:: len(points) // 101], axis=0), np.empty(len(points))
    for part in row_blocks(*points.shape):
        costs[part] = np.einsum("ij,ij->i", *(points[part] - middle,) * 2)
    costs = weights * (costs if METRICS[instance.metric].unsquared else np.sqrt(costs))
    chances = weights / (weights.sum() or 1.0) + costs / (costs.sum() or 1.0) + 1 / 20 / len(points)
    rows, shares = drawn(chances, count, rng)
    sites = (
        rows
        if instance.candidates is None
        else rng.permutation(instance.m)[: max(count, instance.p * (not instance.any_p))]
    )
    sites = np.append(fixed, np.setdiff1d(sites, fixed))
    own_sites = instance.discrete and (instance.candidates is not None or len(fixed))
    data = Data(
        **carried(instance, Kind.AGGREGATE | Kind.SAMPLE, sites),
        points=frozen(points[rows]),
        weights=weights[rows] * shares,
        candidates=instance.positions_at(sites) if own_sites else None,
        fixed=None
        if instance.fixed is None
        else np.arange(len(fixed))
        if instance.discrete
        else instance.fixed_positions,
    )
    return data.pose(*instance.question), sites
