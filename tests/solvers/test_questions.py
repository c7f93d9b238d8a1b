"""Opening costs, limits, coverage and p-center, against enumeration and the textbook programs."""

import math
import time

import numpy as np
import pytest
from cases import needs_data, new_context
from questions import ON_SITES, every_value, random_question, value_of
from scipy.optimize import LinearConstraint, milp
from scipy.spatial.distance import cdist
from searches import proved_from
from waiting import drive_the_clock

import locant
from locant.instances.errors import InfeasibleError, NotFoundError
from locant.instances.model import Data
from locant.solvers.auto.steps import descents, small_programs
from locant.solvers.auto.subproblems import point_sample, site_sample
from locant.solvers.core.cost_functions import completed, costs_of, total_cost
from locant.solvers.core.preparing import prepare
from locant.solvers.core.site_costs import charges, site_keys
from locant.solvers.covering import lists
from locant.solvers.local.swapping import Swapping

KINDS = [
    {"opening_cost": 3.0},
    {"opening_cost": "by site"},
    {"opening_cost": "by site", "p": 30},
    {"opening_cost": 1.0, "max_distance": 0.1},
    {"p": 40, "max_distance": 0.13},
    {"p": 30, "unserved_cost": 0.07},
    {"problem": "maxcover", "p": 30, "radius": 0.08},
    {"problem": "maxcover", "p": 40, "radius": 0.05, "max_distance": 0.14},
    {"problem": "maxcover", "opening_cost": "by site", "radius": 0.08},
]
COVERS = [
    {"problem": "pcenter", "p": 25},
    {"problem": "pcenter", "p": 25, "unserved_cost": 0.002},
    {"problem": "pcenter", "opening_cost": 0.003},
    {"problem": "setcover", "radius": 0.12},
    {"problem": "setcover", "radius": 0.12, "opening_cost": "by site"},
    {"problem": "setcover", "radius": 0.1, "coverage": 0.9},
    {"problem": "setcover", "radius": 0.1, "coverage": 0.8, "max_distance": 0.2},
]


def planar(keys, n, seed=0):
    rng = np.random.default_rng(seed)
    keys = {"problem": "pmedian", "metric": "euclidean", **keys}
    if isinstance(keys.get("opening_cost"), str):
        keys["opening_cost"] = rng.uniform(1, 5, n)
    return keys | {"points": rng.random((n, 2)), "weights": rng.lognormal(0, 0.5, n)}


def laid_out(keys, context):
    names = {"opening_cost": "opening_costs"}
    arrays = {names.get(k, k): v for k, v in keys.items() if k not in ("problem", "metric", "p")}
    instance = Data(**arrays).pose(keys["problem"], keys["metric"], keys.get("p"))
    return instance, prepare(instance, context, tabulated=True)


def tolerance(keys, value):
    """On a sphere, coincident points are a rounding error apart."""
    on_sphere = keys["metric"] in ("haversine", "sqhaversine", "angular", "cosine")
    return 1e-8 * value + 1e-9 * on_sphere * keys["weights"].sum()


def assert_parts(keys, found, slack):
    """With the objective right, these two leave the third part no room to be wrong."""
    prices = np.atleast_1d(keys.get("opening_cost", 0.0))
    opening = prices[found.center_index % len(prices)].sum()
    unserved = keys.get("unserved_cost", 0) * keys["weights"][found.labels < 0].sum()
    if "opening_cost" in keys:
        assert abs(found.parts["opening"] - opening) <= slack
    assert abs(found.parts.get("unserved", 0) - unserved) <= slack


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("problem", ON_SITES)
def test_every_combination_agrees_with_enumeration(problem, solver):
    solved = 0
    for seed in range(120):
        keys, apart = random_question(seed, problem)
        values = every_value(keys, apart)
        if (optimum := values[:, 0].min()) == math.inf:
            with pytest.raises((InfeasibleError, NotFoundError)):
                locant.solve(**keys, solver=solver, threads=1)
            continue
        found, slack = locant.solve(**keys, solver=solver, threads=1), tolerance(keys, optimum)
        value, trips = value_of(keys, apart, found.center_index)
        assert abs(found.objective - optimum) <= slack, seed
        assert abs(value - optimum) <= slack, seed
        assert found.lower_bound <= optimum + slack, seed
        assert solver == "auto" or found.lower_bound == found.objective, seed
        assert_parts(keys, found, slack)
        tied = values[values[:, 0] <= optimum * (1 + 1e-13), 1]
        priced_radius = problem == "pcenter" and keys.keys() & {"opening_cost", "unserved_cost"}
        if problem != "pmedian" and not priced_radius and np.isfinite(tied).all():
            assert trips <= tied.min() * (1 + 1e-7) + tolerance(keys, 0), seed
        solved += 1
    assert solved > 60


