"""What every row of `auto`'s table must do, and what can be learnt of a run."""

import math
import re
import runpy
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from networks import town
from scipy.spatial.distance import cdist
from searches import as_a_large_network
from waiting import drive_the_clock

import locant
from locant.run.runner import perform
from locant.solvers.auto import plan
from locant.solvers.auto.steps import small_programs
from locant.solvers.core.jobs import run_inline
from locant.solvers.core.tracing import whole_trace

ROOT = Path(__file__).parents[2]
LOOK = 1e-4  # seconds, that each look at the clock takes
SECONDS = 1000 * LOOK
LOADS = {"demands": "uneven"}
# For each strategy: the points, their dimensions, and a question that it does not prove at once.
QUESTIONS = {
    "choosing p": (300, 2, {"problem": "kmeans", "opening_cost": 0.05}),
    "capacitated network": (0, 0, {"p": 20, "capacity": 31}),
    "capacitated facility location": (150, 2, LOADS | {"capacity": 45, "opening_cost": 1.0}),
    "capacitated Weber": (200, 2, {"problem": "weber", "p": 9, "capacity": 23, "split": True}),
    "capacitated clustering": (200, 2, LOADS | {"p": 20, "capacity": 52}),
    "p-center with costs": (200, 2, {"problem": "pcenter", "opening_cost": 0.005}),
    "p-center": (700, 2, {"problem": "pcenter", "p": 45}),
    "partial cover": (700, 2, {"problem": "setcover", "radius": 0.08, "coverage": 0.9}),
    "set cover": (900, 2, {"problem": "setcover", "radius": 0.1}),
    "facility location": (900, 2, {"problem": "maxcover", "radius": 0.11, "p": 30}),
    "wide k-means": (2500, 32, {"problem": "kmeans", "p": 30}),
    "wide k-medoids": (1500, 16, {"p": 20, "bound": False}),
    "p-median": (400, 5, {"p": 20}),
    "free centers": (400, 2, {"problem": "weber", "p": 25}),
    "k-means": (400, 5, {"problem": "kmeans", "p": 25}),
    "medians": (300, 5, {"problem": "kmedians", "p": 12}),
}
every_strategy = pytest.mark.parametrize("name", [one.name for one in plan.STRATEGIES])


class Workers:
    """An executor that claims three workers, and notes the seeds of each call's items."""

    workers = 3

    def __init__(self):
        self.calls = []

    def __call__(self, job, shared, items, deadline):
        self.calls.append((job.seed.spawn_key, len(items := list(items))))
        return run_inline(job, shared, items, deadline)


@pytest.fixture
def run(monkeypatch, name):
    """Runs the strategy's question. The outcome has passed the check, and has `reported` costs."""
    (n, d, keys), rng = QUESTIONS[name], np.random.default_rng(0)
    keys = keys | ({"points": rng.random((n, d))} if n else town(24)[0])
    if "demands" in keys:
        keys["demands"] = rng.integers(1, 10, n)
    if not n:
        as_a_large_network(monkeypatch)
    # HiGHS would take long, and does not see a driven clock.
    monkeypatch.setattr(small_programs, "COVERING_PAIRS", (1500, 1500))
    monkeypatch.setattr(small_programs, "MOST_PAIRS", 0)
    outcomes, reported = [], []

    def noting(context):
        reported[:] = whole_trace(context)
        return whole_trace(context)

    def running(executor=run_inline, threads=1, **budget):
        def performing(instance, spec, seed, _, threads):
            outcomes.append(perform(instance, spec, seed, executor, threads))
            return outcomes[-1]

        monkeypatch.setattr("locant.run.runner.perform", performing)
        locant.solve(**keys | budget, threads=threads)
        assert outcomes[-1].records == {"strategy": name}
        return outcomes[-1], list(reported)

    monkeypatch.setattr("locant.run.runner.whole_trace", noting)
    running(iterations=1)  # loads the kernels
    return running


@every_strategy
@pytest.mark.filterwarnings("ignore:the run took")
def test_it_keeps_a_time_budget_and_its_trace_is_early_and_true(run, monkeypatch):
    drive_the_clock(monkeypatch, LOOK)
    for seconds in (LOOK, 0.01, 0.03, SECONDS):
        outcome, reported = run(seconds=seconds)
        assert outcome.seconds < seconds + 0.03
        assert reported[-1][1] == pytest.approx(outcome.solution.objective, rel=1e-6)
    assert reported[0][0] < 0.5 * seconds
    assert len(reported) > 1


