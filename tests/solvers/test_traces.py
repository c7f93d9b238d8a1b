"""A trace has a search's solutions from when it held them, and not from when a step ended."""

from itertools import pairwise

import numpy as np
import pytest
from waiting import drive_the_clock

import locant
from locant.plan.methods import builtin_names, builtin_target, find_method
from locant.plan.run_spec import make_spec
from locant.run.runner import perform
from locant.solvers.core.budget import Budget
from locant.solvers.core.context import Context
from locant.solvers.core.jobs import run_inline
from locant.solvers.local import jumping

POINTS = np.random.default_rng(0).random((400, 2))


def run(solver, problem, iterations, points=POINTS, **settings):
    limits = {"capacities": [len(points) // 18]} if problem in ("cpmp", "cccp") else {}
    metric = "sqeuclidean" if problem == "kmeans" else "euclidean"
    instance = locant.Instance(points=points, **limits, problem=problem, metric=metric, p=20)
    spec = make_spec(instance, solver, builtin_target(solver), settings, Budget(None, iterations))
    spec.method.warm_up(instance)
    return perform(instance, spec, 0, run_inline)


@pytest.mark.parametrize(
    "solver", [pytest.param(s, marks=[pytest.mark.slow] * (s == "cs")) for s in builtin_names()]
)
def test_no_solver_notes_a_cost_that_it_did_not_reach(solver, monkeypatch):
    noted = []
    for name in ("report", "add_interim"):
        original = getattr(Context, name)

        def note(self, *arguments, original=original):
            original(self, *arguments)
            noted.extend(
                cost for _, cost in self.trace + self.interim_trace if self.budget.iterations
            )

        monkeypatch.setattr(Context, name, note)
    outcome = run(solver, find_method(builtin_target(solver)).problems[0], 2, POINTS[:200])
    seconds, costs = np.array(outcome.trace).T
    assert (np.diff(seconds) >= 0).all()
    assert (np.diff(costs) < 0).all()
    assert 0 <= seconds[0] <= seconds[-1] <= outcome.seconds
    assert min(noted, default=np.inf) >= outcome.solution.objective * (1 - 1e-9)


@pytest.mark.parametrize("solver", ["vns", "rvns", "cls"])
def test_a_search_by_jumps_reports_a_gain_within_a_share_of_its_work(solver, monkeypatch):
    trials, search = [0], jumping.search

    def counted(space, centers, clusters, jumps, work):
        ended = search(space, centers, clusters, jumps, work)
        trials.append(int(jumps.progress["trials"][0]))
        return ended

    jumping.warm_up()
    monkeypatch.setattr(jumping, "search", counted)
    assert len(run(solver, "kmeans", 3000).trace) > 5
    assert trials[-1] == 3000
    assert all(after <= 1.25 * before + 30 for before, after in pairwise(trials))


@pytest.mark.parametrize(("solver", "problem"), [("sa", "cpmp"), ("ga_ghfp", "pmedian")])
def test_one_long_step_has_a_trace_of_its_own(solver, problem, monkeypatch):
    drive_the_clock(monkeypatch, 1e-4)
    outcome = run(solver, problem, 1 if solver == "sa" else 25)
    assert len(outcome.trace) > 2
    assert outcome.trace[0][0] < outcome.seconds / 2


@pytest.mark.parametrize(
    ("solver", "problem", "iterations"),
    [
        *((solver, "kmeans", 60) for solver in ("alt", "cls", "vns", "gkma", "gh")),
        ("rvns", "kmeans", 2000),
        *((solver, "pmedian", 12) for solver in ("lss", "mra", "lopt")),
        ("cls", "cpmp", 30),
    ],
)
def test_the_cost_at_an_iteration_is_that_of_a_run_that_ends_there(solver, problem, iterations):
    outcome = run(solver, problem, iterations)
    numbers, costs = np.array(outcome.progress).T
    assert (np.diff(numbers) > 0).all()
    assert (np.diff(costs) < 0).all()
    assert len(numbers) > 1
    assert costs[-1] == outcome.solution.objective
    for number, cost in outcome.progress[1:][-3:]:
        assert run(solver, problem, number).solution.objective == pytest.approx(cost)
        assert number == 1 or run(solver, problem, number - 1).solution.objective > cost
