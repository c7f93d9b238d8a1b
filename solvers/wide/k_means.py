"""k-means in many dimensions: annealing and relocation, on growing samples."""

import math
import time
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import positions_in, seconds_of_a_pass
from locant.solvers.core.clock import check_time, followed_by, needed, optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.wide.means import Means
from locant.solvers.wide.problem import Centers, WideProblem, importance, sample_of, seeded
from locant.solvers.wide.relocation import relocate

# Points in the first sample, a center: enough for k-means++ to find the clusters.
FIRST_SAMPLE = (16, 1000)
# Each sample is this many times the last, so that all together cost less than the whole.
GROWTH = 4
# A sample must be this many times smaller than the whole.
LEAST_SHRINKING = 2.5
# Points a center in a later trial's sample, doubled with effort.
TRIAL_SAMPLE = 100
# The share of the time that all the samples may take.
SAMPLES_SHARE = 0.55
# The share of what is left of that for seeding, and for a sample that is not the last.
SAMPLE_SHARE = 0.35
# A sample gets its rounds only if there is time for this many passes over it.
PASSES_A_SAMPLE = 8.0
# The passes' time that a first pass over all the points and one round need.
PASSES_A_ROUND = 2.6
# If a pass fills the budget, the samples still get this share of one; or half of one, up to these
# seconds. Random points as centers can cost 70% more than their means.
OVERTIME = (0.08, 0.1)
# Rounds on each sample and on the whole; in a trial, doubled with effort.
ROUNDS = 6
# Sweeps in a round: from the first, one more for each 100 centers, up to the second. They then
# take about as long as the pass, without which their options would go stale.
SWEEPS = (4, 9)
# The first temperature of the first solution, as a share of a point's usual gap between its two
# nearest centers.
FIRST_TEMPERATURE = 0.4
# The same for a trial, which is longer and so gains from more.
TEMPERATURE = (0.5, 1.6)
# The most, as a share of a point's mean cost: far clusters have gaps that no move should cross.
HOTTEST = 0.5
# The share of the rounds by which the temperature has fallen to 0.
COOLING_SHARE = 0.85
# While it is warm, a center moves if it gains 1 / this of what it loses. The neighbours make up
# the rest; at 2 they no longer do.
BOLDNESS = 1.3
# A trial begins by moving one center, and up to this share of the others, whatever it costs.
FORCED_SHARE = 0.04


class Schedule(NamedTuple):
    rounds: int = ROUNDS
    temperature: float = FIRST_TEMPERATURE
    forced: int = 0  # centers that the first round moves, whatever it costs


def first(problem: WideProblem, initial: Array | None, context: Context) -> Centers:
    """From the `initial` positions, or else from k-means++ on a sample."""
    positions = sampled_means(problem, context) if initial is None else initial
    return _annealed(Means(problem, positions, context), Schedule(), context)


def trial(problem: WideProblem, best: Centers, effort: int, context: Context) -> Centers:
    """Shake the best solution up and anneal it: with large clusters, first on a sample."""
    schedule, positions = _hot_schedule(problem, effort, context), best.positions
    size = TRIAL_SAMPLE * problem.p << effort
    if LEAST_SHRINKING * size <= problem.n:
        with context.leaving(1 - SAMPLES_SHARE):
            positions = _on_sample(
                problem, importance(problem, context), size, positions, schedule, context
            )
        schedule = Schedule()
    return _annealed(Means(problem, positions, context), schedule, context)


def other_means(problem: WideProblem, positions: Array, size: int, context: Context) -> Array:
    """Good means for a sample of some size, which are in part not those at `positions`."""
    schedule = _hot_schedule(problem, 0, context)
    return _on_sample(problem, importance(problem, context), size, positions, schedule, context)


