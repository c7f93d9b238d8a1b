"""`locant.solve` and the estimator."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hydra import compose, initialize_config_module
from sklearn.utils.estimator_checks import parametrize_with_checks

import locant
from locant.plan.request import read_request


@pytest.mark.parametrize("problem", ["pmedian", "weber", "kmeans", "kmedians"])
def test_points_of_almost_no_weight_get_no_center(problem):
    weights = [1, 1, 1, 1, 1e-12, 1e-12]
    solution = locant.solve([1, 1, 5, 5, 100, 100], 2, weights=weights, problem=problem)
    assert sorted(solution.centers[:, 0]) == pytest.approx([1, 5])


@pytest.mark.parametrize("kind", [pl.DataFrame, pd.DataFrame])
def test_frames_are_read_like_files_and_left_alone(kind, capsys):
    columns = {
        "id": ["a", "b", "c"],
        "lat": [0.0, 0, 0],
        "lon": [179.9, -179.9, 170],
        "t": [1, 3, 0],
    }
    frame = kind(columns)
    solution = locant.solve(frame, 2, weights="t", fixed=["c"])
    assert solution.center_index.tolist() == [2, 1]
    assert solution.objective == pytest.approx(22.24, abs=0.01)
    assert frame.equals(kind(columns))
    assert capsys.readouterr() == ("", "")
    locant.solve(frame, 2, verbose=True)
    assert "objective" in capsys.readouterr().out


def test_as_many_fixed_sites_as_p_means_allocation_only():
    points = np.array([[0.0], [1], [9]])
    assert locant.solve(points, 2, fixed=[0, 1]).objective == 8
    assert locant.solve(points, 1, fixed=[[4.0]], problem="weber").objective == 12
    assert locant.solve(points, 1, candidates=[[3.0], [20]]).objective == 11
    assert points.flags.writeable


def test_an_infinite_cost_is_a_pair_that_cannot_be_used():
    costs = [[0, 50], [np.inf, 50]]
    assert locant.solve(costs, 1, metric="precomputed").center_index.tolist() == [1]


def test_scaling_evens_out_the_features_and_centers_keep_their_units():
    points = [[0, 0], [0, 1000], [0, 2000], [1, 0], [1, 1000], [1, 2000]]
    solution = locant.solve(points, 2, problem="kmeans", scale="standard")
    assert np.array(sorted(solution.centers.tolist())) == pytest.approx(
        np.array([[0, 1000], [1, 1000]])
    )


def test_the_callers_hydra_is_left_alone():
    with initialize_config_module("locant.conf", version_base=None):
        assert read_request(["solver=lss"]).blocks[0]["solver"] == ["lss"]
        assert compose("config").seed == 0


def known_failures(estimator):
    reason = "a random search numbers the centers of weighted and of repeated points differently"
    return {"check_sample_weight_equivalence_on_dense_data": reason}


ESTIMATORS = [
    locant.LocationClustering(3, problem=name, iterations=1) for name in ("pmedian", "kmeans")
]


@parametrize_with_checks(ESTIMATORS, expected_failed_checks=known_failures)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_the_estimator_predicts_and_transforms():
    model = locant.LocationClustering(2, metric="manhattan").fit([[0, 0], [1, 1], [2, 2], [50, 50]])
    assert model.transform([[1, 2]])[0, model.predict([[1, 2]])[0]] == 1
    assert model.inertia_ == model.lower_bound_ == 4
