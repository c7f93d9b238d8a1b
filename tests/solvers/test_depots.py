"""Large clusters of uneven demands: the split allocation, and the search that is built on it."""

import math

import numpy as np
import pytest
from cases import capacitated_instance, new_context
from scipy.optimize import linprog

import locant
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.shares import split_among
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.site_costs import site_costs
from locant.solvers.lagrangian.pricing import Pricing


def placed(seed, metric, n, p):
    layout = lay_out(capacitated_instance(seed, "cpmp", metric, n, p, spare=(1.0, 1.2)))
    sites = np.arange(p)
    return Packing(layout, new_context()).place(sites, layout.space.sites[sites])


def by_linear_program(packing):
    layout, limits, sites = packing.layout, packing.limits, packing.bins.site
    n, p = len(limits.demand), len(sites)
    costs = np.column_stack([site_costs(layout, site) for site in sites])
    loads = np.kron(limits.demand, np.eye(p))
    sides = np.r_[limits.capacity[sites], np.full(p, -limits.floor)]
    shares = np.kron(np.eye(n), np.ones(p))
    result = linprog(costs.ravel(), np.vstack([loads, -loads]), sides, shares, np.ones(n))
    return result.fun if result.success else math.inf


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "precomputed"])
@pytest.mark.parametrize("p", [1, 4, 15])
def test_shared_demands_are_allocated_as_a_linear_program_would(metric, p):
    for seed in range(25):
        packing = placed(seed, metric, 70, p)
        split = split_among(packing, new_context())
        assert split.cost == pytest.approx(by_linear_program(packing), rel=1e-7), seed
        if split.cost < math.inf:
            limits, prices = packing.limits, split.potentials / packing.limits.mean_demand
            ends = np.where(prices > 0, limits.capacity[packing.bins.site], limits.floor)
            assert split.least.sum() - prices @ ends == pytest.approx(split.cost, rel=1e-6), seed


def test_a_site_that_may_take_shares_saves_what_a_linear_program_would():
    for seed in range(20):
        layout = placed(seed, "euclidean", 70, 9).layout
        limits, multipliers = layout.limits, np.random.default_rng(seed).random(70) * 9
        saved = -Pricing(layout, whole=False).price(multipliers, np.array([3]), None)[0][0]
        losses = site_costs(layout, 3) - multipliers
        best = linprog(losses, [limits.demand], limits.capacity[[3]], bounds=(0, 1))
        assert saved == pytest.approx(-best.fun, rel=1e-7), seed


@pytest.mark.parametrize("seed", range(6))
def test_every_limit_is_kept_and_the_bound_is_close(seed):
    rng = np.random.default_rng(seed)
    points, demands = rng.random((700, 2)), rng.lognormal(size=700) * (rng.random(700) < 0.9)
    capacity = demands.sum() / 6 / 0.9
    keys = [
        {"capacity": capacity},
        {"capacity": capacity, "fixed": [7, 3]},
        {"capacity": capacity * 1.05, "min_load": 0.7 * capacity},
        {"capacity": capacity * rng.uniform(0.6, 1.3, 700)},
        {"capacity": capacity, "candidates": rng.random((500, 2))},
        {"capacity": capacity, "candidates": rng.random((9, 2))},
    ][seed]
    found = locant.solve(points, 6, problem="cpmp", weights=demands, demands=demands, **keys)
    loads = np.bincount(found.labels, demands, 6)
    most = keys["capacity"][found.center_index] if seed == 3 else keys["capacity"]
    assert (loads <= most * (1 + 1e-9)).all()
    assert loads.min() >= keys.get("min_load", 0)
    assert set(keys.get("fixed", [])) <= set(found.center_index)
    assert 0.95 * found.objective < found.lower_bound <= found.objective


def test_seeds_agree_on_the_depots_of_towns_of_very_different_sizes():
    rng = np.random.default_rng(0)
    points = rng.random((30, 2))[rng.integers(30, size=2000)] + rng.normal(0, 0.05, (2000, 2))
    sizes = rng.lognormal(0, 1.5, 2000)
    keys = {"weights": sizes, "demands": sizes, "capacity": sizes.sum() / 12 / 0.95}
    costs = [locant.solve(points, 12, problem="cpmp", seed=s, **keys).objective for s in range(3)]
    assert max(costs) < 1.002 * min(costs)
