"""That "optimal" is true in any units, against enumeration; and that a false bound is seen."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from cases import needs_data, new_context
from scipy.sparse import csr_array
from searches import proved_from
from waiting import PATIENCE

import locant
from locant.instances.arguments import source_of
from locant.instances.errors import InfeasibleError, NotFoundError
from locant.instances.model.distances import distances
from locant.instances.model.evaluation import InvalidSolutionError
from locant.solvers.auto.searches import capacitated_clustering, uncapacitated
from locant.solvers.capacitated.packing import Packing
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.local.swapping import Swapping
from locant.solvers.mip.highs import Program, Rows, minimise

SCALES = 10.0 ** np.array([-9, -7, -3, 0, 0, 4, 8, 12])
METRICS = ("euclidean", "sqeuclidean", "manhattan", "euclidean_floor", "precomputed", "precomputed")


def odd_case(seed, n, capacitated):
    """Arguments of `solve`, and the (n, n) weighted costs, infinite where a pair cannot be used."""
    rng = np.random.default_rng([seed, n])
    metric, (length, mass, load) = str(rng.choice(METRICS)), rng.choice(SCALES, 3)
    tied = rng.random() < 0.4
    if metric == "precomputed":
        data = length * (rng.integers(0, 9, (n, n)) if tied else rng.random((n, n)))
        data[(rng.random((n, n)) < rng.choice([0, 0.3])) & ~np.eye(n, dtype=bool)] = np.inf
        apart = data
    else:
        data = rng.integers(0, 4, (n, 2)) if tied else 10 * rng.random((n, 2))
        data = length * (data + rng.choice([0, 0, 1e3, 1e8]))
        apart = np.column_stack([distances(metric, data, site[None]) for site in data])
    weights = rng.integers(1, 4, n) if tied else rng.lognormal(size=n)
    weights = weights * (rng.choice(SCALES, n) if rng.random() < 0.2 else mass)
    weights[1:] *= rng.random(n - 1) > rng.choice([0, 0.3])
    keys = {"points": data, "p": int(rng.integers(1, 4)), "metric": metric, "weights": weights}
    if rng.random() < 0.2:
        keys["fixed"] = [2]
    if capacitated:
        keys["demands"] = demands = load * rng.integers(0, 9, n) * rng.choice([1, 0.37])
        share = (demands.sum() or load) / keys["p"]
        keys["capacity"] = share * rng.choice([1.0, 1.1, 1.3, 1e20], rng.choice([1, n]))
        if rng.random() < 0.4:
            keys["min_load"] = share * rng.choice([1e-12, 0.5, 0.9])
        keys["balanced"] = bool(rng.random() < 0.2)
    usable = np.isfinite(apart)
    return keys, np.where(usable, weights[:, None] * np.where(usable, apart, 0), np.inf)


def optimum_of(keys, costs):
    """Over all sets of sites and, where there are limits, all labellings."""
    n, p, best = len(costs), keys["p"], math.inf
    labels = np.array(list(itertools.product(range(p), repeat=n))) if "demands" in keys else None
    for sites in map(np.array, itertools.combinations(range(n), p)):
        if not set(keys.get("fixed", ())) <= set(sites):
            continue
        if labels is None:
            best = min(best, costs[:, sites].min(axis=1).sum())
            continue
        member = labels[:, None, :] == np.arange(p)[:, None]
        loads, capacity = member @ keys["demands"], np.broadcast_to(keys["capacity"], n)[sites]
        fits = (loads <= capacity * (1 + 1e-12)) & (loads >= keys.get("min_load", 0) * (1 - 1e-12))
        even = np.ptp(member.sum(axis=2), axis=1) <= (1 if keys["balanced"] else n)
        totals = costs[range(n), sites[labels[fits.all(axis=1) & even]]].sum(axis=1)
        best = min(best, totals.min(initial=math.inf))
    return best


CASES = [(12, False), (7, True)]


@pytest.mark.parametrize(("n", "capacitated"), CASES)
@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_bounds_and_proofs_hold_in_any_units(solver, n, capacitated):
    proved = 0
    for seed in range(150):
        keys, costs = odd_case(seed, n, capacitated)
        optimum = optimum_of(keys, costs)
        try:
            found = locant.solve(**keys, solver=solver, iterations=1)
        except (InfeasibleError, NotFoundError):
            assert optimum == math.inf, seed
            continue
        assert found.objective >= optimum * (1 - 1e-12), seed
        assert (found.lower_bound or 0) <= optimum * (1 + 2e-9), seed
        assert solver == "auto" or found.lower_bound == found.objective, seed
        proved += found.lower_bound == found.objective
    assert proved > 50


@pytest.mark.parametrize(("n", "capacitated"), CASES)
def test_the_proof_finds_the_optimum_from_any_solution_in_any_units(n, capacitated):
    """The search would find these optima itself, and so hide a proof that is false."""
    improved = 0
    for seed in range(150, 300):
        keys, costs = odd_case(seed, n, capacitated)
        if (optimum := optimum_of(keys, costs)) == math.inf:
            continue
        instance, context = posed(keys), new_context()
        layout = (capacitated_clustering if capacitated else uncapacitated).prepare(
            instance, context
        )
        sites = np.array([2, 0, 1])[: instance.p]
        if capacitated:
            poor = Packing(layout, context).place(sites, layout.space.sites[sites]).present()
        else:
            poor = Swapping(layout, sites).placement()
        best, bound = proved_from(layout, poor)
        assert best.cost == pytest.approx(optimum, rel=2e-9, abs=0), seed
        assert bound <= optimum * (1 + 1e-12), seed
        improved += best.cost < poor.cost
    assert improved > 50


def test_a_proof_with_every_site_fixed_warns_of_nothing():
    keys, costs = odd_case(33, 9, True)
    keys["fixed"] = list(range(keys["p"]))
    assert optimum_of(keys, costs) == math.inf
    with pytest.raises(InfeasibleError):
        locant.solve(**keys, solver="exact", iterations=1)


def test_shares_are_found_where_weights_differ_by_twenty_digits():
    """Large potentials cancel there, and their rounding must not pass for a gain."""
    keys, costs = odd_case(2501, 9, True)
    keys |= {"balanced": False, "split": True, "fixed": [0, 1]}
    assert locant.solve(**keys, iterations=1).objective == pytest.approx(optimum_of(keys, costs))


def posed(keys):
    return source_of(keys | {"instance": keys["points"]}).pose(None, keys["metric"], keys["p"])


@pytest.mark.parametrize("problem", ["pmedian", "kmeans", "weber", "kmedians", "cpmp", "cccp"])
@pytest.mark.parametrize("scale", [1e-30, 1e-9, 1e12, 1e30])
def test_the_search_does_as_well_in_any_units(problem, scale):
    rng = np.random.default_rng(0)
    points, weights, demands = rng.random((200, 2)), rng.lognormal(size=200), rng.random(200)

    def cost(scale, origin):
        limits = {"demands": scale * demands, "capacity": scale * 6} if problem[0] == "c" else {}
        given = {"weights": scale * weights, "problem": problem, "iterations": 2, **limits}
        found = locant.solve(scale * (points + origin), 20, **given)
        return found.objective / scale ** (3 if problem == "kmeans" else 2)

    assert cost(scale, 1e6) == pytest.approx(cost(1.0, 0), rel=0.01)


@needs_data
def test_small_weights_do_not_make_983_the_optimum_of_pmedcap14():
    found = locant.solve("pmedcap14", weights=np.full(100, 1e-7), solver="exact", iterations=1)
    assert found.lower_bound == found.objective == pytest.approx(982e-7, rel=1e-9)


def test_a_program_that_highs_rejects_proves_nothing():
    rows = [Rows(csr_array([[1e30, 1.0]]), low=1.0)]
    program = Program(np.ones(2), 0.0, rows, 2, np.zeros(2))
    assert minimise(program, 5.0, new_context()) == (None, -math.inf)


@pytest.mark.parametrize("solver", ["auto", "exact", "lss", "alt", "gh"])
@pytest.mark.parametrize("weight", [0, 1e-15])
def test_a_point_of_no_weight_is_reached_too_and_by_its_nearest_center(solver, weight):
    keys = {"metric": "precomputed", "solver": solver, "weights": [1, 1, weight]}
    found = locant.solve([[1, 2], [1, 2], [np.inf, 1]], 1, **keys)
    assert (found.center_index.tolist(), round(found.objective)) == ([1], 4)
    for row, nearest in (([5, 3, np.inf], 1), ([3, 5, np.inf], 0)):
        found = locant.solve([[0, 9, 9], [9, 0, 9], row], 2, **keys)
        assert found.center_index[found.labels[2]] == nearest


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("excess", [1e-10, 0.5])
def test_a_bound_above_the_cost_fails_the_run(monkeypatch, solver, excess):
    points = np.random.default_rng(0).random((12, 2))
    optimum = locant.solve(points, 3, solver="exact").objective

    def evaluate(self, multipliers, context):
        self.bound = optimum * (1 + excess)
        return self.bound

    monkeypatch.setattr(Relaxation, "evaluate", evaluate)
    with pytest.raises(InvalidSolutionError, match="above its cost"):
        locant.solve(points, 3, solver=solver)


def test_one_free_center_is_not_proved_by_a_descent_that_was_cut_short():
    for seconds in np.geomspace(1e-4, 0.03, 12):
        assert (locant.solve(np.arange(3000), 1, seconds=seconds).lower_bound or 0) <= 1500**2
    assert locant.solve(np.arange(3000), 1).lower_bound == 1500**2


def test_the_process_exits_cleanly_while_highs_is_at_work():
    program = """
import numpy as np
from scipy.sparse import csr_array
from locant.solvers.core.context import Budget, Context
from locant.solvers.mip import highs
highs._GRACE = -0.5  # so that it is left behind
rng = np.random.default_rng(0)
rows = highs.Rows(csr_array(1.0 * (rng.random((600, 900)) < 0.02)), low=1.0)
program = highs.Program(1 + rng.random(900), 0.0, [rows], 900, np.zeros(900))
context = Context(np.random.SeedSequence(0), Budget(0.6))
assert highs.minimise(program, np.inf, context) == (None, -np.inf)
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=PATIENCE).returncode == 0
