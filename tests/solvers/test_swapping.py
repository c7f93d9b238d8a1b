import numpy as np
import pytest
from cases import close_to, new_context, random_instance, site_costs

from locant.instances.model.metrics import METRICS
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.jobs import run_inline
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.matrices import as_matrix, with_shortlist
from locant.solvers.core.restricting import restrict
from locant.solvers.local.swapping import random_descent
from locant.solvers.methods.pan_zhu import mra


def best_swap(costs, sites, fixed):
    """The least cost that one swap reaches, by trying them all."""
    least = np.inf
    for leaving in set(sites) - set(fixed):
        rest = costs[:, [site for site in sites if site != leaving]].min(axis=1, initial=np.inf)
        least = min(least, np.minimum(costs, rest[:, None]).sum(axis=0).min())
    return least


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("tabulated", [False, True])
def test_a_descent_ends_where_no_swap_helps(metric, tabulated):
    for seed in range(25):
        instance = random_instance(seed, "pmedian", metric)
        layout = with_shortlist(as_matrix(lay_out(instance))) if tabulated else lay_out(instance)
        solution = to_solution(instance, layout, random_descent(layout, 0.0, new_context(seed)))
        costs, sites = site_costs(instance), solution.center_index.tolist()
        assert solution.objective == close_to(costs[:, sites].min(axis=1).sum(), instance)
        reachable = best_swap(costs, sites, instance.fixed_sites.tolist())
        assert reachable >= solution.objective * (1 - 1e-9) - 1e-6, seed


def test_a_least_gain_stops_the_descent_early_and_no_sooner():
    instance = random_instance(3, "pmedian", "euclidean", n=300, p=20, plain=True)
    layout = lay_out(instance)
    solution = to_solution(instance, layout, random_descent(layout, 0.01, new_context()))
    reachable = best_swap(site_costs(instance), solution.center_index.tolist(), [])
    assert 0.99 * solution.objective <= reachable < solution.objective


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_a_subproblem_names_the_points_and_sites_of_its_parent(metric):
    instance = random_instance(0, "pmedian", metric, n=400, p=9, plain=True)
    layout = lay_out(instance)
    part = restrict(layout, np.arange(0, 400, 2), 5, np.arange(1, 400, 3))
    found = random_descent(part, 0.0, new_context())
    points = layout.point_ids[part.point_ids]
    sites = layout.site_ids[part.site_ids[found.sites]]
    assert found.cost == close_to(site_costs(instance)[points, sites[found.labels]].sum())


@pytest.mark.parametrize("workers", [2, 7])
def test_mra_in_batches_gives_what_one_round_after_another_does(workers):
    def in_batches(*arguments):
        return run_inline(*arguments)

    in_batches.workers = workers
    instance = random_instance(1, "pmedian", "euclidean", n=900, p=70, plain=True)
    contexts = [Context(np.random.SeedSequence(0), None, own) for own in (run_inline, in_batches)]
    one, many = (mra.solve(instance, mra.Settings(t=40), context) for context in contexts)
    assert len(contexts[0].progress) > 3  # so that rounds were made again
    assert contexts[0].progress == contexts[1].progress
    assert np.array_equal(one.center_index, many.center_index)
    assert min(cost for _, cost in contexts[1].interim_trace) > 0.99 * many.objective
