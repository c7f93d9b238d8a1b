"""What is left of a capacitated problem on sites, as an integer program."""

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
    limits, k, count = layout.limits, len(left.sites), len(left.point)
    assert limits is not None
    n, pairs = len(limits.demand), np.flatnonzero(left.site < k)  # the others are unserved
    site, ones = left.site[pairs], np.ones(len(pairs))

    def by_site(per_pair: Array, per_site: Array | float) -> coo_array:
        own = diags_array(-np.broadcast_to(per_site, k).astype(np.float64))
        return hstack([own, coo_array((per_pair, (site, pairs)), (k, count))])

    def of_sites(values: Array) -> Array:
        return np.append(values, np.zeros(count))

    served = coo_array((np.ones(count), (left.point, k + np.arange(count))), (n, k + count))
    each = (np.tile(np.arange(len(pairs)), 2), np.r_[k + pairs, site])
    links = coo_array((np.r_[ones, -ones], each), (len(pairs), k + count))
    # A capacity beyond the total demand, or a demand far beyond its limit, says no more than that.
    capacity = np.minimum(limits.capacity[left.sites], limits.demand.sum())
    unit, demand = power_of_two(capacity) / SCALED_LIMIT, limits.demand[left.point[pairs]]
    own, load = capacity[site], demand / unit[site]
    load[(demand > 2 * own) & (not limits.split)] = 2 * SCALED_LIMIT
    load[demand < NEGLIGIBLE * own] = 0.0
    constraints = [
        Rows(served, 1, 1),
        Rows(links, high=0),
        Rows(
            of_sites(np.ones(k))[None], *((1, k) if layout.cost_function.free else (layout.p,) * 2)
        ),
        Rows(by_site(load, capacity / unit), high=LEEWAY * SCALED_LIMIT),
    ]
    if floor := limits.floor:
        unit = power_of_two(floor) / SCALED_LIMIT
        most = None if limits.split else floor
        load = np.where(demand > 0, demand.clip(NEGLIGIBLE * floor, most), 0.0) / unit
        constraints.append(Rows(by_site(load, floor / unit), low=-LEEWAY * SCALED_LIMIT))
    if limits.most < n:
        constraints.append(Rows(by_site(ones, limits.least), low=0))
        constraints.append(Rows(by_site(ones, limits.most), high=0))
    if layout.has_cost_function and len(pairs) == count and (total := limits.demand.sum()):
        # The other rows imply it, but HiGHS draws strong cuts from it.
        room = (capacity / total).clip(NEGLIGIBLE) * SCALED_LIMIT
        constraints.append(Rows(of_sites(room)[None], low=(1 - 10 * LEEWAY) * SCALED_LIMIT))
    opening = limits.opening[left.sites] if layout.has_cost_function else np.zeros(k)
    whole = k if limits.split else k + count
    cost = np.append(opening, left.cost)
    return Program(cost, 0.0, constraints, whole, of_sites(left.opened), limits.split)
