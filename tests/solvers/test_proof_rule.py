"""When a bound counts as a proof, by values that were worked out by hand."""

import math

import pytest
from cases import new_context
from networks import three_in_a_row

from locant.instances.model import Data
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.proof import proving_bound, stated_bound, with_whole_costs

LINE, HALVES = [0, 1, 4], [0.5, 1, 4]


def layout_of(problem, metric, **fields):
    instance = Data(**{"points": LINE} | fields).pose(problem, metric, 2)
    return with_whole_costs(instance, lay_out(instance), new_context())


@pytest.mark.parametrize(
    ("problem", "metric", "fields", "whole"),
    [
        ("pmedian", "manhattan", {}, True),
        ("pmedian", "euclidean", {}, False),
        ("pmedian", "euclidean_floor", {"points": HALVES}, True),
        ("pmedian", "precomputed", {"points": None, "costs": [LINE] * 3}, True),
        ("pmedian", "precomputed", {"points": None, "costs": [LINE, LINE, HALVES]}, False),
        ("pmedian", "manhattan", {"points": HALVES}, False),
        ("pmedian", "manhattan", {"candidates": HALVES}, False),
        ("pmedian", "manhattan", {"weights": HALVES}, False),
        ("pmedian", "manhattan", {"opening_costs": HALVES}, False),
        ("pmedian", "manhattan", {"unserved_cost": 0.5}, False),
        ("kmeans", "sqeuclidean", {}, False),
        ("cpmp", "manhattan", {"capacities": 2}, True),
        ("cpmp", "manhattan", {"capacities": 2, "split": 1}, False),
        ("pcenter", "manhattan", {"weights": HALVES}, True),
        ("pcenter", "manhattan", {"weights": HALVES, "unserved_cost": 1}, False),
        ("pcenter", "manhattan", {"stretch": 0.5}, False),
        ("maxcover", "euclidean", {"points": HALVES, "radius": 1}, True),
        ("maxcover", "euclidean", {"weights": HALVES, "radius": 1}, False),
        ("setcover", "euclidean", {"weights": HALVES, "radius": 1}, True),
        ("setcover", "euclidean", {"opening_costs": HALVES, "radius": 1}, False),
    ],
)
def test_costs_are_whole_only_if_every_term_is(problem, metric, fields, whole):
    assert layout_of(problem, metric, **fields).whole_costs == whole


@pytest.mark.parametrize(
    ("metric", "bound", "stated"),
    [
        ("euclidean", 1000 - 9e-7, 1000),
        ("euclidean", 1000 - 2e-6, 1000 - 2e-6),
        ("euclidean", 999.5, 999.5),
        ("euclidean", 1000 + 1e-10, 1000),
        ("euclidean", 1000 + 1e-8, 1000 + 1e-8),
        ("manhattan", 999.02, 1000),
        ("manhattan", 999.005, 999),
        ("manhattan", 990.02, 991),
        ("manhattan", -5.0, 0),
        ("manhattan", 1000.5, 1000.5),
    ],
)
def test_a_bound_is_raised_only_as_far_as_it_proves_and_never_lowered(metric, bound, stated):
    assert stated_bound(layout_of("pmedian", metric), bound, 1000.0) == stated


@pytest.mark.parametrize("cost", [1e-30, 1e-9, 1e30])
def test_what_a_bound_proves_is_the_same_in_any_units(cost):
    layout = layout_of("pmedian", "euclidean")
    assert stated_bound(layout, proving_bound(layout, cost), cost) == cost
    assert stated_bound(layout, cost * (1 - 2e-9), cost) < cost


@pytest.mark.parametrize(("length", "whole"), [(2.0, True), (2.5, False)])
def test_a_network_has_whole_costs_if_its_links_have(length, whole):
    layout = layout_of("pmedian", "precomputed", points=None, network=three_in_a_row(length))
    assert layout.whole_costs == whole


def test_a_search_goes_on_while_a_better_solution_has_room():
    whole, real = layout_of("pmedian", "manhattan"), layout_of("pmedian", "euclidean")
    assert proving_bound(whole, 1000) == 999.01
    assert proving_bound(whole, 1e12) == proving_bound(real, 1e12) == 1e12 - 1000
    assert proving_bound(real, math.inf) == math.inf
