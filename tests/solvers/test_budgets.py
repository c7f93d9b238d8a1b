"""Keeping to a deadline. The clock here ticks once for each look, so no test depends on speed."""

import itertools
import time
import warnings
from dataclasses import replace

import numpy as np
import pytest
from cases import center_costs, close_to, new_context, random_instance

import locant
from locant.instances.model import Instance
from locant.instances.model.problems import UNCAPACITATED
from locant.plan.groups import Groups
from locant.plan.methods import builtin_target, find_method
from locant.plan.run_spec import make_spec
from locant.run import runner
from locant.run.check import check
from locant.solvers.auto.searches.uncapacitated import prepare
from locant.solvers.capacitated.rough import is_within, rough_solution
from locant.solvers.core import clock
from locant.solvers.core.budget import Budget
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.jobs import run_inline
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.starts import positions_of, random_start
from locant.solvers.kernels.alternate import ENDLESS, alternate
from locant.solvers.local.alternation import Clustering

PAIRS = [
    (solver, problem)
    for solver in Groups().options("solver")
    for problem in find_method(builtin_target(solver)).problems
]
METRIC = {"kmeans": "sqeuclidean", "kmedians": "manhattan"}


def instance_of(problem, n, d, p, seed=0):
    rng = np.random.default_rng(seed)
    limits = {}
    if problem in ("cpmp", "cccp"):
        demands = rng.uniform(1, 3, n) if seed % 2 else np.ones(n)
        limits = {"demands": demands, "capacities": 1.2 * demands.sum() / p + 1}
    question = {"problem": problem, "metric": METRIC.get(problem, "euclidean"), "p": p}
    if problem.endswith("cover"):
        limits = {"radius": 2 * d}
        if problem == "setcover":
            question |= {"p": n, "any_p": True, "coverage": (1, 0.9)[seed % 2]}
    return Instance(points=rng.normal(size=(n, d)) ** 3, **limits, **question)


@pytest.fixture
def small_slices(monkeypatch):
    monkeypatch.setattr(clock, "SLICE_SECONDS", 1e-4)
    monkeypatch.setattr(clock, "FIRST_WORK", 3000)
    monkeypatch.setattr(clock.amounts, "__defaults__", (3000, clock.MOST_WORK))


PRICED = [
    ("pmedian", {"opening_costs": 30, "any_p": True, "p": 1200, "max_distance": 5}),
    ("pmedian", {"unserved_cost": 3}),
    ("pcenter", {"opening_costs": 0.3, "any_p": True, "p": 1200}),
    ("pcenter", {"unserved_cost": 0.1}),
    ("kmeans", {"opening_costs": 300, "any_p": True, "p": 1200}),
]


