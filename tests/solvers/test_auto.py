"""`auto`, its bounds, and `exact`."""

import numpy as np
import pytest
from cases import (
    KINDS,
    center_costs,
    close_to,
    enumerated_optimum,
    needs_data,
    new_context,
    random_instance,
)
from searches import proved_from

import locant
from locant.instances.model import Instance
from locant.instances.model.metrics import METRICS
from locant.run.check import check
from locant.solvers.auto import sizes
from locant.solvers.auto.searches.uncapacitated import prepare
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.starts import random_start
from locant.solvers.lagrangian import reduction
from locant.solvers.local.alternation import Clustering, seeded_alternation
from locant.solvers.local.crossover import cross
from locant.solvers.local.swapping import Swapping
from locant.solvers.methods import auto, exact


@pytest.mark.parametrize("metric", METRICS)
def test_no_bound_exceeds_the_enumerated_optimum(metric):
    for seed in range(20):
        instance = random_instance(seed, "pmedian", metric, n=9, p=2 + seed % 3)
        solution = auto.solve(instance, auto.Settings(), new_context(seed, iterations=3))
        optimum = enumerated_optimum(instance)
        assert solution.lower_bound <= optimum * (1 + 1e-9) + 1e-6, seed
        assert solution.objective == close_to(optimum, instance), seed


@pytest.mark.parametrize("probing", [False, True])
@pytest.mark.parametrize("whole", [False, True])
def test_the_proof_finds_the_optimum_from_a_poor_solution(monkeypatch, probing, whole):
    """Random matrices leave the relaxation a gap, so the reduction and HiGHS both have work."""
    monkeypatch.setattr(reduction, "MOST_PROBED", 10**9 * probing)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        costs, fixed = rng.uniform(0, 30, (30, 13)), [5] if seed % 2 else None
        instance = Instance(
            costs=costs.round() if whole else costs,
            fixed=fixed,
            problem="pmedian",
            metric="precomputed",
            p=4,
        )
        layout = prepare(instance, new_context())
        poor = Swapping(layout, random_start(layout, rng)).placement()
        best, bound = proved_from(layout, poor)
        assert best.cost == close_to(enumerated_optimum(instance)), seed
        assert best.cost - 1 < bound <= best.cost * (1 + 1e-9)
        solution = exact.solve(instance, exact.Settings(), new_context())
        assert solution.lower_bound == solution.objective == close_to(best.cost)


@pytest.mark.parametrize("problem", ["pmedian", "weber"])
def test_crossover_beats_the_better_parent(problem):
    layout = lay_out(random_instance(2, problem, "haversine", n=2000, p=400, plain=True))
    parents = (seeded_alternation(layout, "kmeans++", new_context(seed)) for seed in (0, 1))
    one, other = sorted(parents, key=lambda parent: parent.cost)
    sites, positions = cross(layout, one, other)
    assert len(np.unique(positions, axis=0)) == 400
    assert Clustering(layout, sites, positions).cost < one.cost


@pytest.mark.parametrize(("problem", "metric"), KINDS)
@pytest.mark.parametrize(("aggregate", "region"), [(150, 0), (0, 8)])
def test_the_ways_for_large_instances_hold_on_small_ones(
    monkeypatch, problem, metric, aggregate, region
):
    def subproblem_sizes(discrete, n, m, p, d, indexed):
        return aggregate * (n == 500 and d > 0), region * (p == 30)

    monkeypatch.setattr(sizes, "subproblem_sizes", subproblem_sizes)
    for seed in range(4):
        instance = random_instance(seed, problem, metric, n=500, p=30)
        settings = auto.Settings(bound=instance.discrete)
        solution = check(instance, auto.solve(instance, settings, new_context(seed, iterations=2)))
        nearest = center_costs(instance, solution).min(axis=1).sum()
        assert solution.objective == close_to(nearest, instance), seed
        if instance.discrete and metric not in ("hamming", "jaccard", "precomputed"):
            assert solution.lower_bound >= 0.8 * solution.objective


@pytest.mark.parametrize("problem", ["pmedian", "kmeans", "weber", "kmedians"])
def test_auto_is_at_least_as_good_as_lopt(problem):
    ours, theirs = (
        locant.solve("uniform_600", 60, problem=problem, solver=s) for s in ("auto", "lopt")
    )
    assert ours.objective <= theirs.objective


@pytest.mark.parametrize("problem", ["weber", "kmedians"])
def test_in_many_dimensions_auto_beats_restarts_and_keeps_a_fixed_center(problem):
    points = np.random.default_rng(0).random((300, 8))
    found, restarts = (
        locant.solve(points, 15, problem=problem, fixed=[3], solver=solver, iterations=10)
        for solver in ("auto", "alt")
    )
    assert (found.centers == points[3]).all(axis=1).any()
    assert found.objective < 0.99 * restarts.objective


def test_the_command_says_how_good_the_answer_is(main):
    assert "bound      optimal" in main("solve", "uniform_40", "p=4", "solver=exact").out
    np.savetxt("a.txt", np.random.default_rng(0).integers(0, 2, (150, 30)))
    printed = main("solve", "a.txt", "p=10", "metric=hamming", "budget.iterations=1").out
    assert "% above optimal" in printed
    refusal = main("solve", "uniform_40", "p=4", "problem=weber", "bound=true", status=2).err
    assert "no lower bound for weber" in refusal


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("pmed5", 1355), ("pmed15", 1729), ("sl700", 1847)])
def test_published_optima_are_found_and_proved(name, optimum):
    solution = locant.solve(name)
    assert solution.objective == solution.lower_bound == optimum
