"""k-means and k-medoids in many dimensions, on blocks of distances and without a layout."""

from dataclasses import replace
from functools import partial

import numpy as np

from locant.instances.model import Data, Instance
from locant.instances.model.problems import PROBLEMS
from locant.solvers.auto import driver
from locant.solvers.auto.plan import BY_NAME, Goal, Strategy
from locant.solvers.auto.sizes import has_wide_points
from locant.solvers.auto.state import State
from locant.solvers.core.blocks import WIDE_METRICS, work_of
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import solution_at
from locant.solvers.core.embedding import embed
from locant.solvers.core.solution import Solution
from locant.solvers.core.warming import warm_up_step
from locant.solvers.wide import k_means, k_medoids
from locant.solvers.wide.problem import Centers, WideProblem, wide_problem

TRIALS = 2  # without a budget. The run then takes 2 to 4 times as long as its first solution.
LEAST_SHARED = 3e8  # multiplications in a pass, from which the threads share one trial


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    problem, initial = wide_problem(instance), context.initial
    if initial is not None and not instance.discrete:
        initial = embed(instance.metric, initial)
    with context.ledger.counting("start"):
        best = (k_medoids if instance.discrete else k_means).first(problem, initial, context)
    if problem.p > problem.fixed and (problem.p > 1 or instance.discrete):
        state, threads = State(strategy, problem, best, context), context.threads
        state.answer = partial(_answer, instance, problem)
        shared = work_of(problem.n, problem.p, problem.d) >= LEAST_SHARED
        if shared and threads and threads.workers >= context.workers:
            state.scratch["most_width"] = 1
        best = driver.run(state, driver.plan_of(goal, TRIALS, context)).best
    solution = _answer(instance, problem, best)
    is_proved = instance.discrete and not best.cost and goal.bound is not False
    return replace(solution, lower_bound=0.0) if is_proved else solution


def _answer(instance: Instance, problem: WideProblem, best: Centers) -> Solution:
    labels = best.labels.astype(np.int64)
    if instance.discrete and problem.on_points:
        labels[best.sites] = np.arange(problem.p)  # among coincident centers, each serves its own
    return solution_at(instance, best.cost, labels, best.sites, best.positions)


def guide_for(instance: Instance) -> Instance | None:
    """For free medians of wide points, the k-means problem whose centers are a good start."""
    if instance.problem not in ("weber", "kmedians") or not has_wide_points(instance):
        return None
    metric = "cosine" if instance.metric == "angular" else "sqeuclidean"
    return instance.pose("kmeans", metric, instance.p)


def warm_up(instance: Instance) -> None:
    assert instance.points is not None
    kind, on_points = instance.points.dtype.name, instance.candidates is None
    _warm_up(instance.problem, instance.metric, kind, on_points)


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
    strategy = BY_NAME["wide k-medoids" if toy.discrete else "wide k-means"]
    solve(toy, strategy, Goal(trials=2), Context(np.random.SeedSequence(0)))
