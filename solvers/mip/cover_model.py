"""Set covering by HiGHS, on only as many of the points as it takes.

A few points decide most covers. Their cheapest cover is a bound, and is optimal once it happens to
cover the others too. Few sites differ in which of those points they cover.
"""

import numpy as np
from scipy.sparse import csr_array

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.layout import Layout
from locant.solvers.covering.lists import Listing, by_balls, missed_by
from locant.solvers.mip.highs import Program, Rows, minimise

FIRST_ROWS = 3  # for each site that a cover has, and 20 more
GROWTH = 0.15  # the share by which the rows grow, beyond one for each site of the last cover
MOST_COMPARED = 2e10  # multiplications, in comparing all sites with each other
ROUND_PAIRS = 1000  # that the smallest program counts as
BLOCK = 500  # sites that are compared at once


def cheaper_cover(
    layout: Layout,
    limits: Array,
    prices: Array,
    weights: Array,
    size: int,
    cutoff: float,
    context: Context,
    nodes: int = 0,
    most_pairs: float = np.inf,
) -> tuple[Array | None, float]:
    """Sites that cost less than `cutoff`, if some are found, and a bound on all such covers.

    A search for covers of this `size` has given the hard points high `weights`. The programs have
    `most_pairs` together.
    """
    order = np.lexsort((context.rng.random(len(limits)), -weights))
    rows, bound = order[limits[order] >= 0][: FIRST_ROWS * size + 20], 0.0
    with optional(context):
        while len(rows):
            sites, matrix = _distinct_sites(layout, limits, rows, prices, context)
            if matrix is None or (most_pairs := most_pairs - matrix.nnz - ROUND_PAIRS) < 0:
                break
            k = len(sites)
            constraints = [Rows(matrix.T.astype(np.float64), 1), Rows(np.ones((1, k)), 1)]
            program = Program(
                prices[sites], 0.0, constraints, k, 1.0 * (np.arange(k) < layout.fixed)
            )
            values, closer = minimise(program, cutoff, context, nodes)
            bound = max(bound, closer)
            if values is None:
                break
            chosen = sites[values > 0.5]
            missed = missed_by(
                nearest_of(layout, chosen, context), limits, int(GROWTH * len(rows)), context
            )
            if not len(missed):
                return chosen, bound
            if not len(np.setdiff1d(missed, rows)):
                break  # two routines have rounded a distance differently
            rows = np.union1d(rows, missed)
    return None, bound


def _distinct_sites(
    layout: Layout, limits: Array, rows: Array, prices: Array, context: Context
) -> tuple[Array, csr_array | None]:
    """The fixed sites and those that no other can stand in for, and which `rows` they cover."""
    sites = np.argsort(prices, kind="stable")
    if layout.space.graph and len(rows) < len(sites):
        sites, pairs, _ = by_balls(
            layout._replace(balls=None), limits, rows, prices, sites[:0], context
        )
    elif (listing := Listing(layout, limits, rows)).affordable(context) < len(sites):
        return sites, None
    else:
        pairs = listing.pairs(sites, context)
    ones, order = np.ones(len(pairs.point), np.int8), np.argsort(prices[sites], kind="stable")
    matrix = csr_array((ones, pairs.point, pairs.start), (len(sites), len(rows)))[order]
    sites = sites[order]
    marks = matrix @ context.rng.integers(1 << 62, size=len(rows))  # equal for equal sets
    kept = np.sort(np.unique(marks, return_index=True)[1])
    if len(kept) ** 2 * len(rows) <= MOST_COMPARED:
        kept = kept[
            ~_dominated(matrix[kept].toarray().astype(np.float32), prices[sites[kept]], context)
        ]
    fixed = np.array([np.flatnonzero(sites == own)[0] for own in layout.fixed_sites], np.int64)
    kept = np.append(fixed, np.setdiff1d(kept, fixed))
    return sites[kept], matrix[kept]


def _dominated(covers: Array, prices: Array, context: Context) -> Array:
    """Whether another of these different sets (k, rows) holds a set, and costs no more."""
    sizes, found = covers.sum(axis=1), []
    for first in range(0, len(covers), BLOCK):
        check_time(context)
        own = slice(first, first + BLOCK)
        holds = (covers[own] @ covers.T == sizes[own, None]) & (prices <= prices[own, None])
        found.append(holds.sum(axis=1) > 1)
    return np.concatenate(found)
