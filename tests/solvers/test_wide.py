"""`auto`, and every other solver, on wide points."""

import numpy as np
import pytest
from cases import (
    WIDE_KINDS,
    WIDE_METRICS,
    center_costs,
    close_to,
    new_context,
    weighted,
    wide_points,
)

import locant
from locant.instances.model import Data
from locant.run.check import check
from locant.solvers.auto.plan import BY_NAME, Goal
from locant.solvers.auto.searches import wide
from locant.solvers.kernels.space import COSINE, SQEUCLIDEAN
from locant.solvers.wide.likely_sites import screened
from locant.solvers.wide.means import Means
from locant.solvers.wide.medoids import PoolSearch, served_from
from locant.solvers.wide.problem import wide_problem

KINDS = [("kmeans", "sqeuclidean"), ("kmeans", "cosine"), *(("pmedian", m) for m in WIDE_METRICS)]


def random_wide(seed, problem, metric):
    """By chance it has weights, candidates and fixed centers, and p at either end of its range."""
    rng = np.random.default_rng(seed)
    n, d = int(rng.choice([1, 3, 40, 300, 3000])), int(rng.choice([7, 16, 50]))
    points = wide_points(rng, WIDE_KINDS[seed % len(WIDE_KINDS)], metric, n + 60, d)
    fields, m = {"points": points[:n]}, n
    if problem == "pmedian" and rng.random() < 0.3:
        fields["candidates"], m = points[-80:], len(points[-80:])
    if rng.random() < 0.5:
        fields["weights"] = (
            rng.lognormal(0, 3, n) * (rng.random(n) < 0.8) * rng.choice([1e-40, 1e40])
        )
        fields["weights"][0] += 1e-40
    p = min(int(rng.choice([1, 2, 3, 10, 40, 300])), m)
    if rng.random() < 0.3:
        fields["fixed"] = rng.choice(m, rng.integers(1, p + 1), replace=False)
    return Data(**fields).pose(problem, metric, p)


def blobs(rng, n, d, p):
    """Far clusters of uneven size, and the cost at their means."""
    labels = np.append(np.arange(p).repeat(3), (p * rng.random(n - 3 * p) ** 3).astype(int))
    points = (10 * rng.normal(size=(p, d))[labels] + rng.normal(size=(n, d))).astype(np.float32)
    groups = (points[labels == k].astype(float) for k in range(p))
    return points, sum(((own - own.mean(axis=0)) ** 2).sum() for own in groups)


@pytest.mark.parametrize(("problem", "metric"), KINDS)
def test_answers_are_valid_and_each_point_has_its_nearest_center(problem, metric):
    for seed in range(24):
        instance = random_wide(seed, problem, metric)
        budget = [{"iterations": 2}, {"seconds": 0.02}, {"seconds": 1e-6}][seed % 3]
        strategy = BY_NAME["wide k-medoids" if instance.discrete else "wide k-means"]
        found = wide.solve(instance, strategy, Goal(), new_context(seed, **budget))
        solution = check(instance, found)
        least = center_costs(instance.in_double, solution).min(axis=1).sum()
        slack = (
            1e-7
            * (metric in ("angular", "cosine"))
            * weighted(instance, np.ones((instance.n, 1))).sum()
        )
        assert solution.objective == pytest.approx(least, rel=1e-9, abs=slack), seed


@pytest.mark.parametrize(("shift", "unit"), [(0, 1), (1e9, 1), (0, 1e-40), (1e45, 1e40)])
def test_k_means_finds_far_clusters_of_any_size_in_any_units(shift, unit):
    points, best = blobs(np.random.default_rng(0), 6000, 24, 60)
    solution = locant.solve(points.astype(float) * unit + shift, 60, problem="kmeans")
    assert solution.objective == pytest.approx(best * unit**2, rel=1e-6)


def test_rows_with_a_missing_value_code_blur_no_other():
    rng = np.random.default_rng(0)
    (near, one), (far, other) = blobs(rng, 4000, 24, 20), blobs(rng, 2000, 24, 20)
    points = np.vstack([near, far]).astype(float)
    points[4000:, 5] -= 99_999_999
    assert locant.solve(points, 40, problem="kmeans").objective == pytest.approx(one + other)


