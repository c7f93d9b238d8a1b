"""One question gets one answer, however it is put. `benchmarks forms` asks the same, at scale."""

import os
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from networks import town
from scipy.spatial.distance import cdist
from searches import as_a_large_network

import locant
from benchmarks.forms.putting import forms_of, with_idle_limits
from benchmarks.forms.questions import QUESTIONS, asked
from locant.solvers.auto import sampling
from locant.solvers.auto.flattening import flatten
from locant.solvers.core.landmarks import point_places

SMALL = [
    one._replace(n=700, p=min(one.p, 8)) for one in {one.kind: one for one in QUESTIONS}.values()
]


@pytest.mark.slow
@pytest.mark.parametrize("question", SMALL, ids=lambda one: one.kind)
def test_every_form_gets_about_the_same_answer(question):
    if question.data.endswith(".pbf") and not os.environ.get("LOCANT_DATA"):
        pytest.skip("needs benchmark files: set LOCANT_DATA")
    given = asked(question)
    plain = locant.solve(given, iterations=4, threads=1)
    forms = {name: put(given) for name, put in forms_of(question).items()}
    forms |= {name: (put(given, plain), 1) for name, put in with_idle_limits(question).items()}
    costs = {
        name: locant.solve(instance, iterations=4, threads=1).objective / unit
        for name, (instance, unit) in forms.items()
    }
    assert max(costs.values()) <= 1.005 * min(costs.values()), costs


@pytest.mark.parametrize("shape", [(40_000, 2), (2500, 16)])
def test_a_limit_that_the_search_never_meets_changes_nothing(shape):
    points, keys = np.random.default_rng(0).random(shape), {"p": 12, "iterations": 2}
    plain = locant.solve(points, **keys)
    longest = np.linalg.norm(points - plain.centers[plain.labels], axis=1).max()
    for limit in ({"max_distance": 1.4 * longest}, {"capacity": len(points) / 4}):
        limited = locant.solve(points, **keys, **limit)
        assert limited.center_index.tolist() == plain.center_index.tolist(), limit
        assert limited.lower_bound == plain.lower_bound


@pytest.mark.parametrize("key", ["max_distance", "capacity", "split"])
def test_a_limit_that_the_plain_answer_just_breaks_is_kept_at_little_cost(key):
    rng = np.random.default_rng(1)
    points = np.vstack([rng.random((2400, 16)), 0.5 + 0.1 * rng.random((1600, 16))])
    plain = locant.solve(points, 10, iterations=1)
    longest = np.linalg.norm(points - plain.centers[plain.labels], axis=1).max()
    most = np.bincount(plain.labels).max() - 5
    limits = {"max_distance": {key: 0.99 * longest}, "capacity": {key: most}}
    found = locant.solve(points, 10, iterations=1, **limits.get(key, {"capacity": most, key: True}))
    assert found.objective < 1.01 * plain.objective  # the engine has checked the limit


def test_a_price_may_free_a_center_although_no_trip_of_the_plain_answer_is_dearer():
    points = np.append(np.random.default_rng(0).random((1500, 16)), np.full((1, 16), 99.0), axis=0)
    found = locant.solve(points, 4, unserved_cost=3.0, iterations=1)
    assert found.labels[-1] == -1


@pytest.mark.parametrize("key", ["max_distance", "unserved_cost", "capacity"])
@pytest.mark.parametrize("seed", range(3))
def test_a_looser_limit_never_costs_more(key, seed):
    rng = np.random.default_rng(seed)
    keys = {"points": rng.random((40, 2)), "p": 5, "weights": rng.lognormal(0, 1, 40)}
    limits = (8, 9, 11, 14, 25) if key == "capacity" else (0.9, 0.7, 0.5, 0.42, 0.38)[::-1]
    costs = [locant.solve(**keys, **{key: limit}).objective for limit in limits]
    costs = costs[::-1] if key == "unserved_cost" else costs
    assert all(looser <= tighter * (1 + 1e-9) for tighter, looser in pairwise(costs))


