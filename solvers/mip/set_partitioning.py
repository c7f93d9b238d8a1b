"""The best solution that can be made of the clusters of several: set partitioning, by HiGHS."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.clock import check_time
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Placement
from locant.solvers.core.partitioning import Groups
from locant.solvers.mip.highs import Program, Rows, minimise

MOST_NODES = 200


def recombined(packing: Packing, solutions: Iterable[Placement], context: Context) -> Placement:
    """At least as good as the best of them. It belongs in an `optional` block."""
    ranked = sorted(solutions, key=lambda solution: solution.cost)
    best, layout = ranked[0], packing.layout
    n, p, fixed = len(best.labels), layout.p, layout.fixed
    on_sites = layout.space.discrete
    columns: dict[object, tuple[Any, ...]] = {}
    for solution in ranked:
        check_time(context)
        if solution.cost < math.inf:
            own_costs = packing.cluster_costs(solution)
            clusters = Groups(solution.labels, p)
            for center in range(p):
                own = clusters[center]
                # Two columns must not share a site, and each fixed center needs one.
                slot = solution.sites[center] if on_sites else min(center, fixed)
                key = (slot, own.tobytes() or center)
                columns.setdefault(key, (own, slot, own_costs[center], solution, center))
    check_time(context)
    if len(columns) <= p:
        return best
    members, slots, costs, owners, centers = zip(*columns.values(), strict=True)
    k, sizes = len(costs), [len(one) for one in members]
    used, slot = np.unique(slots, return_inverse=True)
    rows = np.concatenate([*members, n + slot, np.full(k, n + len(used))])
    each = np.concatenate([np.repeat(np.arange(k), sizes), np.arange(k), np.arange(k)])
    matrix = coo_array((np.ones(len(rows)), (rows, each))).tocsr()
    needed = np.isin(used, layout.fixed_sites) if on_sites else used < fixed
    most = np.where(needed | on_sites, 1, p)
    limits = (np.concatenate([np.ones(n), bound, [p]]) for bound in (needed, most))
    program = Program(np.array(costs), 0.0, [Rows(matrix, *limits)], k, np.zeros(k))
    taken = minimise(program, best.cost * (1 - 1e-9), context, MOST_NODES)[0]
    if taken is None:
        return best
    chosen = sorted(np.flatnonzero(taken > 0.5), key=lambda column: min(centers[column], fixed))
    labels = np.empty(n, np.uint32)
    for center, column in enumerate(chosen):
        labels[members[column]] = center
    sites = np.array([owners[column].sites[centers[column]] for column in chosen])
    positions = np.array([owners[column].positions[centers[column]] for column in chosen])
    found = packing.place(sites, positions, labels)
    found.bins.bin["penalty"] *= 1e6
    return min(best, found.anneal(np.empty(0), context), key=lambda solution: solution.cost)
