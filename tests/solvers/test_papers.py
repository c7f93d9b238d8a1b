"""The papers' steps, against plain versions of their texts."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from cases import new_context, site_costs

import locant
from locant.instances.model import Instance
from locant.solvers.capacitated.capacity_layout import prepare
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.laying_out import lay_out
from locant.solvers.greedy.elimination import Genes, random_genes, reduced_by_trials, taken
from locant.solvers.greedy.genetic import settled
from locant.solvers.local.alternation import alternation
from locant.solvers.methods.chaves import cs, sa
from locant.solvers.methods.chaves.relinking import Improver
from locant.solvers.methods.kazakovtsev import ga_mix
from locant.solvers.methods.vaishali_garg import gkma


def towns(seed, n=60, p=5, room=1.15, **fields):
    rng = np.random.default_rng(seed)
    demands = rng.integers(1, 9, n)
    fields |= {"points": rng.random((n, 2)), "capacities": room * demands.sum() / p}
    return Instance(**fields, demands=demands, problem="cpmp", metric="euclidean", p=p)


def improver_of(instance, seed):
    """With two random solutions."""
    context = new_context(seed)
    packing = Packing(prepare(instance, context), context)
    one, other = (sa.at_random(packing, context).present() for _ in range(2))
    penalty = sa.overload_penalty(packing, sa.Settings())
    return packing, Improver(packing, penalty, False, context), one, other


def is_valid(instance, layout, solution):
    costs = site_costs(instance)[layout.point_ids, layout.site_ids[solution.sites[solution.labels]]]
    loads = np.bincount(solution.labels, layout.limits.demand)
    return loads.max() <= instance.capacities[0] and solution.cost == pytest.approx(costs.sum())


@pytest.mark.parametrize("seed", range(6))
def test_with_room_location_allocation_ends_where_no_member_is_a_better_median(seed):
    instance = towns(seed, room=5)
    packing, improver, start, _ = improver_of(instance, seed)
    found, layout = improver.location_allocation(start), packing.layout
    costs = site_costs(instance)[np.ix_(layout.point_ids, layout.site_ids)]
    assert is_valid(instance, layout, found)
    assert found.cost < start.cost
    for point, center in enumerate(found.labels):
        sites = found.sites.copy()
        sites[center] = point
        assert costs[:, sites].min(axis=1).sum() >= found.cost * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_a_path_keeps_the_capacities_and_ends_at_the_guides_medians(seed):
    instance = towns(seed)
    packing, improver, start, guide = improver_of(instance, seed)
    sites = guide.sites.copy()
    best = improver.relink(start, guide, 1 + seed)
    end = packing.present()
    assert np.array_equal(guide.sites, sites)
    assert {*end.sites} == {*sites}
    assert packing.cost == pytest.approx(end.cost)
    assert all(is_valid(instance, packing.layout, own) for own in (best, end))
    assert best.cost <= min(start.cost, end.cost) * (1 + 1e-9)


@pytest.mark.parametrize("weight", [1e-9, 1, 1e13])
@pytest.mark.parametrize("reallocates", [None, False])
def test_annealing_refuses_overloads_in_any_unit_and_its_costs_do_not_drift(weight, reallocates):
    instance, context = towns(0, weights=np.full(60, weight)), new_context()
    packing = Packing(prepare(instance, context), context)
    settings = sa.Settings(t0=1.0, alpha=0.3, reallocates=reallocates)
    for solution in sa.cooling(packing, settings, context, interval=100):
        assert is_valid(instance, packing.layout, solution)
        assert packing.cost == pytest.approx(solution.cost)


def test_annealing_gains_by_reallocating_when_a_median_moves():
    def total(**settings):
        settings |= {"t0": 1.0, "alpha": 0.7, "sa_max": 300}
        cases = (towns(seed, 100, 10) for seed in range(8))
        return sum(locant.solve(one, solver="sa", settings=settings).objective for one in cases)

    assert total() < 0.98 * total(reallocates=False)


def test_clustering_search_relinks_each_solution_and_searches_whenever_a_cluster_is_dense(
    monkeypatch,
):
    calls = Counter()
    for name in ("relink", "location_allocation"):
        original = getattr(Improver, name)

        def counted(*arguments, name=name, original=original):
            calls[name] += 1
            return original(*arguments)

        monkeypatch.setattr(Improver, name, counted)

    def frozen(packing, settings, context):
        yield from [sa.at_random(packing, context).present()] * 40

    monkeypatch.setattr(cs, "_annealing", frozen)
    cs.solve(towns(0), cs.Settings(nc=1, ns=10, pd=0.5, radius=1.0), new_context())
    assert calls == {"relink": 40, "location_allocation": 8}


def test_a_new_solution_founds_a_cluster_however_costly_it_is():
    _, improver, one, other = improver_of(towns(0), 0)
    groups, new = cs._Groups([one._replace(cost=2.0), one._replace(cost=3.0)]), other
    assert cs._assimilate(groups, new, improver, cs.Settings(radius=0.1)) == 1
    assert groups.centers[1] is new
    assert groups.nearest(new) == (1, 0.0)


@pytest.mark.parametrize("seed", range(20))
def test_the_greedy_methods_end_at_upper_medians_however_many_points_tie(seed):
    rng = np.random.default_rng(seed)
    points, unit = rng.integers(0, 5, (rng.integers(20, 80), 3)), 10.0 ** rng.integers(-3, 4)
    keys = {"problem": "kmedians", "weights": np.full(len(points), unit), "iterations": 1}
    found = locant.solve(points, 4, solver="gh", seed=seed, **keys)
    for label, center in enumerate(found.centers):
        members = np.sort(points[found.labels == label], axis=0)
        assert np.array_equal(center, members[len(members) // 2])


def free_layout(problem="kmeans", n=90, p=4):
    points, metric = np.random.default_rng(0).random((n, 2)), {"kmeans": "sqeuclidean"}
    return lay_out(
        Instance(points=points, problem=problem, metric=metric.get(problem, "euclidean"), p=p)
    )


@pytest.mark.parametrize("problem", ["kmeans", "pmedian"])
def test_gl_closes_the_center_without_which_local_search_ends_best(problem):
    layout = free_layout(problem)
    genes = left = random_genes(layout, 9, new_context())
    while (k := len(left.sites)) > 4:
        rests = [taken(left, np.arange(k) != j) for j in range(k)]
        left = min(rests, key=lambda rest: alternation(layout, *rest, new_context()).cost)
    assert np.array_equal(reduced_by_trials(layout, genes, 0.001, new_context()).sites, left.sites)
    for alpha in (0.5, 1.0):
        found = reduced_by_trials(layout, genes, alpha, new_context())
        assert len({*found.sites} & {*genes.sites}) == len(found.sites) == 4


@pytest.mark.parametrize("problem", ["pmedian", "weber"])
def test_a_mixed_child_has_the_centers_that_its_parents_share(problem):
    layout, settings = free_layout(problem, 300, 10), ga_mix.Settings(mutation=0.0)
    one, others = (random_genes(layout, 10, new_context(seed)) for seed in (0, 1))
    one = settled(layout, one, None, new_context()).genes
    other = Genes(*(np.concatenate([a[:6], b[6:]]) for a, b in zip(one, others, strict=True)))
    other = other._replace(positions=other.positions * (1 + 1e-9))

    def copies(settings):
        children = [
            ga_mix._recombine(layout, one, other, settings, new_context(k)) for k in range(9)
        ]
        apart = [np.abs(own.positions[:, None] - one.positions[:6]).sum(axis=2) for own in children]
        return {int(count) for own in apart for count in (own < 1e-6).sum(axis=0)}

    assert copies(settings) == {1}
    assert 0 in copies(replace(settings, keeps_shared=False))


def test_gh_gains_by_settling_its_centers_before_it_closes_any():
    def total(**settings):
        keys = {
            "problem": "kmeans",
            "solver": "gh",
            "settings": settings | {"beta": 0.5, "starts": 1},
        }
        return sum(locant.solve("uniform_2000", 40, seed=k, **keys).objective for k in range(10))

    assert total(settles=True) < 0.995 * total()


def test_gkma_draws_by_equation_8():
    def chances(*costs):
        return gkma._chances(np.array(costs), gkma.Settings()).tolist()

    assert chances(1, 2, 4, np.inf) == pytest.approx([4 / 7, 2 / 7, 1 / 7, 0])
    assert chances(0, 3, 0) == [0.5, 0, 0.5]
    assert chances(np.inf, np.inf) == [0.5, 0.5]


@pytest.mark.parametrize("keys", [{"problem": "kmeans"}, {"problem": "cccp", "capacity": 300}])
def test_gkma_runs_k_means_to_convergence(keys):
    points = np.random.default_rng(0).random((300, 2))

    def has_converged(**settings):
        settings |= {"generations": 1, "population": 1}
        found = locant.solve(
            points, 8, solver="gkma", metric="sqeuclidean", settings=settings, **keys
        )
        means = np.array([points[found.labels == k].mean(axis=0) for k in range(8)])
        return (((points[:, None] - means) ** 2).sum(axis=2).argmin(axis=1) == found.labels).all()

    assert has_converged()
    assert not has_converged(steps=1)
