"""Centers that stand anywhere, on so few points that every partition can be tried."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize

import locant
from locant.instances.model.distances import distances

CITIES = [  # New York, Sydney, São Paulo, Los Angeles, Singapore, Buenos Aires and Mexico City
    (40.71, -74.01),
    (-33.87, 151.21),
    (-23.55, -46.63),
    (34.05, -118.24),
    (1.35, 103.82),
    (-34.6, -58.38),
    (19.43, -99.13),
]
SPACES = [
    ("weber", "euclidean", 2),
    ("weber", "euclidean", 40),
    ("weber", "haversine", 2),
    ("kmedians", "manhattan", 2),
    ("kmedians", "manhattan", 64),
    ("kmeans", "sqeuclidean", 2),
    ("kmeans", "sqeuclidean", 64),
    ("kmeans", "sqhaversine", 2),
]


def drawn(seed, metric, d, sizes):
    """Weights are equal, uneven, or equal but for one that is huge."""
    rng = np.random.default_rng(seed)
    points = rng.random((n := int(rng.integers(*sizes)), d))
    if "haversine" in metric:
        points = np.degrees([np.arcsin(2 * points[:, 0] - 1), np.pi * (2 * points[:, 1] - 1)]).T
    weights = rng.lognormal(0, seed % 3 == 1, n)
    weights[-1] *= 1e6 if seed % 3 == 2 else 1
    return points, weights, int(rng.integers(1, n // 2 + 1))


def best_center(metric, points, weights):
    """Its cost, or on the globe the least that a descent from any point finds."""

    def cost(place):
        return float(weights @ distances(metric, points, place[None]))

    if metric == "manhattan":
        return (np.abs(points[:, None] - points).T @ weights).min(axis=1).sum()
    if metric == "sqeuclidean":
        return cost(np.average(points, axis=0, weights=weights))
    place = np.average(points, axis=0, weights=weights)
    if metric == "euclidean":
        for _ in range(200):  # Weiszfeld's steps
            pulls = weights / (distances(metric, points, place[None]) + 1e-12)
            place = pulls @ points / pulls.sum()
        return min(map(cost, (place, *points)))
    return min(*map(cost, points), *(minimize(cost, start + 0.1).fun for start in points))


def least_cost(metric, points, weights, p):
    @cache
    def of_cluster(members):
        return best_center(metric, points[[*members]], weights[[*members]]) if members[1:] else 0.0

    @cache
    def of_rest(rest, count):
        if count == 1 or len(rest) == 1:
            return of_cluster(rest)
        mates = (own for k in range(len(rest) - 1) for own in combinations(rest[1:], k))
        return min(
            of_cluster((rest[0], *own)) + of_rest(tuple(sorted({*rest[1:]} - {*own})), count - 1)
            for own in mates
        )

    return of_rest(tuple(range(len(points))), p)


@pytest.mark.parametrize(("problem", "metric", "d"), SPACES)
def test_no_partition_is_better(problem, metric, d):
    for seed in range(12):
        points, weights, p = drawn(seed, metric, d, (4, 6 if "haversine" in metric else 8))
        found = locant.solve(points, p, problem=problem, metric=metric, weights=weights, seed=seed)
        assert found.objective <= least_cost(metric, points, weights, p) * (1 + 1e-6), seed


@pytest.mark.parametrize(("problem", "metric", "d"), SPACES)
def test_free_centers_cost_no_more_than_centers_on_the_points(problem, metric, d):
    for seed in range(9):
        points, weights, p = drawn(seed, metric, d, (4, 40))
        keys = {"metric": metric, "weights": weights, "seed": seed}
        free, bound = (locant.solve(points, p, problem=own, **keys) for own in (problem, "pmedian"))
        assert free.objective <= bound.objective * (1 + 1e-9), seed


@pytest.mark.parametrize("seed", range(5))
def test_one_center_on_the_globe_is_no_mere_local_minimum(seed):
    found = locant.solve(CITIES, 1, problem="weber", metric="haversine", seed=seed)
    assert found.objective == pytest.approx(50_253.115)


def test_a_heavy_point_can_take_in_a_light_one():
    points = np.random.default_rng(0).random((4, 64))
    found = locant.solve(points, 2, problem="kmedians", weights=[1, 1, 1, 1e6])
    assert found.objective == pytest.approx(33.255, abs=1e-3)
