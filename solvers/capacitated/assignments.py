"""What is left of a capacitated p-median problem, as an integer program."""

import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import coo_array, diags_array, hstack

from locant.instances.model import Array
from locant.solvers.search.highs import Program
from locant.solvers.search.layout import Layout
from locant.solvers.search.reduction import Remainder


def assignment_program(left: Remainder, layout: Layout) -> Program:
    """Its variables say which of `left.sites` are open, and then which pairs are used."""
    limits, k, pairs = layout.limits, len(left.sites), np.arange(len(left.point))
    assert limits is not None
    n, ones = len(limits.demand), np.ones(len(pairs))

    def by_site(per_pair: Array, per_site: Array | float) -> coo_array:
        own = diags_array(-np.broadcast_to(per_site, k).astype(np.float64))
        return hstack([own, coo_array((per_pair, (left.site, pairs)), (k, len(pairs)))])

    served = coo_array((ones, (left.point, k + pairs)), (n, k + len(pairs)))
    links = coo_array((np.r_[ones, -ones], (np.r_[pairs, pairs], np.r_[k + pairs, left.site])))
    demand, capacity = limits.demand[left.point] / limits.grain, limits.capacity[left.sites]
    constraints = [
        LinearConstraint(served, 1, 1),
        LinearConstraint(links, ub=0),
        LinearConstraint(np.r_[np.ones(k), 0 * ones], layout.p, layout.p),
        LinearConstraint(by_site(demand, capacity / limits.grain), ub=0),
    ]
    if limits.floor:
        constraints.append(LinearConstraint(by_site(demand, limits.floor / limits.grain), lb=0))
    if limits.most < n:
        constraints.append(LinearConstraint(by_site(ones, limits.least), lb=0))
        constraints.append(LinearConstraint(by_site(ones, limits.most), ub=0))
    cost, least = np.r_[np.zeros(k), left.cost], np.r_[left.opened, 0 * ones]
    return Program(cost, 0.0, constraints, len(cost), least)
