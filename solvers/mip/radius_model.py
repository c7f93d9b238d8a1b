"""What is left of a p-median problem, as an integer program.

In Elloumi's radius formulation a point has a variable for each distinct cost, which is 1 if no site
that near is open. Equal costs share a variable, which makes graphs with whole costs small.
"""

import numpy as np
from scipy.sparse import coo_array

from locant.solvers.lagrangian.reduction import Remainder
from locant.solvers.mip.highs import Program, Rows


def radius_program(left: Remainder, p: int) -> Program:
    """Its first variables say which of `left.sites` are open."""
    k = len(left.sites)
    new_point = np.concatenate([[True], np.diff(left.point) != 0])
    new_ring = new_point | np.concatenate([[True], np.diff(left.cost) != 0])
    ring_of_pair, radius, first = np.cumsum(new_ring) - 1, left.cost[new_ring], new_point[new_ring]
    inner = np.flatnonzero(~first[1:])  # the rings that have another beyond them
    beyond = k + np.arange(len(inner))
    # In each ring: open sites + still unserved beyond it >= still unserved before it.
    rows = np.concatenate([ring_of_pair, inner, inner + 1])
    columns = np.concatenate([left.site, beyond, beyond])
    values = np.repeat([1.0, -1.0], [len(rows) - len(inner), len(inner)])
    rings = coo_array((values, (rows, columns)), (len(radius), k + len(inner))).tocsr()
    count = np.concatenate([np.ones(k), np.zeros(len(inner))])
    return Program(
        cost=np.concatenate([np.zeros(k), radius[inner + 1] - radius[inner]]),
        offset=float(radius[first].sum()),
        constraints=[Rows(rings, first.astype(float)), Rows(count[None], p, p)],
        whole=k,
        least=np.concatenate([left.opened, np.zeros(len(inner))]),
    )
