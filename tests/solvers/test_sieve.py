"""The sieve may pass a site that gains nothing, but never holds back one that gains."""

import numpy as np
import pytest
from cases import new_context, site_costs

from locant.instances.model import Data
from locant.solvers.core.cost_functions import cost_function, priced, varied
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.matrices import with_shortlist
from locant.solvers.kernels.descent import descend
from locant.solvers.local.swapping import Swapping

PLANAR = ["euclidean", "euclidean_floor", "sqeuclidean", "manhattan", "precomputed"]
SPHERICAL = ["haversine", "sqhaversine", "angular", "cosine"]


def drawn(seed, metric, scale=1.0, d=2, spread=1.0):
    """Clumps of very different sizes, some coincident points, and weights over 10^±`spread`."""
    rng = np.random.default_rng(seed)
    n, p = rng.integers(100, 330), rng.choice([1, 2, 5, 30, 70])
    clump = rng.integers(5, size=n + 90)
    places = rng.uniform(-60, 60, (5, d))[clump]
    places += rng.normal(size=places.shape) * np.array([0, 1e-6, 0.1, 3, 5])[clump, None]
    places, weights = scale * places, 10 ** rng.uniform(-spread, spread, n)
    points, sites = places[:n], places[n:] if seed % 2 else None
    if metric == "precomputed":
        costs = np.abs(points[:, None] - (points if sites is None else sites)).sum(axis=2)
        data = Data(costs=costs * rng.uniform(1, 2, costs.shape), weights=weights)
    else:
        data = Data(points=points, candidates=sites, weights=weights)
    return data.pose("pmedian", metric, p)


def best_changes(costs, sites):
    """For each site, by trying every center."""
    rests = (np.delete(costs[:, sites], k, 1).min(1, initial=np.inf) for k in range(len(sites)))
    now = costs[:, sites].min(axis=1)[:, None]
    return np.min([(np.minimum(costs, rest[:, None]) - now).sum(axis=0) for rest in rests], axis=0)


def sifted(search, m):
    """Each site's bound. No swap gains twice the cost, so none is made."""
    bounds, sieve = np.empty(m), search.swaps.sieve
    for first in range(0, m, 16):
        search.swaps.progress[["cursor", "misses"]] = 0
        order = np.arange(first, first + 16).clip(max=m - 1)
        descend(*search.state, order, np.empty(0), 2.0, True, 1)
        bounds[sieve.site] = sieve.change
    return bounds


def compared(instance, layout, costs, seed):
    costs = costs[np.ix_(layout.point_ids, layout.site_ids)]
    sites = np.random.default_rng(seed).choice(instance.m, instance.p, replace=False)
    search = Swapping(layout, sites)
    slack = 1e-9 * (search.cost + search.swaps.service["second_cost"].sum())
    bounds, changes = sifted(search, instance.m), best_changes(costs, sites)
    assert (bounds <= changes + slack).all(), seed
    return (changes - bounds).max() / (1e9 * slack)


@pytest.mark.parametrize("metric", PLANAR + SPHERICAL)
def test_a_bound_is_just_below_the_best_swap(metric):
    for seed in range(8):
        d = 2 if "haversine" in metric else 2 + seed % 3 if metric in SPHERICAL else 1 + seed % 4
        instance = drawn(seed, metric, 0.3 if "haversine" in metric else 1.0, d)
        shortfall = compared(instance, lay_out(instance), site_costs(instance), seed)
        assert shortfall < (0.3 if metric == "angular" else 1e-3), seed  # whose arcs are long


@pytest.mark.parametrize("metric", PLANAR)
@pytest.mark.parametrize("scale", [1e-90, 1e-20, 1e12, 1e90])
def test_a_bound_holds_in_any_units(metric, scale):
    for seed in range(6):
        instance = drawn(seed, metric, scale, spread=(0, 8, 60)[seed % 3])
        if site_costs(instance).any():
            compared(instance, lay_out(instance), site_costs(instance), seed)


@pytest.mark.parametrize("metric", ["manhattan", "precomputed"])
@pytest.mark.parametrize(("slope", "step"), [(1.0, 0.0), (0.0, 1.0), (0.5, 7.0)])
def test_a_bound_holds_under_a_cost_function(metric, slope, step):
    for seed in range(6):
        instance = drawn(seed, metric)
        layout, weights = lay_out(instance), instance.weights[:, None]
        function = cost_function(
            layout, np.zeros(instance.m), False, 40.0, 50 * layout.space.weights, slope
        )
        apart = site_costs(instance) / weights
        costs = weights * np.where(apart > 40, 50, slope * apart + step * (apart > 4))
        layout = priced(layout, varied(function, step=step, radius=4.0))
        assert compared(instance, layout, costs, seed) < 1e-3, seed


@pytest.mark.parametrize("metric", ["euclidean", "haversine", "precomputed"])
@pytest.mark.parametrize("listed", [False, True])
def test_a_descent_among_many_sites_ends_where_no_swap_helps(metric, listed):
    for seed in range(12):
        instance = drawn(seed, metric)
        layout = with_shortlist(lay_out(instance)) if listed else lay_out(instance)
        costs = site_costs(instance)[np.ix_(layout.point_ids, layout.site_ids)]
        search = Swapping(layout, np.arange(instance.p)).descend(new_context(seed))
        assert best_changes(costs, search.sites).min() >= -1e-9 * search.cost - 1e-6, seed


@pytest.mark.parametrize("highest", [3, 10**6])
def test_a_shortlist_holds_just_the_pairs_within_each_horizon(highest):
    costs = np.random.default_rng(0).integers(highest, size=(203, 517)).astype(float)
    lists = with_shortlist(lay_out(Data(costs=costs).pose("pmedian", "precomputed", 130)))
    lists = lists.space.shortlist
    points, sites = np.nonzero(costs < lists.horizon[:, None])
    assert np.array_equal(lists.site, sites)
    assert np.array_equal(np.diff(lists.first), np.bincount(points, minlength=203))
    order = np.argsort(sites, kind="stable")
    assert np.array_equal(lists.point, points[order])
    assert np.array_equal(lists.key, costs[points, sites][order])
    assert highest == 3 or 30 < len(sites) / 203 < 65
