"""The check that stands between a solver and the store."""

import math
from dataclasses import replace

import numpy as np
import pytest
from networks import three_in_a_row
from scipy.spatial.distance import cdist

from locant.instances.errors import NotFoundError
from locant.instances.model import Data, Instance
from locant.instances.model.distances import distances
from locant.instances.model.evaluation import InvalidSolutionError
from locant.instances.model.problems import PROBLEMS, Constraint
from locant.run.check import check
from locant.solvers.core.solution import Alternative, Solution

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
        ({"labels": np.array([0.0, 0, 1, 1])}, "labels does not hold integers"),
        ({"objective": 3 + 1e-6}, "claims to cost"),
        ({"center_index": np.array([1, 4])}, "center_index is not within 0..3"),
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


def test_what_is_no_solution_is_refused():
    with pytest.raises(InvalidSolutionError, match="it is a tuple, not a Solution"):
        check(LINE, (3.0, RIGHT.labels))
    for centers, fault in (([[1, 0], [7, 0]], "has shape"), ([[1], [math.inf]], "is not finite")):
        with pytest.raises(InvalidSolutionError, match=fault):
            check(replace(LINE, problem="weber"), replace(RIGHT, centers=centers))


@pytest.mark.parametrize(
    ("claimed", "bound", "stated"),
    [(3 + 1e-7, 3 + 1e-7, 3), (3, 3 + 1e-12, 3), (3, 3 - 1e-12, 3), (3, 3 - 1e-9, 3 - 1e-9)],
)
def test_only_rounding_separates_a_proof_from_the_recomputed_cost(claimed, bound, stated):
    checked = check(LINE, replace(RIGHT, objective=claimed, lower_bound=bound))
    assert (checked.objective, checked.lower_bound) == (3, stated)


@pytest.mark.parametrize(
    ("problem", "fields", "labels", "parts"),
    [
        ("pmedian", {"opening_costs": [1, 2, 4]}, [0, 0, 1], {"transport": 14, "opening": 5}),
        ("pmedian", {"unserved_cost": 3}, [0, -1, 1], {"transport": 0, "unserved": 21}),
        ("pmedian", {"max_distance": 2}, [0, 0, 1], {"transport": 14}),
        ("weber", {"opening_costs": 3}, [0, 0, 1], {"transport": 14, "opening": 6}),
        ("pcenter", {}, [0, 1, 1], {"longest": 7}),
        ("pcenter", {"stretch": 3}, [0, 0, 1], {"longest": 6}),
        ("maxcover", {"radius": 2}, [0, 0, 1], {"uncovered": 0}),
        ("maxcover", {"radius": 1.9}, [0, 0, 1], {"uncovered": 7}),
        (
            "maxcover",
            {"radius": 2, "unserved_cost": 0},
            [0, 0, -1],
            {"uncovered": 2, "unserved": 0},
        ),
        ("setcover", {"radius": 2}, [0, 0, 1], {"opening": 2}),
        ("setcover", {"radius": 1, "coverage": 0.3}, [0, 0, 1], {"opening": 2}),
    ],
)
def test_each_objective_has_the_parts_that_were_worked_out_by_hand(problem, fields, labels, parts):
    instance = Data(points=[0, 2, 9], weights=[1, 7, 2], **fields).pose(problem, "euclidean", 2)
    claimed = Solution(sum(parts.values()), np.array(labels), [[0], [9]], np.array([0, 2]))
    assert check(instance, claimed).parts == parts
    with pytest.raises(InvalidSolutionError, match="claims to cost"):
        check(instance, replace(claimed, objective=claimed.objective + 1e-5))


@pytest.mark.parametrize(
    ("problem", "fields", "error", "message"),
    [
        ("pmedian", {}, NotFoundError, "every point; .* leave out 1, the first at index 2. .*2"),
        ("cpmp", {"capacities": 3}, NotFoundError, "within the limits on loads"),
        ("pmedian", {"unserved_cost": 1}, InvalidSolutionError, "point 2 cannot reach its center"),
    ],
)
def test_a_pair_that_cannot_be_used_is_never_in_an_answer(problem, fields, error, message):
    data = Data(costs=[[0, 99], [1, 99], [99, 0]], unreachable=99, **fields)
    claimed = Solution(100.0, np.zeros(3, int), center_index=np.array([0]))
    with pytest.raises(error, match=message):
        check(data.pose(problem, "precomputed", 1), claimed)


def test_a_network_is_costed_along_its_links():
    instance = Data(network=three_in_a_row(2.5)).pose("pmedian", "precomputed", 1)
    claimed = Solution(4.5, np.zeros(3, int), center_index=np.array([0]))
    assert check(instance, claimed).parts == {"transport": 4.5}


def test_a_distance_on_a_step_of_euclidean_floor_may_round_either_way():
    data = Data(points=[[0, 0], [3, 4], [0, 2 + 1e-11]])
    instance = data.pose("pmedian", "euclidean_floor", 1)
    claimed = Solution(6.0, np.zeros(3, int), center_index=np.array([0]))
    assert check(instance, claimed).objective == 7
    with pytest.raises(InvalidSolutionError, match=r"claims to cost 5\.0"):
        check(instance, replace(claimed, objective=5.0))


def test_a_solver_that_chooses_p_keeps_within_its_range():
    free = replace(LINE, p=3, any_p=True, fixed=[1, 3])
    assert check(free, RIGHT).objective == check(replace(LINE, p=3), RIGHT, True).objective == 3
    assert check(replace(free, p=2), RIGHT).objective == 3
    anywhere = replace(free, problem="weber", fixed=None)
    assert check(anywhere, Solution(3.0, RIGHT.labels, [[1], [7]])).objective == 3
    for sites in (None, np.array([1]), np.arange(4)):
        with pytest.raises(InvalidSolutionError, match="has not 2 to 3 centers"):
            check(free, replace(RIGHT, center_index=sites))


def test_the_other_values_of_p_are_costed_anew_and_keep_the_fixed_sites():
    claimed = replace(RIGHT, curve=(Alternative(0.0, None, np.array([1])),))
    assert check(LINE, claimed).curve[0].objective == 23
    with pytest.raises(InvalidSolutionError, match="fixed site is closed"):
        check(replace(LINE, fixed=[3]), claimed)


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
        check(instance, at(2 / 3, 6.51 if origin else 6.5 + 1e-7))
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


def test_clusters_that_are_too_small_or_too_large_are_not_balanced():
    instance = Data(points=np.zeros(7), balanced=1).pose("cpmp", "euclidean", 3)
    for labels in ([0, 1, 1, 1, 2, 2, 2], [0, 0, 0, 0, 1, 1, 2]):
        with pytest.raises(InvalidSolutionError, match="center 0 is not balanced"):
            check(instance, Solution(0.0, np.array(labels), center_index=np.arange(3)))
    check(instance, Solution(0.0, np.array([0, 0, 1, 1, 2, 2, 2]), center_index=np.arange(3)))


def test_a_constraint_that_has_no_test_is_never_passed(monkeypatch):
    strange = replace(PROBLEMS["pmedian"], constraints=(Constraint("max_distance", None),))
    monkeypatch.setitem(PROBLEMS, "pmedian", strange)
    with pytest.raises(KeyError, match="max_distance"):
        check(LINE, RIGHT)
