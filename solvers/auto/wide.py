"""`auto` for k-means and k-medoids in many dimensions: a first solution, then a chain of trials."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from locant.instances.model import Data, Instance
from locant.instances.model.problems import PROBLEMS
from locant.solvers.auto import wide_means, wide_medoids
from locant.solvers.auto.rounds import effort_of
from locant.solvers.auto.sizes import shape_for
from locant.solvers.auto.wide_parameters import WIDE
from locant.solvers.core.blocks import WIDE_METRICS, is_wide, work_of
from locant.solvers.core.clock import attempts, check_time, end_now, optional
from locant.solvers.core.context import UNLIMITED, Context
from locant.solvers.core.decoding import solution_at
from locant.solvers.core.embedding import embed
from locant.solvers.core.matrices import MOST_TABULATED
from locant.solvers.core.solution import Solution
from locant.solvers.core.warming import warm_up_step
from locant.solvers.wide.problem import Centers, WideProblem, wide_problem


def suits(instance: Instance) -> bool:
    if instance.points is None or instance.problem not in ("kmeans", "pmedian"):
        return False
    n, d = instance.points.shape
    if instance.discrete:
        return n * instance.m >= WIDE.least_pairs and is_wide(n, instance.m, d)
    return is_wide(n, instance.p, d)


def guide_for(instance: Instance) -> Instance | None:
    """For free medians of wide points, the k-means problem whose centers are a good start."""
    if instance.problem not in ("weber", "kmedians"):
        return None
    metric = "cosine" if instance.metric == "angular" else "sqeuclidean"
    assert instance.points is not None
    wide = is_wide(instance.n, instance.p, instance.points.shape[1])
    return instance.pose("kmeans", metric, instance.p) if wide else None


def relaxing_seconds(instance: Instance) -> float:
    """The least budget for which the relaxation follows this search; infinite if too large."""
    assert instance.points is not None
    (n, d), m, (each, by_axis) = instance.points.shape, instance.m, WIDE.matrix_seconds
    whole = (
        n * m <= MOST_TABULATED or shape_for(True, False, n, m, instance.p, d, False).gives_bound
    )
    seconds = WIDE.matrices_in_time * n * m * (each + by_axis * d)
    return seconds if instance.discrete and whole else math.inf


def solve(instance: Instance, context: Context, trials: int | None = None) -> Solution:
    problem, initial = wide_problem(instance), context.initial
    if initial is not None and not instance.discrete:
        initial = embed(instance.metric, initial)
    steps = wide_medoids if instance.discrete else wide_means
    best = steps.first(problem, initial, context)
    plan = context.plan(trials, WIDE.default_trials)
    while best.cost and problem.p > problem.fixed and context.iterations < len(plan):
        if context.expired() or (problem.p == 1 and not instance.discrete):
            break
        for found in _trials(steps.trial, problem, best, plan, context):
            context.iterations += 1
            best = found if found.cost <= best.cost else best
            context.report(best.cost)
    labels = best.labels.astype(np.int64)
    if instance.discrete and problem.on_points:
        labels[best.sites] = np.arange(problem.p)  # among coincident centers, each serves its own
    return solution_at(instance, best.cost, labels, best.sites, best.positions)


def _trials(
    trial: Any, problem: WideProblem, best: Centers, plan: range, context: Context
) -> Iterator[Centers]:
    """One that the threads share. Under a time budget alone it may be one for each worker."""
    effort = effort_of(context.iterations, WIDE.most_effort)
    threads = context.threads.workers if context.threads else 1
    shared = work_of(problem.n, problem.p, problem.d) >= WIDE.least_shared
    if len(plan) == UNLIMITED and context.workers > (threads if shared else 1):
        yield from attempts(context, _trial, [effort] * context.workers, (problem, best, trial))
        return
    found = []
    with optional(context):
        check_time(context)
        found.append(trial(problem, best, effort, context))
    if not found:
        end_now(context)
    yield from found


def _trial(shared: tuple[WideProblem, Centers, Any], effort: int, context: Context) -> Centers:
    problem, best, trial = shared
    found: Centers = trial(problem, best, effort, context)
    return found


def warm_up(instance: Instance) -> None:
    assert instance.points is not None
    _warm_up(
        instance.problem, instance.metric, instance.points.dtype.name, instance.candidates is None
    )


@warm_up_step(
    (problem, metric, kind, on_points)
    for problem in ("kmeans", "pmedian")
    for metric in WIDE_METRICS
    if metric in PROBLEMS[problem].metrics
    for kind in ("float32", "float64")
    for on_points in (False, True)
)
def _warm_up(problem: str, metric: str, kind: str, on_points: bool) -> None:
    points = np.random.default_rng(0).integers(3, size=(60, 16)).astype(kind)
    candidates = None if on_points or problem == "kmeans" else points
    toy = Data(points=points, candidates=candidates).pose(problem, metric, 4)
    solve(toy, Context(np.random.SeedSequence(0)), trials=2)