@pytest.mark.parametrize("metric", ["sqeuclidean", "cosine"])
def test_cold_sweeps_end_where_no_single_move_gains(metric):
    context = new_context()
    points, weights = context.rng.normal(0.3, 1, (60, 9)), context.rng.uniform(0.5, 2, 60)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    problem = wide_problem(Data(points=points, weights=weights).pose("kmeans", metric, 4))
    assert problem.points.metric == {"sqeuclidean": SQEUCLIDEAN, "cosine": COSINE}[metric]
    means = Means(problem, points[:4], context)
    means.state.options[:], means.state.counts[:] = np.arange(4), 4
    for _ in range(50):
        means.state.rest[:] = 0
        means.anneal(np.zeros(1), context)

    def cost(labels):
        sums = np.array([weights[labels == k] @ points[labels == k] for k in range(4)])
        lengths, masses = np.linalg.norm(sums, axis=1), np.bincount(labels, weights)
        return weights.sum() - (lengths if metric == "cosine" else lengths**2 / masses).sum()

    labels = means.state.label.astype(int)
    moved = (np.where(np.arange(60) == point, k, labels) for point in range(60) for k in range(4))
    assert min(map(cost, moved)) == pytest.approx(cost(labels), rel=1e-6)


@pytest.mark.parametrize("p", [1, 2, 7])
def test_screening_and_pools_price_swaps_as_enumeration_does(p):
    context = new_context(p)
    data = Data(points=context.rng.normal(size=(90, 9)), weights=context.rng.uniform(1, 3, 90))
    instance = data.pose("pmedian", "euclidean", p)
    problem, everyone = wide_problem(instance), locant.Solution(0, None, None, np.arange(90))
    costs = center_costs(instance, everyone)

    def best_changes(sites):
        rest = [costs[:, np.delete(sites, k)].min(axis=1, initial=np.inf) for k in range(p)]
        totals = [np.minimum(own[:, None], costs).sum(axis=0) for own in rest]
        return np.min(totals, axis=0) - costs[:, sites].min(axis=1).sum()

    start = served_from(problem, np.arange(p), context)
    changes = screened(problem, start, np.arange(p, 90), 90, context)[1]
    assert np.allclose(changes, best_changes(start.sites)[p:], atol=1e-5 * start.cost)
    sites = start.sites
    for _ in range(5):  # a list is complete for one swap, so the last descent makes none
        search = PoolSearch(problem, np.append(sites, np.delete(np.arange(90), sites)), 90, context)
        search.descend(context)
        sites = search.sites
        assert search.cost >= costs[:, sites].min(axis=1).sum() * (1 - 1e-5)
    assert best_changes(sites).min() > -1e-5 * start.cost


def test_a_problem_that_fits_a_matrix_keeps_its_bound():
    points = blobs(np.random.default_rng(0), 1200, 20, 8)[0]
    solution = locant.solve(points, 8)
    assert solution.lower_bound == solution.objective
    unproved = locant.solve(points, 8, bound=False)
    assert (unproved.objective, unproved.lower_bound) == (close_to(solution.objective), None)


@pytest.mark.parametrize("problem", ["kmeans", "pmedian", "kmedians"])
def test_single_precision_gives_the_answer_of_the_same_values_in_double(problem):
    points = np.random.default_rng(0).normal(size=(5500, 40)).astype(np.float32)
    keys = {
        "problem": problem,
        "iterations": 1,
        "solver": "alt" if problem == "kmedians" else "auto",
    }
    single, double = (locant.solve(rows, 12, **keys) for rows in (points, points.astype(float)))
    assert single.centers.dtype == np.float64
    assert points.flags.writeable
    assert single.objective == close_to(double.objective)


@pytest.mark.filterwarnings("ignore:the run took")
def test_a_short_budget_buys_means_and_not_points():
    """Points as centers would cost twice as much."""
    points = np.random.default_rng(0).normal(size=(30_000, 100)).astype(np.float32)
    solution = locant.solve(points, 100, problem="kmeans", seconds=1e-3)
    assert solution.objective < 1.25 * points.size
