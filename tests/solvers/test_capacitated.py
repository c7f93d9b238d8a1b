"""Problems with limits on a center's load."""

import itertools
import math

import numpy as np
import pytest
from cases import capacitated_instance, close_to, needs_data, new_context, site_costs
from scipy.optimize import linprog

import locant
from locant.instances.errors import InfeasibleError, NotFoundError
from locant.instances.model import Instance
from locant.instances.model.distances import distances
from locant.plan.methods import builtin_target
from locant.plan.run_spec import make_spec
from locant.run.runner import perform
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.transportation import allocate_exactly
from locant.solvers.core.budget import Budget
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.jobs import run_inline
from locant.solvers.core.laying_out import lay_out

KINDS = [
    ("cpmp", "euclidean"),
    ("cpmp", "precomputed"),
    ("cccp", "euclidean"),
    ("cccp", "sqeuclidean"),
]


def run(solver, instance, iterations=2):
    spec = make_spec(instance, solver, builtin_target(solver), {}, Budget(iterations=iterations))
    return perform(instance, spec, 0, run_inline).solution


def enumerated(instance):
    """The optimum over all labellings, and all sites for them; infinite if there is none."""
    terms, p, best = instance.terms, instance.p, math.inf
    labels = np.array(list(itertools.product(range(p), repeat=instance.n)))
    member = labels[:, None, :] == np.arange(p)[:, None]
    loads, sizes = member @ terms.demands, member.sum(axis=2)
    fit = (
        (loads >= terms.min_load - 1e-9) & (sizes >= terms.least_size) & (sizes <= terms.most_size)
    )
    member, loads = member[fit.all(axis=1)], loads[fit.all(axis=1)]
    if instance.discrete:
        costs = member @ site_costs(instance)
        for sites in map(list, itertools.combinations(range(instance.m), p)):
            if set(instance.fixed_sites) <= set(sites):
                fits = (loads <= terms.capacities[sites] + 1e-9).all(axis=1)
                best = min(best, costs[:, range(p), sites].sum(axis=1)[fits].min(initial=math.inf))
        return best
    weights = np.ones(instance.n) if instance.weights is None else instance.weights
    for own in member[(loads <= terms.capacities[0] + 1e-9).all(axis=1)]:
        centers = (own * weights) @ instance.points / (own @ weights).clip(1e-300)[:, None]
        centers[: len(instance.fixed_positions)] = instance.fixed_positions
        apart = distances(instance.metric, instance.points, centers[own.argmax(axis=0)])
        best = min(best, weights @ apart)
    return best


@pytest.mark.parametrize(
    ("solver", "problem", "metric"),
    [*(("auto", *kind) for kind in KINDS), ("exact", *KINDS[0]), ("exact", *KINDS[1])],
)
def test_tiny_instances_agree_with_enumeration_on_cost_and_feasibility(solver, problem, metric):
    feasible = 0
    for seed in range(24):
        instance = capacitated_instance(
            seed, problem, metric, n=7, p=2 + seed % 2, spare=(0.98, 1.3)
        )
        optimum = enumerated(instance)
        if optimum == math.inf:
            with pytest.raises(
                InfeasibleError if solver == "exact" else (InfeasibleError, NotFoundError)
            ):
                run(solver, instance)
            continue
        solution, feasible = run(solver, instance, iterations=5), feasible + 1
        assert solution.objective == close_to(optimum), seed
        assert solver != "exact" or solution.lower_bound == solution.objective, seed
    assert 8 < feasible < 24


@pytest.mark.parametrize("limits", [{"capacities": 21}, {"balanced": 1}, {"min_load": 18}])
def test_equal_demands_are_allocated_as_a_linear_program_would(limits):
    points = np.random.default_rng(0).normal(size=(243, 2)) ** 3
    instance = Instance(points=points, **limits, problem="cpmp", metric="euclidean", p=12)
    layout, terms = lay_out(instance), instance.terms
    packing = Packing(layout, new_context()).place(np.arange(12), layout.space.sites[:12])
    assert allocate_exactly(packing, new_context())
    costs = site_costs(instance)[:, to_solution(instance, layout, packing.present()).center_index]
    by_point, by_center = np.kron(np.eye(243), np.ones(12)), np.tile(np.eye(12), 243)
    high, low = min(terms.capacities[0], terms.most_size), max(terms.min_load, terms.least_size)
    rows, sides = np.vstack([by_center, -by_center]), np.repeat([high, -low], 12)
    assert packing.cost == close_to(linprog(costs.ravel(), rows, sides, by_point, np.ones(243)).fun)


@pytest.mark.parametrize("problem", ["cpmp", "cccp"])
@pytest.mark.parametrize("limits", [{"capacity": 55, "min_load": 35}, {"balanced": True}])
def test_regions_of_large_clusters_keep_the_limits_and_the_fixed_sites(problem, limits):
    rng = np.random.default_rng(0)
    points, demands = rng.random((900, 2)), rng.uniform(0.5, 1.5, 900)
    keys = {"problem": problem, "demands": demands, "fixed": [7], **limits}
    found = locant.solve(points, 19, iterations=2, **keys)
    assert (found.centers == points[7]).all(axis=1).any()
    assert found.objective < locant.solve(points, 19, solver="cls", iterations=1, **keys).objective


def test_ten_points_in_four_balanced_groups():
    solution = locant.solve([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 9, 20, 30], 4, balanced=True)
    assert sorted(np.bincount(solution.labels)) == [2, 2, 3, 3]


def test_an_exactly_full_instance_with_uneven_demands_is_packed():
    demands = np.tile([7, 5, 4, 3, 1], 12)
    solution = locant.solve("uniform_60", 12, demands=demands, capacity=20, iterations=1)
    assert np.bincount(solution.labels, demands).tolist() == [20] * 12


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (
            {"capacity": 5},
            "total demand is 14, and 2 centers hold at most 10; p must be at least 3",
        ),
        ({"capacity": 4.5}, "point 3 has demand 5, and the largest capacity is 4.5"),
        ({"min_load": 8}, "need a demand of 16, and the points can give them 14"),
        ({"capacity": 7.5}, "3 points have demand 4 or more, and 2 centers of capacity 7.5 hold 2"),
    ],
)
def test_what_counting_rules_out_is_explained_with_its_numbers(limits, message):
    with pytest.raises(locant.InfeasibleError, match=message):
        locant.solve(range(4), 2, demands=[1, 4, 4, 5], **limits)


def test_not_found_is_told_apart_from_proved():
    with pytest.raises(NotFoundError, match="does not prove"):
        locant.solve(range(3), 2, demands=[7, 6, 4], capacity=[9, 8, 1])
    with pytest.raises(InfeasibleError, match="proved infeasible"):
        locant.solve(range(3), 2, demands=[7, 6, 4], capacity=[9, 8, 1], solver="exact")


def test_the_command_takes_limits_and_refuses_the_impossible(main):
    assert "cpmp" in main("solve", "uniform_30", "p=3", "capacity=10", "solver=lopt").out
    assert "p must be at least 4" in main("solve", "uniform_30", "p=3", "capacity=9", status=2).err
    keys = ("p=3", "balanced=true", "problem=kmeans")
    assert "problem=cccp has" in main("solve", "uniform_30", *keys, status=2).err


def test_clustering_search_takes_another_generator():
    settings = {"generator": "random", "alpha": 0.1}
    assert locant.solve("uniform_40", 4, capacity=11, solver="cs", settings=settings).objective > 0


@needs_data
def test_a_published_optimum_is_found_and_proved():
    solution = locant.solve("pmedcap01", solver="exact")
    assert solution.objective == solution.lower_bound == 713
