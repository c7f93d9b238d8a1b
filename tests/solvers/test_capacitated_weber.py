"""The capacitated Weber problem."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

import locant


def median_cost(points, weights):
    if not weights.any():
        return 0.0

    def cost(center):
        return weights @ np.linalg.norm(points - center, axis=1)

    options = {"xatol": 1e-9, "fatol": 1e-11}
    found = minimize(cost, points.mean(axis=0), method="Nelder-Mead", options=options).fun
    return min(found, *map(cost, points))


@pytest.mark.parametrize("seed", range(15))
def test_tiny_cases_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    points, weights, demands = rng.random((7, 2)), rng.uniform(1, 3, 7), rng.integers(1, 4, 7)
    capacity = demands.sum() // 2 + 2
    sides = (np.array([True, *rest]) for rest in itertools.product([False, True], repeat=6))
    best = min(
        median_cost(points[side], weights[side]) + median_cost(points[~side], weights[~side])
        for side in sides
        if max(demands[side].sum(), demands[~side].sum()) <= capacity
    )
    keys = {"problem": "weber", "weights": weights, "demands": demands, "capacity": capacity}
    assert locant.solve(points, 2, iterations=12, **keys).objective == pytest.approx(best, rel=1e-6)
    assert locant.solve(points, 2, split=True, **keys).objective <= best * (1 + 1e-6)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("n", [120, 900])
def test_on_the_globe_it_beats_centers_on_points_and_keeps_a_fixed_one(n, split):
    rng = np.random.default_rng(n)
    lon = (rng.uniform(170, 190, n) + 180) % 360 - 180
    points, sizes = np.column_stack([rng.uniform(50, 70, n), lon]), rng.lognormal(size=n)
    keys = {"weights": sizes, "demands": sizes, "capacity": sizes.sum() / 4.7, "split": split}
    on_points = locant.solve(points, 5, metric="haversine", fixed=[0], **keys)
    found = locant.solve(points, 5, metric="haversine", fixed=points[:1], problem="weber", **keys)
    point, center, share = found.flows if split else (np.arange(n), found.labels, 1)
    assert np.bincount(center, sizes[point] * share).max() <= keys["capacity"] * (1 + 1e-9)
    assert found.centers[0].tolist() == points[0].tolist()
    assert found.objective < on_points.objective


def test_a_capacity_that_does_not_bind_changes_nothing():
    points = np.random.default_rng(0).random((60, 2))
    free, limited = (locant.solve(points, 3, problem="weber", capacity=c) for c in (None, 60))
    assert limited.objective == pytest.approx(free.objective, rel=1e-7)


def test_one_large_point_gets_centers_of_its_own():
    keys = {"problem": "weber", "demands": [25, 1, 1, 1], "capacity": 10, "split": True}
    found = locant.solve([[0, 0], [5, 0], [5, 0.5], [5, 1]], 4, iterations=8, **keys)
    assert found.objective == pytest.approx(1)
    assert (found.flows.point == 0).sum() == 3


@pytest.mark.parametrize("problem", ["weber", "cccp"])
def test_an_opening_cost_chooses_the_best_p(problem):
    keys = {"points": np.random.default_rng(1).random((40, 2)), "problem": problem, "capacity": 9}
    totals = [locant.solve(p=p, opening_cost=0.6, **keys).objective for p in range(5, 10)]
    assert locant.solve(opening_cost=0.6, **keys).objective == pytest.approx(min(totals), rel=2e-3)


@pytest.mark.parametrize("solver", ["auto", "cls", "lopt"])
@pytest.mark.parametrize("d", [2, 40])
def test_each_center_is_the_median_of_a_cluster_within_the_limits(solver, d):
    points = np.random.default_rng(d).random((200, d))
    found = locant.solve(points, 7, problem="weber", balanced=True, solver=solver, iterations=2)
    assert set(np.bincount(found.labels)) == {28, 29}
    for label, center in enumerate(found.centers):
        ways = points[found.labels == label] - center
        lengths = np.linalg.norm(ways, axis=1, keepdims=True)
        pull = np.linalg.norm((ways / lengths.clip(1e-12)).sum(axis=0))
        assert pull <= 0.01 + (lengths.min() == 0)
