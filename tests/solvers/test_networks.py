"""Every discrete problem on a network whose costs are in no matrix."""

import math

import numpy as np
import pytest
from cases import needs_data
from depots import drawn, least_cost
from networks import all_paths, random_arcs, town
from questions import ON_SITES, every_value, random_question, value_of
from searches import as_a_large_network

import locant
from locant.instances.arguments import source_of
from locant.instances.catalogue.names import load_source
from locant.instances.catalogue.published import published
from locant.instances.errors import NotFoundError
from locant.instances.model import graphs

QUESTIONS = [
    {"p": 8},
    {"p": 8, "fixed": [5, 300], "unserved_cost": 0.25},
    {"opening_cost": 10.0},
    {"p": 12, "max_distance": 0.4},
    {"problem": "maxcover", "p": 8, "radius": 0.15},
    {"problem": "setcover", "radius": 0.3},
    {"problem": "pcenter", "p": 8},
]
LIMITS = [
    {"p": 14, "capacity": 44},
    {"p": 14, "capacity": 42, "split": True, "fixed": [7]},
    {"p": 14, "min_load": 38},
    {"p": 14, "balanced": True},
    {"capacity": 40, "opening_cost": 3.0, "unserved_cost": 0.3},
]


@pytest.fixture(autouse=True)
def no_matrix(monkeypatch):
    monkeypatch.setattr(graphs, "MOST_TABULATED", 0)


def _network(roads):
    return source_of({"instance": roads["points"], "network": roads["network"]}).data.network


@pytest.mark.parametrize("seed", range(40))
def test_the_checker_agrees_with_floyd_and_warshall(seed):
    rng = np.random.default_rng(seed)
    arcs = random_arcs(rng, 40, whole=seed % 2, joined=seed % 3)
    points, sites = rng.integers(40, size=15), rng.integers(40, size=9)
    network, apart = graphs.network_of(arcs.distinct(), points, sites), all_paths(arcs)
    apart, chosen = apart[np.ix_(points, sites)], rng.permutation(9)[:6]
    labels, cap = rng.integers(6, size=15), network.unreachable or np.inf
    own = labels[:, None] == np.arange(6)
    for found, expected in (
        (network.table, apart),
        (network.nearest(chosen)[1], apart[:, chosen].min(axis=1)),
        (network.trips(chosen, labels), apart[:, chosen][own]),
        (network.to_others(chosen, labels), np.where(own, np.inf, apart[:, chosen]).min(axis=1)),
    ):
        assert np.allclose(np.where(found >= cap, np.inf, found), expected, rtol=1e-12)


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("problem", ON_SITES)
def test_every_question_agrees_with_enumeration(problem, solver):
    solved = 0
    for seed in range(30):
        keys, apart = random_question(seed, problem, on_network=True)
        if (optimum := every_value(keys, apart)[:, 0].min()) == math.inf:
            with pytest.raises((locant.InfeasibleError, NotFoundError)):
                locant.solve(**keys, solver=solver, threads=1)
            continue
        found, exactly = (
            locant.solve(**keys, solver=solver, threads=1),
            pytest.approx(optimum, 1e-8, 0),
        )
        assert found.objective == exactly, seed
        assert value_of(keys, apart, found.center_index)[0] == exactly, seed
        assert found.lower_bound <= optimum * (1 + 1e-8), seed
        assert solver == "auto" or found.lower_bound == found.objective, seed
        solved += 1
    assert solved > 12


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("split", [False, True])
def test_limits_on_loads_agree_with_enumeration(split, solver):
    solved = 0
    for seed in range(30):
        keys, apart = drawn(seed, split, on_network=True)
        if (optimum := least_cost(keys, apart)) == math.inf:
            with pytest.raises((locant.InfeasibleError, NotFoundError)):
                locant.solve(**keys, solver=solver)
            continue
        assert locant.solve(**keys, solver=solver).objective == pytest.approx(optimum, 1e-7, 0), (
            seed
        )
        solved += 1
    assert solved > 8


@pytest.mark.parametrize("keys", QUESTIONS + LIMITS)
def test_the_search_for_large_networks_comes_close_to_that_of_a_matrix(keys, monkeypatch):
    roads, apart = town(24)
    matrix = {"points": apart, "metric": "precomputed", "weights": roads["weights"]}
    whole = locant.solve(**matrix, **keys, iterations=1, bound=True)
    as_a_large_network(monkeypatch)
    found = locant.solve(**roads, **keys, iterations=2, bound=True)
    slack = 1.15 if "problem" in keys else 1.06 if keys in LIMITS else 1.02
    assert whole.lower_bound * (1 - 1e-9) <= found.objective <= slack * whole.objective
    assert found.lower_bound <= whole.objective * (1 + 1e-9)


@pytest.mark.parametrize("keys", [*QUESTIONS[:3], *QUESTIONS[4:], LIMITS[0]])
def test_any_budget_gives_a_checked_answer(keys, monkeypatch):
    roads, apart = town(24)
    as_a_large_network(monkeypatch)
    for seconds in (1e-6, 0.02):
        found = locant.solve(**roads, **keys, seconds=seconds)
        asked = {"problem": "pmedian", "metric": "precomputed", **roads, **keys}
        assert found.objective >= value_of(asked, apart, found.center_index)[0] * (1 - 1e-9)


def test_threads_change_no_answer(monkeypatch):
    as_a_large_network(monkeypatch)
    one, two = (locant.solve(**town(20)[0], p=9, iterations=3, threads=k) for k in (1, 2))
    assert one.center_index.tolist() == two.center_index.tolist()


def test_other_solvers_get_a_matrix():
    roads, apart = town(8)

    def first_sites(instance, context):
        assert np.allclose(instance.costs, apart)
        return locant.solve(instance, solver="lss")

    found = locant.solve(**roads, p=3, solver=first_sites)
    assert found.objective == pytest.approx(
        roads["weights"] @ apart[:, found.center_index].min(axis=1)
    )


@needs_data
@pytest.mark.parametrize("name", ["pmed1", "pmed5", "pmed9", "pmed15", "pmed21"])
def test_the_optima_of_or_library(name):
    instance = load_source(name).pose()
    assert instance.is_sparse
    optimum = published(instance).value  # which it finds by the hash of the matrix
    assert locant.solve(instance, target=optimum, iterations=50).objective == optimum