@every_strategy
def test_it_stops_at_its_target(run, monkeypatch):
    drive_the_clock(monkeypatch, LOOK)
    whole, reported = run(seconds=SECONDS)
    for moment, cost in (reported[0], reported[len(reported) // 2]):
        outcome, _ = run(seconds=SECONDS, target=cost)
        assert outcome.stop_reason == "target"
        assert outcome.solution.objective <= cost * (1 + 1e-9)
        assert outcome.seconds < moment + 0.3 * whole.seconds


@every_strategy
def test_it_gives_every_worker_work_and_each_task_its_own_seed(run, monkeypatch):
    drive_the_clock(monkeypatch, LOOK)
    run(workers := Workers(), seconds=SECONDS)
    seeds, sizes = zip(*workers.calls, strict=True)
    assert max(sizes) >= workers.workers
    assert len(set(seeds)) == len(seeds)


@every_strategy
def test_an_iteration_budget_gives_one_answer_on_any_workers_and_at_any_speed(run, monkeypatch):
    one, _ = run(iterations=3)
    others = [run(iterations=3, threads=3)[0], run(Workers(), iterations=3)[0]]
    drive_the_clock(monkeypatch, 1.0)
    for other in (*others, run(iterations=3)[0]):
        assert other.iterations == one.iterations <= 3
        assert other.solution.lower_bound == one.solution.lower_bound
        assert np.array_equal(other.solution.labels, one.solution.labels)
        assert np.array_equal(other.solution.center_index, one.solution.center_index)


@every_strategy
@pytest.mark.filterwarnings("ignore:the run took")
def test_no_bound_is_none(run):
    for keys in ({"iterations": 2}, {"seconds": 1e-6}):
        found = run(**keys)[0].solution
        assert found.lower_bound is None or 0 < found.lower_bound <= found.objective
    assert run(iterations=1, bound=False)[0].solution.lower_bound is None


@every_strategy
def test_its_operators_are_counted_and_each_can_be_turned_off(run):
    outcome, _ = run(iterations=2)
    counts = outcome.operators
    assert {*counts} <= {*plan.OPERATORS, "start"}
    assert all(one.calls > 0 and one.seconds > 0 and one.gain >= 0 for one in counts.values())
    assert sum(one.seconds for one in counts.values()) <= outcome.seconds
    for name in sorted(counts.keys() - {"start"}):
        assert name not in run(iterations=2, settings={"off": name})[0].operators
    assert {*run(iterations=2, settings={"off": plan.OPERATORS})[0].operators} == {"start"}


def with_gaps(n):
    apart = cdist(points := np.random.default_rng(0).random((n, 2)), points)
    return {"points": np.where(apart > 0.13, math.inf, apart), "p": 24, "metric": "precomputed"}


@pytest.mark.parametrize("budget", [{}, {"iterations": 6}, {"seconds": 600, "target": 13.4926}])
def test_unreachable_pairs_leave_an_answer_under_any_budget(budget):
    assert locant.solve(**with_gaps(200), **budget).objective == pytest.approx(13.4925, abs=1e-4)


def test_unreachable_pairs_are_a_longest_trip(monkeypatch):
    monkeypatch.setattr(small_programs, "MOST_PAIRS", 0)  # HiGHS proves 21.495, but slowly
    plain, limited = (locant.solve(**with_gaps(300), max_distance=own) for own in (None, 10))
    assert plain.lower_bound < 21.495 < plain.objective + 1e-4 < 1.02 * 21.495
    assert (plain.objective, plain.lower_bound) == (limited.objective, limited.lower_bound)


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_too_few_sites_to_reach_all_are_proved_so(solver):
    with pytest.raises(locant.InfeasibleError, match="2 sites are needed"):
        locant.solve([[1, math.inf], [math.inf, 1]], 1, metric="precomputed", solver=solver)


@pytest.mark.parametrize(
    "keys", [{"max_distance": 9}, {"unserved_cost": 9}, {"capacity": 300}, {"min_load": 0}]
)
def test_a_limit_that_cannot_bind_changes_nothing(keys):
    points = np.random.default_rng(0).random((300, 5))
    plain, limited = (locant.solve(points, 9, iterations=1, **own) for own in ({}, keys))
    assert (limited.objective, limited.lower_bound) == (plain.objective, plain.lower_bound)


@pytest.mark.parametrize("name", ["free centers"])
def test_an_operator_that_calls_another_keeps_its_own_gain(run):
    assert run(iterations=1)[0].operators["column_dive"].gain > 1e-4


def test_an_ablation_is_a_sweep(tmp_path):
    keys = "instance=uniform_400_d5", "p=20", "solver.off=null,dive,[dive,relaxation]", "workers=1"
    results = locant.sweep(*keys, out=tmp_path)
    runs = results.runs.join(results.operators, "run_id", suffix="_own").collect()
    assert {*runs["strategy"]} == {"p-median"}
    used = dict(runs.group_by("settings").agg(pl.col("operator")).rows())
    assert {text: {"dive", "relaxation"} & {*names} for text, names in used.items()} == {
        '{"bound": null}': {"dive", "relaxation"},
        '{"bound": null, "off": "dive"}': {"relaxation"},
        '{"bound": null, "off": ["dive", "relaxation"]}': set(),
    }


def test_a_misspelt_operator_is_refused():
    with pytest.raises(locant.InputError, match=r"'dives'.*'dive'"):
        locant.solve("uniform_20", 2, settings={"off": "dives"})


def test_the_manual_has_the_table_and_every_operator():
    page = (ROOT / "docs/auto.md").read_text()
    assert page.count(runpy.run_path(ROOT / "scripts/write_strategies.py")["table"]()) == 1
    assert {*re.findall(r"^\*\*\[`(\w+)`\]", page, re.MULTILINE)} == {*plan.OPERATORS}
