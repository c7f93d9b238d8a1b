"""Set covering by HiGHS, on only as many of the points as it takes.

A few points decide most covers. Their cheapest cover is a bound, and is optimal once it happens to
cover the others too (Chen and Chen 2009).
"""

import numpy as np
from scipy.sparse import csr_array

from locant.instances.model import Array
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.covering.search import Covering
from locant.solvers.mip.highs import Program, Rows, minimise

FIRST_ROWS = 3  # for each site that a cover has, and 20 more
GROWTH = 0.3  # the most rows that join, as a share of those that there are


def cheaper_cover(
    covering: Covering,
    prices: Array,
    cutoff: float,
    context: Context,
    nodes: int = 0,
    most_pairs: float = np.inf,
) -> tuple[Array | None, float]:
    """Sites that cost less than `cutoff`, if some are found, and a bound on all such covers.

    The covering's search has shown which points are hard.
    """
    if not covering.complete:
        return None, 0.0
    lists, k, bound = covering.lists, len(covering.sites), 0.0
    matrix = csr_array(
        (np.ones(len(lists.site), np.int8), lists.site, lists.first), (len(lists.first) - 1, k)
    )
    order = np.lexsort((np.diff(lists.first), -covering.weights))
    order = order[covering.needed[order]]
    rows, least = (
        order[: FIRST_ROWS * len(covering.centers) + 20],
        1.0 * (np.arange(k) < covering.fixed),
    )
    with optional(context):
        while (some := matrix[rows]).nnz <= most_pairs:
            constraints = [Rows(some.astype(np.float64), 1), Rows(np.ones((1, k)), 1)]
            program = Program(prices[covering.sites], 0.0, constraints, k, least)
            values, closer = minimise(program, cutoff, context, nodes)
            bound = max(bound, closer)
            if values is None:
                break
            missed = order[(matrix @ (values > 0.5).astype(np.int64))[order] == 0]
            if not len(missed):
                return covering.sites[values > 0.5], bound
            rows = np.concatenate([rows, missed[: int(GROWTH * len(rows))]])
    return None, bound