def test_a_free_site_covers_a_point_that_is_served_anyway():
    keys = {"problem": "maxcover", "radius": 1, "max_distance": 50, "opening_cost": 0}
    assert locant.solve([0, 10, 20, 30], **keys).objective == 0


@pytest.mark.parametrize("solver", ["lss", "lsa", "mra"])
@pytest.mark.parametrize("problem", ["pmedian", "maxcover"])
def test_the_swap_methods_take_every_key(problem, solver):
    hits = 0
    for seed in range(80):
        keys, apart = random_question(seed, problem)
        if (optimum := every_value(keys, apart)[:, 0].min()) < math.inf:
            found = locant.solve(**keys, solver=solver, iterations=20)
            value, slack = value_of(keys, apart, found.center_index)[0], tolerance(keys, optimum)
            assert abs(found.objective - value) <= slack + 1e-8 * value, seed
            hits += found.objective <= optimum + slack
    assert hits > 65


@pytest.mark.parametrize("problem", ["pmedian", "maxcover"])
def test_the_proof_finds_the_optimum_from_any_solution(problem):
    """The search would find these optima itself, and so hide a proof that is false."""
    improved = 0
    for seed in range(200, 320):
        keys, apart = random_question(seed, problem)
        optimum, context = every_value(keys, apart)[:, 0].min(), new_context()
        if optimum == math.inf or keys["metric"] != "euclidean" or "opening_cost" not in keys:
            keys = planar({"problem": problem, "opening_cost": "by site", "radius": 0.3}, 8, seed)
            keys |= [{}, {"p": 3}, {"unserved_cost": 0.4, "max_distance": 0.5}][seed % 3]
            keys["weights"] *= 5
            apart = cdist(keys["points"], keys["points"])
            optimum = every_value(keys, apart)[:, 0].min()
        instance, layout = laid_out(keys, context)
        poor = Swapping(layout, np.array([2, 0, 1, 3])[: layout.p]).placement()
        best, bound = proved_from(layout, poor)
        prices = costs_of(instance, layout)
        sites, _, nearest = completed(layout, prices, best.sites)
        assert total_cost(layout, prices, sites, nearest) == pytest.approx(optimum, rel=1e-8), seed
        assert bound <= optimum * (1 + 1e-12), seed
        improved += best.cost < poor.cost
    assert improved > 80


@pytest.mark.parametrize("keys", KINDS)
@pytest.mark.parametrize("as_matrix", [False, True])
def test_swaps_keep_their_costs_and_end_where_no_move_gains(keys, as_matrix):
    keys, context, n = planar(keys, 300), new_context(), 300
    if as_matrix:
        points = keys.pop("points")
        keys |= {"costs": cdist(points, points), "metric": "precomputed"}
    layout = laid_out(keys, context)[1]
    costs = np.array([charges(layout, site_keys(layout.space, site)) for site in range(n)])
    search, opening = Swapping(layout, np.arange(layout.p)), layout.cost_function.opening
    search.wander(np.tile(np.arange(n), 3), context.rng.exponential(2, 3 * n), context)
    sites = search.descend(context).sites
    assert search.cost == pytest.approx(costs[sites].min(axis=0).sum() + opening[sites].sum())
    neighbours = [np.delete(sites, k) for k in range(len(sites))] + [
        sites
    ] * layout.cost_function.free
    for rest in neighbours:
        near, price = costs[rest].min(axis=0), opening[rest].sum()
        added = np.delete(np.minimum(costs, near).sum(axis=1) + opening, rest).min()
        assert (
            price + min(added, near.sum() if layout.cost_function.free else added)
            > search.cost - 1e-7
        )