def turned(points, d):
    wide = np.hstack([points, np.ones((len(points), d - points.shape[1]))])
    return wide @ np.linalg.qr(np.random.default_rng(0).normal(size=(d, d)))[0]


@pytest.mark.parametrize("problem", ["pmedian", "kmeans", "weber"])
def test_points_that_span_a_plane_are_solved_in_it(problem):
    points = np.random.default_rng(0).random((600, 2))
    keys = {"p": 5, "problem": problem, "fixed": [3], "initial": [3, 1, 2, 4, 5]}
    flat, wide = (locant.solve(own, **keys) for own in (points, turned(points, 20)))
    assert wide.objective == pytest.approx(flat.objective, rel=1e-6)
    assert wide.centers[0].tolist() == turned(points, 20)[3].tolist()


def test_one_point_off_the_plane_keeps_the_dimensions():
    points = turned(np.random.default_rng(0).random((600, 2)), 20)
    instance = locant.Instance(points=points, problem="kmeans", metric="sqeuclidean", p=3)
    assert flatten(instance).instance.points.shape == (600, 2)
    points[77, 5] += 1e-6
    assert flatten(replace(instance, points=points)) is None


@pytest.mark.parametrize("problem", ["pmedian", "kmeans"])
def test_rounding_in_a_rotation_spoils_no_cost_of_nothing(problem):
    points = turned(np.random.default_rng(0).random((7, 2)), 9)[np.arange(700) % 7]
    assert locant.solve(points, 7, problem=problem).objective < 1e-20


def test_only_a_matrix_of_places_gets_coordinates():
    rng = np.random.default_rng(0)
    points = rng.random((500, 2))
    places = point_places(cdist(points[:80], points))
    near = cdist(places, places).argsort(axis=1)[:, 1]
    assert np.linalg.norm(points - points[near], axis=1).mean() < 0.03
    assert point_places(rng.random((80, 500))) is None


@pytest.mark.parametrize(
    "keys",
    [
        {"p": 6},
        {"p": 6, "fixed": [4, 2]},
        {"p": 6, "candidates": np.random.default_rng(1).random((900, 2)), "fixed": [7]},
        {"p": 6, "problem": "kmeans", "fixed": [[0.0, 0.0]]},
        {"p": 6, "problem": "weber", "metric": "haversine"},
        {"p": 6, "problem": "maxcover", "radius": 0.2},
        {"opening_cost": 60.0},
        {"p": 6, "unserved_cost": 0.2},
    ],
)
def test_a_start_from_a_sample_is_as_good_as_one_from_all(keys, monkeypatch):
    """One far point has so much weight that it needs a center."""
    rng = np.random.default_rng(0)
    points, weights = rng.random((4000, 2)), rng.lognormal(0, 0.5, 4000)
    points[-1], weights[-1] = (70, 70), 20
    whole = locant.solve(points, weights=weights, **keys, iterations=1)
    monkeypatch.setattr(sampling, "LEAST_POINTS", 1000)
    monkeypatch.setattr(sampling, "POINTS", ((0, 300), (0, 500)))
    sizes, sample = [], sampling._sample
    monkeypatch.setattr(
        sampling, "_sample", lambda *given: sizes.append(given[1]) or sample(*given)
    )
    found = locant.solve(points, weights=weights, **keys, iterations=1)
    assert sizes == [500]
    # The uncovered weight varies by up to 2% with the seed alone.
    assert found.objective < (1.02 if "radius" in keys else 1.01) * whole.objective


@pytest.mark.parametrize("keys", [{}, {"balanced": True}, {"capacity": 50, "max_distance": 0.45}])
def test_a_network_is_no_worse_than_its_matrix_where_demands_and_weights_differ(keys, monkeypatch):
    roads, apart = town(24)
    weights = np.random.default_rng(0).lognormal(0, 2, len(apart)) * (np.arange(len(apart)) % 9 > 0)
    keys = keys | {"p": 13, "weights": weights, "iterations": 3}
    matrix = locant.solve(apart, metric="precomputed", **keys)
    as_a_large_network(monkeypatch)
    assert locant.solve(**roads | keys).objective < 1.04 * matrix.objective
