"""What is left of a capacitated p-median problem, as an integer program."""

import numpy as np
from scipy.sparse import coo_array, diags_array, hstack

from locant.instances.model import Array
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.bins import LEEWAY
from locant.solvers.lagrangian.reduction import Remainder
from locant.solvers.mip.highs import Program, Rows, power_of_two

SCALED_LIMIT = 2.0**10  # of a load; HiGHS's tolerance of 1e-6 is then 1e-9 of it
NEGLIGIBLE = 1e-7  # of a limit. Smaller demands are rounded so that no solution is lost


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
    # A capacity beyond the total demand, or a demand far beyond its limit, says no more than that.
    capacity = np.minimum(limits.capacity[left.sites], limits.demand.sum())
    unit, demand = power_of_two(capacity) / SCALED_LIMIT, limits.demand[left.point]
    own = capacity[left.site]
    load = np.where(demand > 2 * own, 2 * SCALED_LIMIT, demand / unit[left.site])
    load[demand < NEGLIGIBLE * own] = 0.0
    constraints = [
        Rows(served, 1, 1),
        Rows(links, high=0),
        Rows(np.r_[np.ones(k), 0 * ones][None], layout.p, layout.p),
        Rows(by_site(load, capacity / unit), high=LEEWAY * SCALED_LIMIT),
    ]
    if floor := limits.floor:
        unit = power_of_two(floor) / SCALED_LIMIT
        load = np.where(demand > 0, demand.clip(NEGLIGIBLE * floor, floor), 0.0) / unit
        constraints.append(Rows(by_site(load, floor / unit), low=-LEEWAY * SCALED_LIMIT))
    if limits.most < n:
        constraints.append(Rows(by_site(ones, limits.least), low=0))
        constraints.append(Rows(by_site(ones, limits.most), high=0))
    cost, least = np.r_[np.zeros(k), left.cost], np.r_[left.opened, 0 * ones]
    return Program(cost, 0.0, constraints, len(cost), least)
