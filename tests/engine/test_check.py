"""The check that stands between a solver and the store."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from locant.instances.model import Instance
from locant.instances.model.distances import distances
from locant.instances.model.evaluation import InvalidSolutionError
from locant.instances.model.problems import PROBLEMS, Constraint
from locant.run.check import check
from locant.solvers.core.solution import Solution

LINE = Instance(
    points=[0, 1, 5, 7], weights=[1, 2, 1, 3], problem="pmedian", metric="euclidean", p=2
)
RIGHT = Solution(3.0, np.array([0, 0, 1, 1]), center_index=np.array([1, 3]))


def test_a_right_answer_gains_its_centers():
    assert check(LINE, RIGHT).centers.tolist() == [[1], [7]]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"objective": 2.99}, "claims to cost 2.99, and costs 3.0"),
        ({"objective": math.nan}, "claims to cost nan"),
        ({"labels": np.array([0, 0, 1])}, "labels has shape"),
        ({"labels": np.array([0, 0, 1, 2])}, "labels is not within 0..1"),
        ({"labels": np.array([0, 0, 1, -1])}, "labels is not within 0..1"),
        ({"center_index": np.array([1, 1])}, "opened twice"),
        ({"center_index": np.array([0, 1, 3])}, "center_index has shape"),
        ({"lower_bound": 3.1}, "above its cost"),
        ({"lower_bound": 3 + 1e-9}, "above its cost"),
        ({"lower_bound": math.nan}, "above its cost"),
    ],
)
def test_a_wrong_answer_is_refused(change, fault):
    with pytest.raises(InvalidSolutionError, match=fault):
        check(LINE, replace(RIGHT, **change))


def test_fixed_sites_and_capacities_are_enforced():
    with pytest.raises(InvalidSolutionError, match="fixed site is closed"):
        check(replace(LINE, fixed=[0]), RIGHT)
    with pytest.raises(InvalidSolutionError, match="center 1 is over its capacity"):
        check(replace(LINE, problem="cpmp", capacities=[2], demands=[1, 1, 1, 2]), RIGHT)
    with pytest.raises(InvalidSolutionError, match="fixed center has moved"):
        check(replace(LINE, problem="weber", fixed=[0]), replace(RIGHT, centers=[[1], [7]]))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_floors_and_balance_are_enforced_in_any_units(unit):
    limited = replace(
        LINE, problem="cpmp", demands=unit * np.array([1, 1, 1, 2]), min_load=2 * unit
    )
    assert check(limited, RIGHT).objective == 3
    with pytest.raises(InvalidSolutionError, match="center 0 is below min_load"):
        check(replace(limited, min_load=2.000001 * unit), RIGHT)
    with pytest.raises(InvalidSolutionError, match="center 1 is over its capacity"):
        check(replace(limited, capacities=2.999999 * unit), RIGHT)
    balanced = replace(limited, min_load=None, balanced=1)
    assert check(balanced, RIGHT).objective == 3
    with pytest.raises(InvalidSolutionError, match="center 0 is not balanced"):
        check(balanced, replace(RIGHT, objective=5.0, labels=np.array([0, 0, 0, 1])))


@pytest.mark.parametrize("origin", [0, 1e9])
def test_a_center_of_cccp_must_be_its_clusters_weighted_centroid(origin):
    instance = replace(LINE, points=LINE.points + origin, problem="cccp", capacities=[2])

    def at(*positions):
        centers = np.array(positions)[:, None] + origin
        cost = LINE.weights @ np.abs(instance.points - centers[RIGHT.labels])[:, 0]
        return Solution(cost, RIGHT.labels, centers)

    assert check(instance, at(2 / 3, 6.5)).objective == pytest.approx(13 / 3)
    with pytest.raises(InvalidSolutionError, match="center 1 is no centroid"):
        check(instance, at(2 / 3, 6.51))
    assert check(replace(instance, fixed=[3]), at(2 / 3, 7)).objective == pytest.approx(10 / 3)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan", "hamming", "jaccard"])
def test_the_checks_metrics_agree_with_scipy(metric):
    a, b = np.random.default_rng(0).integers(0, 3, (2, 50, 4)).astype(float)
    expected = cdist(a, b, "cityblock" if metric == "manhattan" else metric).diagonal()
    assert distances(metric, a, b) == pytest.approx(expected)


def test_distances_on_spheres_match_hand_values():
    a, b = np.array([[0, 179.9], [90, 0], [0, 0]]), np.array([[0, -179.9], [0, 55], [0, 180]])
    assert distances("haversine", a, b) == pytest.approx([22.239, 10007.557, 20015.114], abs=1e-3)
    angle = distances("angular", np.array([[2.0, 0]]), np.array([[5.0, 5]]))
    assert angle == pytest.approx(math.pi / 4)


def test_a_constraint_that_has_no_test_is_never_passed(monkeypatch):
    strange = replace(PROBLEMS["pmedian"], constraints=(Constraint("max_distance", None),))
    monkeypatch.setitem(PROBLEMS, "pmedian", strange)
    with pytest.raises(KeyError, match="max_distance"):
        check(LINE, RIGHT)
