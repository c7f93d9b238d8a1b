"""`auto`'s k-means in many dimensions: annealing and relocation, on growing samples."""

import math
import time
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.wide_parameters import WIDE_MEANS
from locant.solvers.core.blocks import positions_in, seconds_of_a_pass
from locant.solvers.core.clock import check_time, followed_by, needed, optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.wide.means import Means
from locant.solvers.wide.problem import Centers, WideProblem, importance, sample_of, seeded
from locant.solvers.wide.relocation import relocate


class Schedule(NamedTuple):
    rounds: int = WIDE_MEANS.rounds
    heat: float = WIDE_MEANS.first_heat
    forced: int = 0  # centers that the first round moves, whatever it costs


def first(problem: WideProblem, initial: Array | None, context: Context) -> Centers:
    """From the `initial` positions, or else from k-means++ on a sample."""
    positions = sampled_means(problem, context) if initial is None else initial
    return _annealed(Means(problem, positions, context), Schedule(), context)


def trial(problem: WideProblem, best: Centers, effort: int, context: Context) -> Centers:
    """Shake the best solution up and anneal it: with large clusters, first on a sample."""
    schedule, positions = _hot_schedule(problem, effort, context), best.positions
    size = WIDE_MEANS.trial_sample * problem.p << effort
    if WIDE_MEANS.least_shrinking * size <= problem.n:
        with context.leaving(1 - WIDE_MEANS.samples_share):
            positions = _on_sample(
                problem, importance(problem, context), size, positions, schedule, context
            )
        schedule = Schedule()
    return _annealed(Means(problem, positions, context), schedule, context)


def other_means(problem: WideProblem, positions: Array, size: int, context: Context) -> Array:
    """Good means for a sample of some size, which are in part not those at `positions`."""
    schedule = _hot_schedule(problem, 0, context)
    return _on_sample(problem, importance(problem, context), size, positions, schedule, context)


def sampled_means(problem: WideProblem, context: Context, rounds: int = WIDE_MEANS.rounds) -> Array:
    """Positions that are good for ever larger samples, in time for the passes over all points."""
    n, p, (a_center, least) = problem.n, problem.p, WIDE_MEANS.first_sample
    pass_seconds, own = seconds_of_a_pass(problem.points, p, context), context.aside()
    own.deadline = time.perf_counter() + _sampling_seconds(seconds_left(context), pass_seconds)

    def affordable(passes: float) -> int:
        """The points that the remaining time allows so many passes over."""
        return int(min(max(seconds_left(own), 0.0) / (passes * pass_seconds + 1e-12), 1.0) * n)

    size = min(a_center * p + least, max(affordable(WIDE_MEANS.passes_a_sample), 2 * p))
    if WIDE_MEANS.least_shrinking * size > n:
        return _seeds(problem, pass_seconds, own)
    # Finding the far points takes as long as a pass to 64 centers would.
    in_time = affordable(min(64 / p, 1) / WIDE_MEANS.sample_share) == n
    chances = importance(problem, own) if in_time else problem.weights / problem.weights.sum()
    with own.leaving(1 - WIDE_MEANS.sample_share):
        sample = sample_of(problem, chances, size, own)
        positions = _seeds(sample, pass_seconds * size / n, own)
    while affordable(WIDE_MEANS.passes_a_sample) > size:
        following = WIDE_MEANS.growth * size
        goes_on = WIDE_MEANS.least_shrinking * following <= n
        with own.leaving(1 - WIDE_MEANS.sample_share if goes_on else 0.0):
            positions = _on_sample(problem, chances, size, positions, Schedule(rounds), own)
        if not goes_on:
            return positions
        size = following
    # Means of many points, in one round, are better than those of few after many rounds.
    size = max(affordable(2.0), min(WIDE_MEANS.growth * p, n))
    return _on_sample(problem, chances, size, positions, Schedule(rounds), own)


def _sampling_seconds(left: float, pass_seconds: float) -> float:
    """A round on all the points is worth more than any sample, if there is time for two passes."""
    reserved = WIDE_MEANS.passes_a_round * pass_seconds
    if left > reserved + pass_seconds / 3:
        return min(WIDE_MEANS.samples_share * left, left - reserved)
    share, seconds = WIDE_MEANS.overtime
    return max(left - 1.1 * pass_seconds, share * pass_seconds, min(pass_seconds / 2, seconds))


def _seeds(problem: WideProblem, pass_seconds: float, context: Context) -> Array:
    """A draw for each center takes about a pass and a half."""
    affordable = seconds_left(context) / (1.5 * pass_seconds + 1e-9)
    trials = max(int(min(affordable, 2 + math.log(problem.p))), 1)
    chosen = seeded(problem, trials, context)
    return np.concatenate([problem.fixed_positions, positions_in(problem.points, chosen)])


def _hot_schedule(problem: WideProblem, effort: int, context: Context) -> Schedule:
    forced = 1 + int(context.rng.integers(1 + int(WIDE_MEANS.forced_share * problem.p)))
    return Schedule(WIDE_MEANS.rounds << effort, context.rng.uniform(*WIDE_MEANS.heat), forced)


def _on_sample(
    problem: WideProblem,
    chances: Array,
    size: int,
    positions: Array,
    schedule: Schedule,
    context: Context,
) -> Array:
    own = context.aside()
    means = Means(sample_of(problem, chances, size, own), positions, own)
    _annealed(means, schedule, own, last_pass=False)
    means.locate(own)
    return means.state.position


def _annealed(
    means: Means, schedule: Schedule, context: Context, last_pass: bool = True
) -> Centers:
    """The best solution that a pass finds. It cools faster if the rounds do not fit the time."""
    best, (fewest, most) = means.centers(), WIDE_MEANS.sweeps
    context.report(best.cost)
    sweeps = min(fewest + means.problem.p // 100, most)
    gap, key = means.usual_keys()
    hottest = min(schedule.heat * gap, WIDE_MEANS.hottest) * key
    rounds, forced, round_seconds, done = (
        schedule.rounds,
        schedule.forced,
        2 * means.pass_seconds,
        0,
    )
    while done < rounds and best.cost:
        started, before = time.perf_counter(), means.cost
        rounds = min(
            rounds, done + max(int(min(seconds_left(context) / round_seconds + 0.5, rounds)), 1)
        )
        left = rounds - done - 1
        progress = (done + np.arange(1, sweeps + 1) / sweeps) / rounds
        warmth = np.maximum(1 - progress / WIDE_MEANS.cooling_share, 0.0) * (left > 0)
        with followed_by(1.1 * means.pass_seconds * (last_pass or left > 0), context):
            if context.expired():
                break
            with needed(context):
                moved = means.anneal(hottest * warmth, context)
            with optional(context):
                if left >= 2:
                    check_time(context)
                    boldness = 1 + (WIDE_MEANS.boldness - 1) * min(2 * warmth[-1], 1)
                    moved += relocate(means, boldness, forced, context)
        if not (last_pass or left):
            break
        with needed(context):
            means.allocate(context)
        if means.cost < best.cost:
            best = means.centers()
            context.report(best.cost)
        if not moved and means.cost >= before:
            break
        forced, round_seconds, done = 0, time.perf_counter() - started, done + 1
    return best