@pytest.mark.parametrize(
    ("solver", "problem", "keys"),
    [(*pair, {}) for pair in PAIRS] + [("auto", *one) for one in PRICED],
)
def test_wherever_the_time_ends_the_answer_is_valid_and_comes_soon(
    monkeypatch, small_slices, solver, problem, keys
):
    for seed, last in enumerate([0, 3, 10, 30, 70, 150, 400, 900]):
        instance = instance_of(problem, 1200, (2, 8)[seed // 2 % 2], (12, 120)[seed % 3 == 0], seed)
        instance = replace(instance, **keys)
        method, looks = find_method(builtin_target(solver)), itertools.count()
        method.warm_up(instance)
        with monkeypatch.context() as patch:
            patch.setattr(
                Context, "expired", lambda self, looks=looks, last=last: next(looks) >= last
            )
            context = new_context(seed, seconds=1e6)
            answer = method.solve(instance, method.settings(), context)
        solution = check(instance, answer)
        assert next(looks) < last + 100, seed
        if problem in UNCAPACITATED and not keys:
            nearest = center_costs(instance, solution).min(axis=1).sum()
            assert solution.objective == close_to(nearest), seed


@pytest.mark.parametrize(("solver", "problem"), PAIRS)
def test_the_slices_do_not_change_the_answer(request, solver, problem):
    instance = instance_of(problem, *((40, 2, 4) if solver == "exact" else (400, 2, 24)), seed=1)
    settings = {"sa": {"alpha": 0.3}, "cs": {"alpha": 0.05}}.get(solver, {})
    spec = make_spec(instance, solver, builtin_target(solver), settings, Budget(iterations=1))
    whole = runner.perform(instance, spec, 0, run_inline).solution
    request.getfixturevalue("small_slices")
    sliced = runner.perform(instance, spec, 0, run_inline).solution
    assert np.array_equal(whole.labels, sliced.labels)
    assert np.array_equal(whole.centers, sliced.centers)


@pytest.mark.parametrize("undoable", [False, True])
@pytest.mark.parametrize(
    ("problem", "n", "d", "p"),
    [("kmeans", 3000, 2, 60), ("kmedians", 30_000, 200, 2), ("weber", 4000, 60, 150)],
)
def test_a_round_can_be_cut_short_anywhere_and_the_search_taken_up_again(
    problem, n, d, p, undoable
):
    instance = instance_of(problem, n, d, p)
    layout = lay_out(instance)
    sites = random_start(layout, np.random.default_rng(0))
    clustering = Clustering(layout, sites, positions_of(layout, sites))
    for calls in (1, 2, 5, 40, 130):
        before, round_ = clustering.cost, clustering.clusters.round
        round_["left"], round_["undoable"] = ENDLESS, undoable
        for _ in range(calls):
            alternate(*clustering.state, 1 if n > 10_000 else 3000)
        assert alternate(*clustering.state, 0)
        solution = to_solution(instance, layout, clustering.placement())
        assert solution.objective == close_to(center_costs(instance, solution).min(axis=1).sum())
        assert solution.objective <= before * (1 + 1e-12)


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("p", [1, 7, 300, 540])
@pytest.mark.parametrize("limit", ["balanced", "capacities", "own"])
def test_a_rough_solution_keeps_the_limits_and_the_fixed_sites(matrix, p, limit):
    rng = np.random.default_rng(p)
    points, demands = rng.integers(0, 20, (600, 2)), rng.uniform(1, 3, 600)
    data = {"costs": np.abs(points[:, None] - points).sum(axis=2)} if matrix else {"points": points}
    room = max(1.25 * demands.sum() / p, 4)
    limits = {"capacities": room * (rng.uniform(0.9, 1.5, 600) if limit == "own" else 1)}
    limits = {"balanced": 1} if limit == "balanced" else limits | {"demands": demands}
    metric, fixed = "precomputed" if matrix else "euclidean", [5, 6][: p - 1] or None
    layout = lay_out(Instance(**data, **limits, fixed=fixed, problem="cpmp", metric=metric, p=p))
    sites, _, labels = rough_solution(layout, new_context())
    assert is_within(layout.limits, sites, labels)
    assert len(set(sites)) == p
    assert layout.site_ids[sites[: layout.fixed]].tolist() == (fixed or [])


@pytest.mark.parametrize("problem", ["pmedian", "kmeans", "weber", "kmedians"])
@pytest.mark.parametrize("p", [3, 12, 13, 100])
@pytest.mark.parametrize("fixed", [None, [0, 12]])
def test_coincident_points_are_solved_as_one(problem, p, fixed):
    places = np.random.default_rng(0).random((12, 2))
    weights = np.random.default_rng(1).random(120)
    found = locant.solve(np.tile(places, (10, 1)), p, problem=problem, weights=weights, fixed=fixed)
    joint = {"weights": weights.reshape(10, 12).sum(axis=0), "fixed": fixed and [0]}
    once = locant.solve(places, min(p - bool(fixed), 12), problem=problem, **joint)
    assert found.objective == pytest.approx(once.objective, rel=1e-6, abs=1e-12)


def test_a_matrix_is_built_only_if_there_is_time_for_it():
    instance = random_instance(0, "pmedian", "hamming", n=400, p=5, plain=True)
    late = new_context(seconds=1e-9)
    assert prepare(instance, new_context()).space.costs.shape == (400, 400)
    assert prepare(instance, late).space.costs.size == 0


def test_a_run_whose_first_pass_is_longer_than_its_budget_says_so(main, monkeypatch):
    with warnings.catch_warnings(action="error"):
        locant.solve("uniform_50", 2, solver="alt", seconds=1e4, iterations=1)
    place = Clustering.place
    monkeypatch.setattr(Clustering, "place", lambda *given: (time.sleep(0.3), place(*given)))
    with pytest.warns(RuntimeWarning, match="budget of 0.01 s: .* one pass over the data"):
        locant.solve("uniform_50", 2, solver="alt", seconds=0.01)
    printed = main("solve", "uniform_50", "p=2", "solver=alt", "budget.seconds=0.01")
    assert "one pass over the data" in printed.err


def test_a_users_solver_that_is_late_is_not_excused(main, fake_solvers):
    keys = ("solver=plain", "solver.pause=0.3", "budget.seconds=0.01", "-cd", fake_solvers)
    assert main("solve", "uniform_50", "p=2", *keys).err.endswith("s on a budget of 0.01 s\n")
