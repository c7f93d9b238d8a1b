"""What every solver must do, on every problem and metric that it accepts."""

from dataclasses import replace

import numpy as np
import pytest
from cases import (
    KINDS,
    capacitated_instance,
    center_costs,
    close_to,
    enumerated_optimum,
    random_instance,
)

import locant
from locant.instances.errors import MismatchError
from locant.instances.model import Instance
from locant.instances.model.problems import CLASSICAL, PROBLEMS, Constraint
from locant.plan.groups import Groups
from locant.plan.methods import builtin_target, find_method
from locant.plan.run_spec import make_spec
from locant.run.runner import perform
from locant.solvers.core.budget import Budget
from locant.solvers.core.jobs import run_inline
from locant.solvers.core.tracing import whole_trace

SOLVERS = Groups().options("solver")
EVERY_CASE = [
    (solver, problem, metric)
    for solver in SOLVERS
    for problem in find_method(builtin_target(solver)).problems
    if problem in CLASSICAL  # test_questions.py has the others
    for metric in PROBLEMS[problem].metrics
]
CASES = [case for case in EVERY_CASE if case[1:] in KINDS]
CAPACITATED_CASES = [case for case in EVERY_CASE if case[1:] not in KINDS]
PAIRS = sorted({case[:2] for case in EVERY_CASE})
QUICK = {
    "sa": {"sa_max": 50, "alpha": 0.5},
    "cs": {"sa_max": 50, "alpha": 0.1, "nc": 3},
    "lopt": {"s": 3},
}


