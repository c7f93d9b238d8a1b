import numpy as np
import pytest
from cases import close_to, new_context, random_instance, site_costs

from locant.instances.model.metrics import METRICS
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.matrices import as_matrix, with_shortlist
from locant.solvers.core.restricting import restrict
from locant.solvers.local.swapping import random_descent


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
