import numpy as np
import pytest
from cases import (
    KINDS,
    center_costs,
    close_to,
    costs_from,
    new_context,
    random_instance,
    site_costs,
)
from scipy.optimize import minimize

import locant
from locant.instances.model import Instance
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.starts import seeded_start, start_at_even_steps
from locant.solvers.local.alternation import Clustering, alternation, seeded_alternation


def settle(instance, rule, seed):
    layout = lay_out(instance)
    return layout, to_solution(
        instance, layout, seeded_alternation(layout, rule, new_context(seed))
    )


@pytest.mark.parametrize(("problem", "metric"), KINDS)
@pytest.mark.parametrize("rule", ["farthest", "weighted", "kmeans++"])
def test_it_ends_with_nearest_centers_that_are_best_for_their_members(problem, metric, rule):
    for seed in range(20):
        instance = random_instance(seed + 100, problem, metric)
        layout, solution = settle(instance, rule, seed)
        costs = center_costs(instance, solution)
        assert solution.objective == close_to(costs.min(axis=1).sum(), instance), seed
        for center in range(layout.fixed, min(instance.p, layout.fixed + 5)):
            members = np.flatnonzero(solution.labels == center)
            others = alternatives(instance, layout, solution, center, members)[members]
            cost = costs[members, center].sum()
            assert others.sum(axis=0).min(initial=np.inf) >= cost * (1 - 1e-7) - 1e-6, seed


def alternatives(instance, layout, solution, center, members):
    """(n, k) costs from other places where the center could stand."""
    if instance.discrete:
        sites = members if layout.space.sites_are_points else np.arange(instance.m)
        return site_costs(instance)[:, np.setdiff1d(sites, solution.center_index)]
    position = solution.centers[center]
    steps = np.random.default_rng(0).normal(size=(12, len(position)))
    return costs_from(instance, position + steps * np.logspace(-3, 0, 12)[:, None])


@pytest.mark.parametrize("d", [2, 3, 8])
def test_one_weber_center_agrees_with_a_general_optimiser(d):
    rng = np.random.default_rng(d)
    points, weights = rng.normal(size=(25, d)), rng.lognormal(size=25)
    best = minimize(lambda x: weights @ np.linalg.norm(points - x, axis=1), np.zeros(d), tol=1e-12)
    solution = locant.solve(points, 1, problem="weber", weights=weights, solver="alt")
    assert solution.objective == pytest.approx(best.fun, rel=1e-9)


def test_a_weber_center_lands_exactly_on_a_point_that_is_optimal():
    solution = locant.solve([0, 0, 0, 10, 20], 1, problem="weber", solver="alt")
    assert (solution.centers.tolist(), solution.objective) == ([[0]], 30)


def test_a_weber_center_leaves_a_point_that_is_not_optimal():
    corners = [[0, 0], [0, 2], [2, 0], [2, 2]]
    solution = locant.solve(corners, 1, problem="weber", solver="alt")
    assert solution.centers[0] == pytest.approx([1, 1], abs=1e-4)


def test_the_median_follows_the_weights():
    solution = locant.solve([1, 2, 9], 1, problem="kmedians", weights=[1, 1, 3], solver="alt")
    assert solution.centers.tolist() == [[9]]


def test_an_unused_center_moves_into_the_costliest_cluster():
    instance = Instance(points=[0, 1, 10, 30], problem="kmeans", metric="sqeuclidean", p=3)
    start = np.array([[0.5], [20.0], [1000.0]])
    found = alternation(lay_out(instance), np.arange(3), start, new_context())
    assert sorted(found.positions[:, 0]) == [0.5, 10, 30]


def test_the_farthest_rule_takes_the_costliest_point_each_time():
    points = np.random.default_rng(0).random((500, 2))
    layout = lay_out(Instance(points=points, problem="weber", metric="euclidean", p=30))
    chosen = layout.site_ids[seeded_start(layout, "farthest", new_context())]
    apart = np.linalg.norm(points[:, None] - points[chosen], axis=2)
    assert chosen[1:].tolist() == np.minimum.accumulate(apart, axis=1).argmax(axis=0)[:-1].tolist()


@pytest.mark.parametrize("problem", ["pmedian", "weber", "kmeans"])
@pytest.mark.parametrize("seed", range(3))
def test_a_start_at_even_steps_is_about_as_good_as_a_seeded_one(problem, seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(20_000, 2)) * rng.lognormal(0, 1, (20_000, 1))
    own = {"candidates": points[::2] + 1e-3, "fixed": [7, 3]} if problem == "pmedian" else {}
    metric = "sqeuclidean" if problem == "kmeans" else "euclidean"
    weights = rng.lognormal(size=20_000)
    layout = lay_out(
        Instance(points=points, weights=weights, problem=problem, metric=metric, p=300, **own)
    )
    sites = start_at_even_steps(layout, rng)
    assert len(set(sites)) == 300
    assert sites[: layout.fixed].tolist() == own.get("fixed", [])
    even, seeded = (
        Clustering(layout, one, layout.space.sites[one]).settle(new_context(), 3).cost
        for one in (sites, seeded_start(layout, "spread", new_context(seed)))
    )
    assert even < (1.5 if problem == "kmeans" else 1.05) * seeded


def test_the_weighted_rule_draws_in_proportion_to_weight():
    weights = np.array([1.0, 3.0, 0.0, 0.0])
    instance = Instance(
        points=[0, 1, 2, 3], weights=weights, fixed=[3], problem="weber", metric="euclidean", p=2
    )
    layout = lay_out(instance)
    draws = [seeded_start(layout, "weighted", new_context(seed))[1] for seed in range(600)]
    assert np.bincount(draws, minlength=4) / 600 == pytest.approx(weights / 4, abs=0.06)
