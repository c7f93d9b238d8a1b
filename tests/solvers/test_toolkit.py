"""The public steps for users' solvers, against plain NumPy."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import locant

METRICS = {"euclidean": "euclidean", "manhattan": "cityblock", "sqeuclidean": "sqeuclidean"}


def posed(seed, problem="pmedian", metric="euclidean", n=130, d=2, p=6, **more):
    rng = np.random.default_rng(seed)
    arrays = {"points": rng.random((n, d)) * 10.0 ** rng.integers(-3, 6), "weights": rng.random(n)}
    if metric == "precomputed":
        arrays = {"costs": rng.random((n, n - 9)), "weights": arrays["weights"]}
    return locant.Instance(**arrays | more, problem=problem, metric=metric, p=p)


def apart(instance, places=None):
    if instance.costs is not None:
        return instance.costs
    places = instance.sites if places is None else places
    return cdist(instance.points, places, METRICS[instance.metric])


def checked(instance, step):
    """The engine's own check of what a step returns."""

    def solver(instance, context):
        return step(locant.Toolkit(instance, context))

    solver.problems, solver.honours = [instance.problem], ["opening_cost", "unserved_cost"]
    return locant.solve(instance, solver=solver)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"metric": "manhattan", "d": 9},
        {"metric": "precomputed", "p": 30},
        {"n": 12, "p": 3, "fixed": [7]},
        {"d": 40, "metric": "sqeuclidean", "fixed": [9, 2]},
        {"candidates": np.random.default_rng(0).random((20, 2))},
        {"p": 1},
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_steps_on_sites(keys, seed):
    instance, rng = posed(seed, **keys), np.random.default_rng(seed)
    tools, costs = locant.Toolkit(instance), apart(instance) * instance.weights[:, None]
    fixed = instance.fixed_sites
    for count in (instance.p, instance.p + 5, len(fixed) + 1):
        free = rng.permutation(np.setdiff1d(range(instance.m), fixed))[: count - len(fixed)]
        given = np.append(free, fixed)
        before = given.copy()
        found = tools.allocate(given)
        assert found.center_index.tolist() == [*fixed, *free]
        assert tools.cost(given) == pytest.approx(costs[:, given].min(axis=1).sum())
        assert costs[range(instance.n), found.center_index[found.labels]].sum() == pytest.approx(
            found.objective
        )
        sites = (best := tools.swap_descent(given)).center_index
        assert best.objective == pytest.approx(costs[:, sites].min(axis=1).sum())
        for place in range(len(fixed), count):
            rest = costs[:, np.delete(sites, place)].min(axis=1, initial=np.inf)
            assert np.minimum(costs, rest[:, None]).sum(axis=0).min() >= best.objective * (1 - 1e-9)
        assert tools.alternate(found).objective <= found.objective * (1 + 1e-12)
        assert (given == before).all()
    for step in ("allocate", "swap_descent", "alternate"):
        checked(instance, lambda own, step=step: getattr(own, step)(own.start()))


@pytest.mark.parametrize(("fixed", "d"), [*product([None, [4]], [2, 30])])
def test_alternation_ends_at_the_means(fixed, d):
    instance = posed(1, "kmeans", "sqeuclidean", d=d, fixed=fixed)
    tools = locant.Toolkit(instance)
    start = tools.start()
    assert tools.cost(start) == pytest.approx(apart(instance, start).min(axis=1) @ instance.weights)
    found = checked(instance, lambda own: own.alternate(start[::-1]))
    assert (found.labels == apart(instance, found.centers).argmin(axis=1)).all()
    for center in range(len(fixed or ()), instance.p):
        own = found.labels == center
        mean = np.average(instance.points[own], axis=0, weights=instance.weights[own])
        assert found.centers[center] == pytest.approx(mean)


@pytest.mark.parametrize(("problem", "even"), [*product(["cpmp", "cccp"], [True, False])])
def test_steps_keep_capacities(problem, even):
    demands = np.ones(130) if even else np.random.default_rng(0).uniform(1, 3, 130)
    instance = posed(2, problem, demands=demands, capacities=[demands.sum() / 5.5])
    tools = locant.Toolkit(instance)
    start = tools.start()
    first = checked(instance, lambda own: own.allocate(start))
    assert problem == "cccp" or first.center_index.tolist() == start.tolist()
    assert checked(instance, lambda own: own.alternate(start)).objective < first.objective * 1.001
    assert tools.cost(start[:5]) == np.inf


def test_steps_count_prices_and_other_spaces():
    data = posed(
        3,
        opening_costs=[0.5],
        unserved_cost=[0.3],
        points=np.random.default_rng(3).random((130, 2)),
    )
    instance = data.pose("pmedian", "euclidean", None)
    expected = np.minimum(apart(instance)[:, [3, 9]].min(axis=1), 0.3) @ instance.weights + 1
    assert locant.Toolkit(instance).cost([3, 9]) == pytest.approx(expected)
    assert len(checked(instance, lambda own: own.swap_descent([3])).center_index) > 2
    checked(
        posed(3, "maxcover", radius=[0.2], points=data.points), lambda t: t.swap_descent(t.start())
    )
    globe = posed(3, "weber", "haversine", points=data.points * 60, fixed=[[1.5, 2.5]])
    checked(globe, lambda own: own.alternate(own.alternate(own.start())))


@pytest.mark.parametrize(
    ("problem", "centers", "message"),
    [
        ("pmedian", [5, 130], "130 is no site from 0 to 129"),
        ("pmedian", [5, -1], "-1 is no site"),
        ("pmedian", [5, 2, 2], "the site 2 is among the centers twice"),
        ("pmedian", [1, 2], "lack the fixed site 5"),
        ("pmedian", [0.5], "whole numbers"),
        ("pmedian", [], "whole numbers"),
        ("weber", [1, 5], "positions of shape"),
        ("weber", [[np.nan, 0]], "not finite"),
        ("weber", [[0, 0]], "lack the fixed one"),
    ],
)
def test_wrong_centers_are_refused(problem, centers, message):
    with pytest.raises(locant.InputError, match=message):
        locant.Toolkit(posed(0, problem, fixed=[5])).cost(centers)


def test_solve_takes_an_instance_and_no_other_data():
    instance = posed(4, n=40)
    same = locant.solve(instance.points, 3, weights=instance.weights)
    assert locant.solve(instance, p=3).objective == pytest.approx(same.objective)
    assert len(locant.solve(instance, problem="weber").centers) == 6
    with pytest.raises(locant.InputError, match="capacity cannot be given"):
        locant.solve(instance, capacity=9)
