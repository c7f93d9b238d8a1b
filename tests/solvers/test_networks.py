"""Every discrete problem on a network whose costs are in no matrix."""

import math

import numpy as np
import pytest
from cases import needs_data, new_context
from depots import drawn, least_cost
from networks import all_paths, random_arcs, town
from questions import ON_SITES, every_value, random_question, value_of
from searches import as_a_large_network

import locant
from locant.instances.arguments import source_of
from locant.instances.catalogue.names import load_source
from locant.instances.catalogue.published import published
from locant.instances.errors import NotFoundError
from locant.instances.model import Data, graphs
from locant.solvers.auto.steps.coarse_networks import levels_of
from locant.solvers.auto.steps.covers import cover_problem
from locant.solvers.capacitated.priced_layout import prepare
from locant.solvers.core import coarsening
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.path_tables import best_centers, trip_keys
from locant.solvers.covering.balls import KeptBalls
from locant.solvers.covering.lists import by_balls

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
    {"p": 14, "capacity": 46, "max_distance": 0.33},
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


def laid_out(seed, nodes=40):
    rng = np.random.default_rng(seed)
    arcs = random_arcs(rng, nodes, whole=seed % 2).distinct()
    network = graphs.network_of(arcs, np.arange(nodes), None)
    layout = lay_out(Data(network=network).pose("pmedian", "precomputed", 3))
    return layout, all_paths(arcs)[np.ix_(layout.point_ids, layout.site_ids)], rng


@pytest.mark.parametrize("seed", range(30))
def test_the_best_centers_and_the_trips_agree_with_floyd_and_warshall(seed):
    layout, apart, rng = laid_out(seed)
    graph, sites, offsets = layout.space.graph, rng.permutation(40)[:7], rng.random(7)
    centers, keys = best_centers(graph, graph.site_node[sites], None, k := 1 + seed % 4, offsets)
    priced = apart[:, sites] + offsets
    assert np.allclose(keys[graph.point_node], np.sort(priced, axis=1)[:, :k])
    assert np.allclose(
        np.take_along_axis(priced, centers[graph.point_node], 1), keys[graph.point_node]
    )
    points, own = rng.integers(40, size=(2, 60))
    assert np.allclose(trip_keys(graph, points, own, None), apart[points, own])


@pytest.mark.parametrize("seed", range(30))
def test_a_contraction_keeps_what_must_stay_and_the_distances(seed, monkeypatch):
    layout, apart, rng = laid_out(seed)
    graph, merits = layout.space.graph, np.where(np.arange(40) % 13 == 0, np.inf, 0.0)
    for detour in (0.0, 0.2):
        monkeypatch.setattr(coarsening, "DETOUR", detour)
        small, nodes = coarsening.contracted(graph, rng.random(40), merits, 12, new_context())
        assert len(nodes) == 12
        assert {0, 13, 26, 39} <= {*nodes}
        found = np.hstack([best_centers(small, np.array([own]), None)[1] for own in range(12)])
        assert (apart[np.ix_(nodes, nodes)] <= found + 1e-12).all()
        assert found.max() <= small.longest + 1e-12
        assert detour or np.allclose(found, apart[np.ix_(nodes, nodes)])


@pytest.mark.parametrize("seed", range(5))
def test_what_is_in_reach_on_a_coarse_level_is_so_on_the_network(seed):
    context, network = new_context(seed), _network(town(24)[0])
    data = Data(network=network, capacities=np.array([50]), max_distance=0.3)
    layout = prepare(data.pose("cpmp", "precomputed", 48), context)
    levels = levels_of(layout, np.arange(48) * 12 + 3, 60, context)[0]
    sites, groups = np.arange(len(layout.site_ids)), np.arange(len(layout.point_ids))
    for level in levels[1:]:
        sites, groups = sites[level.site_ids], level.groups[groups]
        own = context.rng.choice(len(sites), 3, replace=False)
        reached = (nearest_of(level, own)[1] <= level.limits.farthest)[groups]
        assert 0.1 < reached.mean() < 0.9
        assert nearest_of(layout, sites[own])[1][reached].max() <= 0.3 * (1 + 1e-8)
    assert len(levels) > 1


def test_a_one_way_road_is_covered_from_its_end():
    nodes = np.arange(100)
    ring = graphs.Arcs(100, nodes, (nodes + 1) % 100, np.ones(100))
    data = Data(network=graphs.network_of(ring, nodes, None))
    problem = cover_problem(lay_out(data.pose("pmedian", "precomputed", 3)), 9.5)
    assert problem.completed(np.array([0]), np.empty(0)).cost == 10


@pytest.mark.parametrize("seed", range(30))
def test_a_site_is_left_out_of_a_cover_only_for_one_that_does_as_much_for_no_more(seed):
    layout, apart, rng = laid_out(seed)
    layout, prices = layout._replace(balls=KeptBalls()), rng.integers(1, 2 + seed % 3, 40) * 1.0
    for share in (0.3, 0.29, 0.29, 0.6, 0.1):  # what it has kept must change nothing
        rows, limits = (
            np.sort(rng.permutation(40)[:12]),
            np.full(40, np.quantile(apart, share) + 1e-9),
        )
        sites, pairs, _ = by_balls(layout, limits, rows, prices, np.array([5]), new_context())
        covers = (apart[rows] <= limits[0]).T
        listed = np.split(pairs.point, pairs.start[1:-1])
        assert [own.tolist() for own in listed] == [
            np.flatnonzero(covers[j]).tolist() for j in sites
        ]
        assert sites[0] == 5
        for site in np.flatnonzero(covers.any(axis=1)):
            assert (
                (covers[sites] >= covers[site]).all(axis=1) & (prices[sites] <= prices[site])
            ).any()
