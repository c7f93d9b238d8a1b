"""The steps on wide points, against plain NumPy."""

import numpy as np
import pytest
from cases import WIDE_KINDS, WIDE_METRICS, close_to, costs_from, new_context, wide_points

from locant.instances.model import Instance
from locant.solvers.core import blocks
from locant.solvers.core.blocks import Places, cloud_of
from locant.solvers.core.embedding import embed
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.matrices import as_matrix
from locant.solvers.core.starts import positions_of, seeded_start
from locant.solvers.kernels.ranking import new_ranking
from locant.solvers.local.alternation import Clustering
from locant.solvers.local.jumping import candidate_list_search
from locant.solvers.local.swapping import Swapping


def posed(points, metric, p=1, problem="pmedian", **fields):
    return Instance(points=points, problem=problem, metric=metric, p=p, **fields)


@pytest.fixture
def always_blocked(monkeypatch):
    monkeypatch.setattr(blocks, "LEAST_BLOCKED", 0)


@pytest.mark.parametrize("metric", WIDE_METRICS)
@pytest.mark.parametrize("kind", WIDE_KINDS)
def test_a_pass_finds_the_nearest_center_exactly(metric, kind):
    for seed, (d, p) in enumerate([(7, 1), (16, 16), (45, 17), (130, 70)]):
        rng = np.random.default_rng(seed)
        points = wide_points(rng, kind, metric, 300, d)
        # Twins that differ beyond single precision tie in every rough key.
        centers = points[rng.integers(300, size=p)].astype(float)
        if metric not in ("hamming", "jaccard"):
            centers[1::2] = centers[: p // 2 * 2 : 2] * (1 + 1e-9 * rng.normal(size=(p // 2, d)))
        cloud, places = cloud_of(metric, points), embed(metric, centers)
        ranking = Places(cloud, places).ranked(cloud, None, new_ranking(300, bounded=True))
        plain = "sqeuclidean" if metric in ("euclidean", "angular", "cosine") else metric
        keys = costs_from(posed(embed(metric, points), plain), places)
        own, floor = (np.arange(300), ranking.label), 1e-29 * (metric in ("angular", "cosine"))
        assert np.allclose(keys[own], keys.min(axis=1), rtol=1e-12, atol=floor * 1e6)
        assert np.allclose(ranking.key, keys[own], rtol=1e-6 if floor else 1e-12, atol=floor)
        keys[own] = np.inf
        assert (ranking.bound <= keys.min(axis=1) * (1 + 1e-12)).all()


@pytest.mark.parametrize("metric", [*WIDE_METRICS, "euclidean_floor"])
@pytest.mark.parametrize("kind", WIDE_KINDS)
def test_a_matrix_has_every_digit_that_a_bound_needs(metric, kind, always_blocked):
    rng = np.random.default_rng(1)
    points = wide_points(rng, kind, metric, 150, 20)
    instance = posed(points[:100], metric, candidates=points[80:])
    costs, right = as_matrix(lay_out(instance)).space.costs, costs_from(instance, instance.sites)
    assert np.allclose(costs.T, right, rtol=1e-12, atol=1e-14 * (metric in ("angular", "cosine")))
    if kind == "whole" and metric in ("sqeuclidean", "manhattan", "euclidean_floor"):
        assert np.array_equal(costs.T, right)


@pytest.mark.parametrize(
    ("problem", "metric"),
    [
        ("kmeans", "sqeuclidean"),
        ("weber", "angular"),
        ("kmedians", "manhattan"),
        ("pmedian", "jaccard"),
    ],
)
def test_searches_keep_each_point_with_its_nearest_center(problem, metric, always_blocked):
    for seed, kind in enumerate(WIDE_KINDS):
        context = new_context(seed)
        instance = posed(wide_points(context.rng, kind, metric, 400, 12), metric, 24, problem)
        layout = lay_out(instance)
        sites = seeded_start(layout, "spread", context)
        clustering = Clustering(layout, sites, positions_of(layout, sites)).settle(context)
        settled = clustering.cost
        candidate_list_search(clustering, 30, context)
        found = clustering.placement()
        costs = costs_from(instance, found.positions)
        assert found.cost <= settled
        assert found.cost == close_to(costs.min(axis=1).sum(), instance)
        assert found.cost == close_to(costs[np.arange(400), found.labels].sum(), instance)


def test_rounds_in_blocks_are_those_of_the_plain_kernels(monkeypatch):
    points = wide_points(np.random.default_rng(0), "plain", "sqeuclidean", 2000, 30)
    layout, sites, found = lay_out(posed(points, "sqeuclidean", 20, "kmeans")), np.arange(20), []
    for least in (0, np.inf):
        monkeypatch.setattr(blocks, "LEAST_BLOCKED", least)
        found.append(Clustering(layout, sites, points[sites]).settle(new_context()).placement())
    assert np.array_equal(found[0].labels, found[1].labels)


def test_swap_search_starts_with_the_two_nearest_centers(always_blocked):
    instance = posed(
        wide_points(np.random.default_rng(0), "far", "euclidean", 300, 9), "euclidean", 8
    )
    service = Swapping(lay_out(instance), np.arange(8)).swaps.service
    right = np.sort(costs_from(instance, instance.points[:8]), axis=1)
    assert np.allclose(service["nearest_cost"], right[:, 0], rtol=1e-12)
    assert np.allclose(service["second_cost"], right[:, 1], rtol=1e-12)


def test_the_farthest_rule_takes_the_same_points_in_pools(monkeypatch):
    points = np.random.default_rng(0).normal(size=(500, 10))
    layout, found = lay_out(posed(points, "euclidean", 60, fixed=[3])), []
    for least in (0, np.inf):
        monkeypatch.setattr(blocks, "LEAST_BLOCKED", least)
        found.append(seeded_start(layout, "farthest", new_context()))
    assert np.array_equal(*found)


def test_pooled_draws_follow_the_costs_after_each_choice(always_blocked):
    """Two far groups get one center each, though a pool is drawn before either has one."""
    rng = np.random.default_rng(0)
    points = rng.normal(size=(90, 8))
    points[30:60, 0] += 1000
    points[60:, 1] += 1000
    layout = lay_out(posed(points, "sqeuclidean", 3, fixed=[0]))
    starts = np.array([seeded_start(layout, "spread", new_context(seed)) for seed in range(60)])
    assert (np.sort(starts // 30) == [0, 1, 2]).all()
    assert 15 < (starts[:, 1] < 60).sum() < 45