def sampled_means(problem: WideProblem, context: Context, rounds: int = ROUNDS) -> Array:
    """Positions that are good for ever larger samples, in time for the passes over all points."""
    n, p, (a_center, least) = problem.n, problem.p, FIRST_SAMPLE
    pass_seconds, own = seconds_of_a_pass(problem.points, p, context), context.aside()
    own.deadline = time.perf_counter() + _sampling_seconds(seconds_left(context), pass_seconds)

    def affordable(passes: float) -> int:
        """The points that the remaining time allows so many passes over."""
        return int(min(max(seconds_left(own), 0.0) / (passes * pass_seconds + 1e-12), 1.0) * n)

    size = min(a_center * p + least, max(affordable(PASSES_A_SAMPLE), 2 * p))
    if LEAST_SHRINKING * size > n:
        return _seeds(problem, pass_seconds, own)
    # Finding the far points takes as long as a pass to 64 centers would.
    in_time = affordable(min(64 / p, 1) / SAMPLE_SHARE) == n
    chances = importance(problem, own) if in_time else problem.weights / problem.weights.sum()
    with own.leaving(1 - SAMPLE_SHARE):
        sample = sample_of(problem, chances, size, own)
        positions = _seeds(sample, pass_seconds * size / n, own)
    while affordable(PASSES_A_SAMPLE) > size:
        following = GROWTH * size
        goes_on = LEAST_SHRINKING * following <= n
        with own.leaving(1 - SAMPLE_SHARE if goes_on else 0.0):
            positions = _on_sample(problem, chances, size, positions, Schedule(rounds), own)
        if not goes_on:
            return positions
        size = following
    # Means of many points, in one round, are better than those of few after many rounds.
    size = max(affordable(2.0), min(GROWTH * p, n))
    return _on_sample(problem, chances, size, positions, Schedule(rounds), own)


def _sampling_seconds(left: float, pass_seconds: float) -> float:
    """A round on all the points is worth more than any sample, if there is time for two passes."""
    reserved = PASSES_A_ROUND * pass_seconds
    if left > reserved + pass_seconds / 3:
        return min(SAMPLES_SHARE * left, left - reserved)
    share, seconds = OVERTIME
    return max(left - 1.1 * pass_seconds, share * pass_seconds, min(pass_seconds / 2, seconds))


def _seeds(problem: WideProblem, pass_seconds: float, context: Context) -> Array:
    """A draw for each center takes about a pass and a half."""
    affordable = seconds_left(context) / (1.5 * pass_seconds + 1e-9)
    trials = max(int(min(affordable, 2 + math.log(problem.p))), 1)
    chosen = seeded(problem, trials, context)
    return np.concatenate([problem.fixed_positions, positions_in(problem.points, chosen)])


def _hot_schedule(problem: WideProblem, effort: int, context: Context) -> Schedule:
    forced = 1 + int(context.rng.integers(1 + int(FORCED_SHARE * problem.p)))
    return Schedule(ROUNDS << effort, context.rng.uniform(*TEMPERATURE), forced)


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
    best, (fewest, most) = means.centers(), SWEEPS
    context.report(best.cost)
    sweeps = min(fewest + means.problem.p // 100, most)
    gap, key = means.usual_keys()
    hottest = min(schedule.temperature * gap, HOTTEST) * key
    rounds = schedule.rounds
    forced = schedule.forced
    round_seconds = 2 * means.pass_seconds
    done = 0
    while done < rounds and best.cost:
        started, before = time.perf_counter(), means.cost
        rounds = min(
            rounds, done + max(int(min(seconds_left(context) / round_seconds + 0.5, rounds)), 1)
        )
        left = rounds - done - 1
        progress = (done + np.arange(1, sweeps + 1) / sweeps) / rounds
        warmth = np.maximum(1 - progress / COOLING_SHARE, 0.0) * (left > 0)
        with followed_by(1.1 * means.pass_seconds * (last_pass or left > 0), context):
            if context.expired():
                break
            with needed(context):
                moved = means.anneal(hottest * warmth, context)
            with optional(context):
                if left >= 2:
                    check_time(context)
                    boldness = 1 + (BOLDNESS - 1) * min(2 * warmth[-1], 1)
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
