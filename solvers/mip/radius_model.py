"""What is left of an uncapacitated problem, as an integer program.

In Elloumi's radius formulation a point has a variable for each distinct cost, which is 1 if no site
that near is open. Equal costs share a variable, which makes graphs with whole costs small.
"""

import numpy as np
from scipy.sparse import coo_array

from locant.instances.model import Array
from locant.solvers.core.layout import Layout
from locant.solvers.lagrangian.reduction import Remainder
from locant.solvers.mip.highs import Program, Rows, power_of_two

SCALED_LIMIT = 2.0**10  # HiGHS's tolerance of 1e-6 is then 1e-9 of a limit
Limit = tuple[
    Array, Array, float
]  # other costs, by site and by pair, and the most that they may be


def radius_program(left: Remainder, layout: Layout, limits: tuple[Limit, ...] = ()) -> Program:
    """Its first variables say which of `left.sites` are open. A point's costs ascend."""
    k = len(left.sites)
    new_point = np.concatenate([[True], np.diff(left.point) != 0])
    new_ring = new_point.copy()
    for costs in (left.cost, *(limit[1] for limit in limits)):
        new_ring[1:] |= np.diff(costs) != 0
    ring_of_pair, first = np.cumsum(new_ring) - 1, new_point[new_ring]
    inner = np.flatnonzero(~first[1:])  # the rings that have another beyond them
    beyond, sited = k + np.arange(len(inner)), left.site < k
    # In each ring: open sites + still unserved beyond it >= still unserved before it.
    rows = np.concatenate([ring_of_pair[sited], inner, inner + 1])
    columns = np.concatenate([left.site[sited], beyond, beyond])
    values = np.repeat([1.0, -1.0], [len(rows) - len(inner), len(inner)])
    rings = coo_array((values, (rows, columns)), (len(first), k + len(inner))).tocsr()
    needed = np.delete(np.arange(len(first)), ring_of_pair[~sited])  # no site is always at hand

    def linear(by_site: Array, by_pair: Array) -> tuple[Array, float]:
        radius = by_pair[new_ring]
        return np.concatenate([by_site, np.diff(radius)[inner]]), float(radius[first].sum())

    count = np.concatenate([np.ones(k), np.zeros(len(inner))])
    counted = (1, k) if layout.cost_function.free else (layout.p, layout.p)
    constraints = [Rows(rings[needed], first[needed].astype(float)), Rows(count[None], *counted)]
    for by_site, by_pair, most in limits:
        row, offset = linear(by_site, by_pair)
        room = most - offset
        unit = power_of_two(room if room > 0 else 1.0) / SCALED_LIMIT
        row = np.where(row > room, 2 * SCALED_LIMIT, row / unit)
        constraints.append(Rows(row[None], high=room / unit))
    opening = layout.cost_function.opening[left.sites] if layout.has_cost_function else np.zeros(k)
    least = np.concatenate([left.opened, np.zeros(len(inner))])
    return Program(*linear(opening, left.cost), constraints, k, least)
