"""Elimination, and the genetic algorithms."""

import numpy as np
import pytest
from cases import KINDS, close_to, costs_from, new_context, random_instance, site_costs
from waiting import drive_the_clock

import locant
from locant.instances.model import Instance
from locant.solvers.core.decoding import to_centers
from locant.solvers.core.laying_out import lay_out
from locant.solvers.greedy.elimination import all_genes, random_genes, reduced
from locant.solvers.greedy.genetic import joined
from locant.solvers.kernels.centers import CLOSED
from locant.solvers.kernels.closing import eliminate, new_elimination
from locant.solvers.local.swapping import Swapping

FAMILY = [
    "gh",
    "gl",
    "gh_deterministic",
    "gh_adaptive",
    "ibc",
    "ga_greedy",
    "ga_ghfp",
    "ga_mix",
    "ga_classic",
]


@pytest.mark.parametrize(("problem", "metric"), KINDS)
def test_incremental_losses_equal_recomputed_ones(problem, metric):
    for seed in range(5):
        instance = random_instance(seed, problem, metric, n=300, p=30, plain=True)
        layout = lay_out(instance)
        search = Swapping(layout, *random_genes(layout, 120, new_context(seed)))
        assert eliminate(
            *search.state, new_elimination(layout.space, 120, 0, 0.25, True), 30, 30, 10**12
        )
        kept = np.flatnonzero(search.centers.site != CLOSED)
        centers, index = to_centers(
            instance, layout, search.centers.site[kept], search.centers.position[kept]
        )
        costs = (
            site_costs(instance)[:, index] if instance.discrete else costs_from(instance, centers)
        )
        total = costs.min(axis=1).sum()
        losses = [np.delete(costs, k, axis=1).min(axis=1).sum() - total for k in range(30)]
        assert search.cost == close_to(total, instance)
        assert search.swaps.loss[kept] == pytest.approx(losses, rel=1e-7, abs=1e-5)


def test_one_by_one_elimination_is_the_plain_greedy_heuristic():
    points = np.random.default_rng(0).random((120, 2))
    instance = Instance(
        points=points, weights=points[:, 0], problem="pmedian", metric="euclidean", p=6
    )
    layout, costs, left = lay_out(instance), site_costs(instance), list(range(120))
    while len(left) > 6:
        left.remove(
            min(left, key=lambda j: costs[:, [k for k in left if k != j]].min(axis=1).sum())
        )
    genes = reduced(layout, all_genes(layout), 0.0, new_context(), relocates=False)
    assert sorted(layout.site_ids[genes.sites]) == left


@pytest.mark.parametrize("solver", ["gh_deterministic", "ibc"])
def test_the_deterministic_methods_ignore_the_seed(solver):
    first, second = (
        locant.solve("uniform_900", 20, problem="weber", solver=solver, seed=s) for s in (0, 1)
    )
    assert np.array_equal(first.centers, second.centers)


@pytest.mark.parametrize("solver", FAMILY)
def test_each_beats_a_single_location_allocation_and_gives_a_curve(solver):
    keys = {"p": 25, "problem": "kmeans"}
    solution = locant.solve(
        "gaussian_600_k40", **keys, solver=solver, settings={"p_min": 1}, iterations=20
    )
    plain = locant.solve(
        "gaussian_600_k40", **keys, solver="alt", settings={"starts": 1, "init": "weighted"}
    )
    assert solution.objective < plain.objective
    assert [len(step.centers) for step in solution.curve] == list(range(1, 26))
    costs = [step.objective for step in solution.curve]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == close_to(solution.objective)


@pytest.mark.parametrize(
    ("solver", "settings"),
    [
        ("gh", {"beta": 100}),
        ("ga_greedy", {"fitness": "ala"}),
        ("ga_ghfp", {"joining": "partial", "islands": 3, "epoch": 2}),
        ("gh_adaptive", {"rival_alpha": 0.001}),
    ],
)
def test_the_variants_find_clear_clusters(solver, settings):
    points = np.add.outer([0, 100, 200, 300], [-1, 0, 1]).ravel()
    assert locant.solve(points, 4, solver=solver, settings=settings, iterations=6).objective == 8


@pytest.mark.parametrize("solver", ["ga_classic", "ga_greedy"])
def test_the_best_member_is_settled_even_when_the_time_ends_the_search(solver, monkeypatch):
    drive_the_clock(monkeypatch, 1e-4)
    points = np.random.default_rng(0).random((300, 2))
    found = locant.solve(points, 5, problem="kmeans", solver=solver, seconds=0.3, threads=1)
    means = [points[found.labels == center].mean(axis=0) for center in range(5)]
    assert np.allclose(found.centers, means)


def test_a_population_that_has_converged_is_drawn_anew():
    def cost(generations):
        settings = {"population": 2, "generations": generations}
        return locant.solve("uniform_400", 40, solver="ga_ghfp", settings=settings).objective

    assert cost(200) < cost(20)


def test_identical_parents_join_to_themselves():
    layout = lay_out(random_instance(0, "weber", "euclidean", n=50, p=5, plain=True))
    genes = random_genes(layout, 5, new_context())
    assert np.array_equal(joined(layout, genes, genes).positions, genes.positions)


@pytest.mark.parametrize(("name", "value"), [("alpha", 0), ("alpha", 1.5), ("beta", -1)])
def test_settings_out_of_range_are_refused_by_name(name, value):
    with pytest.raises(locant.InputError, match=f"solver.{name} must be"):
        locant.solve([0, 1], 1, solver="gh", settings={name: value})