def fewest_sites(covers, prices=None):
    ones = np.ones(covers.shape[1])
    constraint = LinearConstraint(1.0 * covers, 1)
    return milp(ones if prices is None else prices, constraints=constraint, integrality=ones).fun


@pytest.mark.parametrize("seed", range(3))
def test_covers_of_hundreds_of_points_agree_with_the_textbook_program(seed):
    keys = planar({"problem": "setcover", "radius": 0.13, "opening_cost": "by site"}, 250, seed)
    apart = cdist(keys["points"], keys["points"])
    optimum = fewest_sites(apart <= 0.13, keys["opening_cost"])
    found = locant.solve(**keys)
    assert found.lower_bound <= optimum + 1e-6
    assert found.objective == pytest.approx(optimum)
    found = locant.solve(keys["points"], 12, problem="pcenter", solver="exact")
    assert found.lower_bound == found.objective
    assert fewest_sites(apart < found.objective * (1 - 1e-9)) > 12


@pytest.mark.parametrize("keys", [{"problem": "pcenter", "p": 3}, {"problem": "setcover"}])
def test_a_few_centers_among_many_points_are_proved_on_a_few_of_those(keys):
    """Three discs of radius 1 are planted, each with its center and points on its rim."""
    rng = np.random.default_rng(0)
    angles, lengths = rng.uniform(0, 2 * np.pi, 2000), np.sqrt(rng.random(2000))
    lengths[0], lengths[1:3], angles[1:3] = 0, 1, (0, np.pi)
    disc = lengths[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    found = locant.solve(np.vstack([disc, disc + 5, disc - 5]), radius=1, **keys)
    assert sorted(found.center_index) == [0, 2000, 4000]
    assert found.lower_bound == found.objective


@pytest.mark.parametrize("keys", KINDS + COVERS)
def test_a_sample_of_the_sites_does_nearly_as_well_and_proves_nothing_false(keys, monkeypatch):
    keys = planar(keys, 700)
    monkeypatch.setattr(small_programs, "COVERING_PAIRS", (2000, 2000))
    whole = locant.solve(**keys, iterations=2)
    monkeypatch.setattr(lists, "MOST_PAIRS", 12_000)
    monkeypatch.setattr(descents, "MOST_PRICED", 0)
    monkeypatch.setattr(point_sample, "POINTS", (0, 250))
    for module in (descents, site_sample):
        monkeypatch.setattr(module, "SAMPLED_SITES", (3, 100))
    sampled = locant.solve(**keys, iterations=4)
    assert whole.lower_bound <= sampled.objective <= 1.35 * whole.objective
    assert (sampled.lower_bound or 0) <= whole.objective


@pytest.mark.parametrize("keys", KINDS + COVERS)
def test_any_budget_gives_a_valid_answer_in_time(keys, monkeypatch):
    """Each look at the clock takes 0.1 ms."""
    keys = planar(keys, 5000) | ({"max_distance": 0.4} if "max_distance" in keys else {})
    locant.solve(**keys, seconds=1e-6)  # loads the kernels
    drive_the_clock(monkeypatch, 1e-4)
    for seconds in (1e-6, 0.01, 0.1):
        started = time.perf_counter()
        found = locant.solve(**keys, seconds=seconds, threads=1)  # the engine has checked it
        assert time.perf_counter() - started < seconds + 0.03
        apart = cdist(keys["points"], found.centers)
        own = keys | {"opening_cost": 0}
        value = value_of(own, apart, np.arange(apart.shape[1]))[0]
        assert found.objective - found.parts.get("opening", 0) >= value * (1 - 1e-9)
        assert (found.lower_bound or 0) <= found.objective


@pytest.mark.parametrize("keys", [KINDS[1], KINDS[6], COVERS[0], COVERS[3], COVERS[5]])
def test_threads_change_no_answer(keys):
    one, two = (locant.solve(**planar(keys, 300), iterations=3, threads=k) for k in (1, 2))
    assert one.center_index.tolist() == two.center_index.tolist()


@pytest.mark.parametrize("keys", [KINDS[1], KINDS[4], COVERS[0], COVERS[3], COVERS[5]])
def test_a_start_is_never_made_worse(keys):
    keys = planar(keys, 300)
    first = locant.solve(**keys, iterations=4)
    again = locant.solve(**keys, initial=first.center_index, iterations=1, seed=1)
    assert again.objective <= first.objective * (1 + 1e-12)


@pytest.mark.parametrize("solver", ["auto", "dec_lopt"])
@pytest.mark.parametrize("problem", ["kmeans", "weber", "kmedians", "pmedian"])
def test_one_opening_cost_finds_the_groups(problem, solver):
    rng = np.random.default_rng(0)
    points = 100 * np.indices((3, 2)).reshape(2, -1).T.repeat(30, axis=0) + rng.random((180, 2))
    found = locant.solve(points, problem=problem, opening_cost=200, solver=solver)
    plain = locant.solve(points, 6, problem=problem)
    assert len(found.centers) == 6
    assert found.objective == pytest.approx(plain.objective + 1200, rel=1e-4)


@pytest.mark.parametrize("price", [0, 0.02, 0.3, 1e9])
def test_the_chosen_p_is_as_good_as_any(price):
    points = np.random.default_rng(1).random((14, 2))
    totals = [locant.solve(points, p, problem="kmeans").objective + price * p for p in range(1, 15)]
    found = locant.solve(points, problem="kmeans", opening_cost=price)
    assert found.objective == pytest.approx(min(totals), abs=1e-12)


@pytest.mark.parametrize(
    ("solver", "problem"), [("alt", "weber"), ("gh", "kmeans"), ("cs", "cpmp")]
)
def test_with_a_given_p_every_solver_takes_one_opening_cost(solver, problem):
    keys = {"solver": solver, "problem": problem, "iterations": 1}
    keys |= {"capacity": 20, "settings": {"sa_max": 20}} if problem == "cpmp" else {}
    plain, priced = (locant.solve("uniform_30", 3, opening_cost=f, **keys) for f in (None, 7))
    assert priced.parts == {"transport": plain.objective, "opening": 21}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"solver": "alt", "p": 2, "max_distance": 900}, "alt does not take `max_distance`"),
        ({"solver": "gh", "opening_cost": 9}, "gh does not take `opening_cost without p`"),
        ({"solver": "vns", "p": 2, "opening_cost": range(9)}, "`opening_cost by site`"),
        (
            {"solver": "lss", "p": 2, "problem": "pcenter"},
            "lss solves pmedian, maxcover, not pcenter",
        ),
        ({"problem": "weber", "p": 2, "unserved_cost": 1}, "weber does not take `unserved_cost`"),
        ({"problem": "kmeans", "opening_cost": range(9)}, "kmeans does not take `opening_cost by"),
        ({"problem": "maxcover", "p": 2}, "maxcover needs radius="),
        ({"problem": "setcover", "p": 2, "radius": 5}, "so it takes no p"),
        ({"problem": "setcover", "radius": 5, "coverage": 95}, "at most 1 as in 0.95, not 95"),
        ({"problem": "uflp", "p": 2}, "uflp needs opening_cost="),
        ({"p": 2, "coverage": 0.5}, "pmedian does not take `coverage`"),
        ({"p": 2, "radius": -1}, "radius must be a number from 0"),
        ({"p": 2, "max_distance": math.nan}, "max_distance must be a number from 0"),
        ({"opening_cost": [1, 2]}, "there are 2 opening costs for 9 sites"),
        ({"opening_cost": [-1] * 9}, r"opening_costs\[0\] is -1"),
        ({"opening_cost": 1, "solver": "dec", "settings": {"opening_cost": 1}}, "and not both"),
    ],
)
def test_what_does_not_apply_is_refused_by_name(keys, message):
    with pytest.raises(locant.InputError, match=message):
        locant.solve("uniform_9", **keys)


@needs_data
@pytest.mark.parametrize(
    ("name", "keys", "value"),
    [
        ("cap134", {}, 928_941.75),
        ("mo1", {}, 1305.95141),
        ("ga250c_1", {}, 334_135),
        ("pmed1", {"problem": "pcenter"}, 127),
        ("pmed39", {"problem": "pcenter"}, 23),
        ("new_york", {"p": 50}, 432_233),
    ],
)
def test_published_optima_are_reached_and_not_beaten(name, keys, value):
    found = locant.solve(name, **keys, iterations=6)
    assert found.objective == pytest.approx(value, abs=1e-4)
    assert 0.9 * value < found.lower_bound <= found.objective
