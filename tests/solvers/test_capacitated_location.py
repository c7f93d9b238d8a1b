"""Capacities with opening costs, a longest distance, unserved points and shared demands."""

import math

import numpy as np
import pytest
from cases import new_context
from depots import drawn, least_cost
from scipy.optimize import LinearConstraint, milp

import locant
from locant.instances.model import Data
from locant.instances.readers.source import Source
from locant.run.check import check
from locant.solvers.auto import driver
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.searches.first_sites import first_solution
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.dual_relaxation import relaxed_by_duals
from locant.solvers.auto.subproblems.regions import Regions
from locant.solvers.capacitated.flow_solutions import solution_by_flows
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import ceiling_of, prepare
from locant.solvers.kernels.subsets import Assigning
from locant.solvers.mip.whole_demands import least_cost_labels


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("seed", range(120))
def test_tiny_cases_agree_with_enumeration(seed, split):
    keys, distances = drawn(seed, split)
    best = least_cost(keys, distances)
    for solver in ("auto", "exact"):
        if best == math.inf:
            with pytest.raises((locant.InfeasibleError, RuntimeError), match=r"infeasible|found"):
                locant.solve(**keys, solver=solver)
            continue
        solution = locant.solve(**keys, solver=solver, seed=seed)
        assert solution.objective == pytest.approx(best, rel=1e-7, abs=0)
        assert solver == "auto" or solution.lower_bound == solution.objective


def towns(seed, n):
    rng = np.random.default_rng(seed)
    points = rng.random((12, 2))[rng.integers(12, size=n)] + rng.normal(0, 0.03, (n, 2))
    sizes = rng.lognormal(0, 1, n)
    return rng, {"points": points, "weights": sizes, "demands": sizes}, sizes.sum()


@pytest.mark.parametrize("seed", range(24))
def test_whole_demands_are_dealt_as_an_integer_program_would(seed):
    rng = np.random.default_rng(seed)
    n, p = [(8, 2), (8, 5), (20, 4), (70, 10)][seed % 4]
    demand, costs = rng.integers(5, 30, n) * 1.0, rng.integers(0, 40, (n, p)) * 1.0
    fitting = np.bincount(rng.permutation(n) % p, demand, p)
    least, most = fitting * rng.choice([0, 0.9]), fitting + rng.integers(0, 4, p)
    limits = [
        LinearConstraint(np.kron(np.eye(n), np.ones(p)), 1, 1),
        LinearConstraint(np.kron(demand, np.eye(p)), least, most),
    ]
    best = milp(costs.ravel(), integrality=1, constraints=limits, options={"mip_rel_gap": 0}).fun
    problem, guess = Assigning(demand, costs / 4, least, most), costs.min(axis=1) / 4
    labels, done = least_cost_labels(problem, guess, 1e4, 0.2, 10**9, new_context())
    loads = np.bincount(labels, demand, p)
    assert done
    assert costs[np.arange(n), labels].sum() == pytest.approx(best)
    assert ((least <= loads) & (loads <= most)).all()
    below = (best - 0.5) / 4
    assert least_cost_labels(problem, guess, below, 0.2, 10**9, new_context()) == (None, True)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.slow
def test_cuts_close_most_of_the_gap_and_never_pass_the_optimum(split):
    plain, cut = [], []
    for seed in range(6):
        _, data, total = towns(seed, 40)
        prices = {"opening_costs": np.array([0.5])} if seed % 2 else {}
        capacity, p = max(total / 4.4, data["demands"].max()), None if prices else 5
        best = locant.solve(
            **data,
            p=p,
            capacity=capacity,
            split=split,
            solver="exact",
            opening_cost=prices.get("opening_costs"),
        )
        keys = {"capacities": capacity, "split": 1 if split else None} | prices
        instance, context = Data(**data, **keys).pose("cpmp", "euclidean", p), new_context()
        layout, sites = prepare(instance, context), best.center_index
        packing = Packing(layout, context).stand(sites, layout.space.sites[sites])
        relaxation = relaxed_by_duals(packing, context).tightest(math.inf, context)
        plain.append(1 - relaxation.bound / best.objective)
        relaxation.cut((0.05, 0.002), 1e9, math.inf, context)
        cut.append(1 - relaxation.bound / best.objective)
    assert min(cut) >= 0
    assert sum(cut) < 0.6 * sum(plain)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(
    ("p", "keys"),
    [
        (None, {"opening_cost": 0.5}),
        (None, {"opening_cost": 0.3, "max_distance": 0.04, "fixed": [5, 1]}),
        (30, {"unserved_cost": 0.2, "min_load": 2.0}),
    ],
)
def test_regions_keep_every_limit_and_gain_what_they_say(p, keys, split):
    _, data, total = towns(0, 400)
    source = Source(Data(**data, fixed=keys.get("fixed")))
    source = source.limited(total / 35, min_load=keys.get("min_load"), split=split)
    asked = {key: keys.get(key) for key in ("opening_cost", "max_distance")}
    asked["unserved_cost"] = keys.get("unserved_cost", 1.0 if not split else None)
    instance, context = source.asking(**asked).pose(p=p), new_context()
    layout = prepare(instance, context)
    first = first_solution(instance, layout, context)
    strategy = BY_NAME["capacitated facility location"]
    state = State(strategy, layout, first, context, ceiling=ceiling_of(layout))
    best = driver.run(state, range(3), Regions((8, 8), most_effort=0)).best
    assert best.cost < first.cost
    assert context.best == pytest.approx(best.cost)
    check(instance, solution_by_flows(instance, layout, best))


@pytest.mark.parametrize(
    "keys",
    [
        {"opening_cost": 8.0},
        {"p": 8, "split": True},
        {"p": 9, "max_distance": 0.3},
        {"p": 5, "unserved_cost": 0.4},
    ],
)
def test_large_clusters_come_close_to_their_bound(keys):
    _, data, total = towns(1, 900)
    solution = locant.solve(**data, capacity=total / 7, iterations=3, **keys)
    assert 0.97 * solution.objective < solution.lower_bound <= solution.objective


def test_sites_that_would_be_full_to_the_brim_do_not_hold_the_search_up():
    """Four hold the total exactly, which whole demands cannot use. Five are then best."""
    _, data, total = towns(2, 300)
    solution = locant.solve(**data, capacity=total / 4, opening_cost=1e5)
    assert len(solution.centers) == 5


def test_clusters_stay_balanced_beside_opening_costs():
    rng, data, _ = towns(3, 11)
    opening = rng.random(11)
    auto, exact = (
        locant.solve(data["points"], 3, balanced=True, opening_cost=opening, solver=solver)
        for solver in ("auto", "exact")
    )
    assert sorted(np.bincount(auto.labels)) == [3, 4, 4]
    assert auto.objective == pytest.approx(exact.lower_bound)