def roomy(problem, n, p):
    """A capacity, for the problems that need one."""
    return 2 * -(-n // p) if PROBLEMS[problem].capacitated else None


def solve(solver, problem, points, n, p, **budget):
    keys = {"capacity": roomy(problem, n, p), "settings": QUICK.get(solver)}
    return locant.solve(points, p, problem=problem, solver=solver, **keys, **budget)


def run(solver, instance, seed=0, iterations=2, seconds=None):
    """A run whose answer has passed the engine's check."""
    settings = {"population": 3} if solver.startswith(("ga_", "gkma")) else QUICK.get(solver, {})
    iterations = 1 if solver == "dec" else iterations
    spec = make_spec(
        instance, solver, builtin_target(solver), settings, Budget(seconds, iterations)
    )
    spec.method.warm_up(instance)
    return perform(instance, spec, seed, run_inline)


@pytest.fixture
def reported(monkeypatch):
    """For each run, the costs that its solver reported, before the engine ends them at its own.

    None may be below the cost of its answer, or the trace would claim what no one can have.
    """
    runs = []

    def noting(context):
        runs.append([cost for _, cost in whole_trace(context)])
        return whole_trace(context)

    monkeypatch.setattr("locant.run.runner.whole_trace", noting)
    return runs


@pytest.mark.parametrize(("solver", "problem", "metric"), CASES)
def test_answers_are_valid_and_each_point_has_its_nearest_center(solver, problem, metric, reported):
    for seed in range(16):
        instance = random_instance(seed, problem, metric)
        try:
            outcome = run(solver, instance, seed, seconds=0.15)  # a proof could take long
        except MismatchError:
            assert instance.fixed is not None or instance.m != instance.n
            continue
        nearest = center_costs(instance, outcome.solution).min(axis=1).sum()
        assert outcome.solution.objective == close_to(nearest, instance), seed
        assert min([*reported.pop(), nearest]) == close_to(nearest, instance), seed


@pytest.mark.parametrize(("solver", "problem", "metric"), CAPACITATED_CASES)
def test_answers_keep_their_limits(solver, problem, metric, reported):
    for seed in range(6):
        n, p = ((60, 6), (240, 3), (330, 110))[seed % 3 if solver != "cs" else 0]
        instance = capacitated_instance(
            seed, problem, metric, n, p, (1.2, 1.5) if p < 100 else (2, 3)
        )
        outcome, terms = run(solver, instance, seed, seconds=0.15), instance.terms
        labels, index = outcome.solution.labels, outcome.solution.center_index
        loads, sizes = np.bincount(labels, terms.demands, p), np.bincount(labels, minlength=p)
        assert (loads <= terms.capacities[0 if index is None else index] + 1e-9).all(), seed
        assert loads.min() >= terms.min_load - 1e-9, seed
        assert instance.balanced is None or np.ptp(sizes) <= 1, seed
        assert min(reported.pop()) == close_to(outcome.solution.objective, instance), seed


@pytest.mark.parametrize(("solver", "problem"), PAIRS)
def test_a_seed_gives_one_answer(solver, problem):
    metric = PROBLEMS[problem].metrics[0]
    instance = random_instance(1, "pmedian", metric, n=200, p=20, plain=True)
    instance = replace(instance, problem=problem, capacities=roomy(problem, 200, 20))
    first, second = (run(solver, instance, seed=5).solution for _ in range(2))
    assert np.array_equal(first.labels, second.labels)
    assert np.array_equal(first.centers, second.centers)


@pytest.mark.parametrize(("solver", "problem"), PAIRS)
@pytest.mark.parametrize("p", [1, 3, 150])
def test_identical_points_cost_nothing(solver, problem, p):
    assert solve(solver, problem, np.full((150, 2), 0.1), 150, p, iterations=2).objective == 0


@pytest.mark.parametrize(("solver", "problem"), PAIRS)
def test_a_center_for_each_point_costs_nothing(solver, problem):
    points = np.random.default_rng(0).random((40, 2))
    assert solve(solver, problem, points, 40, 40, iterations=2).objective == 0


@pytest.mark.parametrize(("solver", "problem"), PAIRS)
def test_a_budget_too_short_for_anything_still_gives_a_valid_answer(solver, problem):
    solution = solve(solver, problem, "uniform_3000", 3000, 200, seconds=1e-6)
    assert solution.centers.shape == (200, 2)


@pytest.mark.parametrize("solver", ["auto", "exact", "lss", "mra"])
def test_tiny_instances_are_solved_to_optimality(solver):
    for seed in range(40):
        metric = ["euclidean", "precomputed", "manhattan"][seed % 3]
        instance = random_instance(seed, "pmedian", metric, n=8, p=1 + seed % 4)
        objective = run(solver, instance, iterations=40).solution.objective
        assert objective == close_to(enumerated_optimum(instance)), seed


@pytest.mark.parametrize(("solver", "problem"), PAIRS)
def test_the_instance_is_left_as_it_was(solver, problem):
    metric = PROBLEMS[problem].metrics[0]
    points = np.random.default_rng(0).random((200, 2))
    instance = Instance(
        points=points, capacities=roomy(problem, 200, 7), problem=problem, metric=metric, p=7
    )
    run(solver, instance)
    assert np.array_equal(instance.points, points)


@pytest.mark.parametrize(("solver", "problem"), PAIRS)
def test_a_new_constraint_or_objective_is_refused_by_name(monkeypatch, solver, problem):
    usual, radius = PROBLEMS[problem], Constraint("separation", None)
    monkeypatch.setitem(PROBLEMS, problem, replace(usual, constraints=(*usual.constraints, radius)))
    with pytest.raises(locant.InputError, match=f"{solver} does not take `separation`"):
        solve(solver, problem, "uniform_9", 9, 2)
    monkeypatch.setitem(PROBLEMS, problem, replace(usual, objective="variance"))
    with pytest.raises(locant.InputError, match=f"{solver} does not minimise the variance"):
        solve(solver, problem, "uniform_9", 9, 2)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_new_problem_joins_no_solver_unasked(monkeypatch, solver):
    monkeypatch.setitem(PROBLEMS, "hub", PROBLEMS["pmedian"])
    with pytest.raises(locant.InputError, match=f"{solver} solves .*, not hub"):
        locant.solve("uniform_9", 2, problem="hub", solver=solver)
