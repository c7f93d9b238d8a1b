"""Small instances by HiGHS: one cost function is minimised, and others have limits."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.state import State
from locant.solvers.core.clock import check_time, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import charged
from locant.solvers.core.layout import Layout
from locant.solvers.core.site_costs import site_keys
from locant.solvers.kernels.cost_function import CostFunction
from locant.solvers.kernels.graph import count_nodes
from locant.solvers.lagrangian import reduction
from locant.solvers.lagrangian.reduction import Remainder
from locant.solvers.mip.highs import minimise
from locant.solvers.mip.radius_model import radius_program

MOST_PAIRS = 5000  # in a program of `auto`'s. With more, its first node can take seconds.
COVERING_PAIRS = (20_000, 300_000)  # in all those of one cover: without a time budget, and with one
MOST_COUNTED = 1_000_000  # points times sites, for which the pairs are counted
# Under a time budget an attempt gets this share of the time so far, or a second if that is more;
# but at most this share of what remains.
SHARE = 0.35


def for_a_proof(state: State, whole: bool | None = None) -> AbstractContextManager[None]:
    """Unless it gets the `whole` of the time, as in `exact`, it must not hold the search up."""
    context, whole = state.context, not state.nodes if whole is None else whole
    share = min(max(SHARE * context.seconds, 1.0) / max(seconds_left(context), 1e-9), SHARE)
    return context.leaving(0.0 if whole else 1 - share)


def covering_pairs(nodes: int, context: Context) -> float:
    return COVERING_PAIRS[context.timed] if nodes else np.inf


def is_small(layout: Layout) -> bool:
    """By the pairs that are within the horizons."""
    m, horizon = len(layout.site_ids), layout.cost_function.horizon
    passed = count_nodes(layout.space.graph) if layout.space.graph else 0
    if m * max(len(horizon), passed) > MOST_COUNTED:
        return False
    pairs = sum(np.count_nonzero(site_keys(layout.space, j) <= horizon) for j in range(m))
    return bool(pairs <= MOST_PAIRS)


def least_within(
    layout: Layout,
    objective: CostFunction,
    limits: Sequence[tuple[CostFunction, float]],
    cutoff: float,
    context: Context,
    nodes: int,
) -> tuple[Array | None, float]:
    """Sites that cost less than `cutoff` and keep the `limits`, if some are found; and a bound.

    Only the pairs within the layout's horizons are used. It belongs in an `optional` block.
    """
    n, m, every = len(layout.point_ids), len(layout.site_ids), [objective, *(p for p, _ in limits)]
    found, total = [], 0
    for site in range(m + 1):  # the last stands for no site
        check_time(context)
        keys = site_keys(layout.space, site) if site < m else np.full(n, np.inf)
        costs = np.array([charged(layout, own, keys) for own in every])
        near = (keys <= layout.cost_function.horizon) | (site == m)
        point = np.flatnonzero(near & np.isfinite(costs).all(axis=0))
        found.append((point, np.full(len(point), site), keys[point], *costs[:, point]))
        if (total := total + len(point)) > reduction.MOST_PAIRS:
            return None, 0.0
    points, sites, keys, *columns = map(np.concatenate, zip(*found, strict=True))
    order, opened = np.lexsort((keys, points)), np.isin(np.arange(m), layout.fixed_sites)
    left = Remainder(np.arange(m), opened, points[order], sites[order], columns[0][order])
    rows = [
        (own.opening, c[order], most) for (own, most), c in zip(limits, columns[1:], strict=True)
    ]
    own_cost_function = layout.cost_function._replace(
        opening=objective.opening, free=objective.free
    )
    program = radius_program(left, layout._replace(cost_function=own_cost_function), tuple(rows))
    values, bound = minimise(program, cutoff, context, nodes)
    if values is None:
        return None, bound
    return np.append(layout.fixed_sites, np.flatnonzero((values[:m] > 0.5) & ~opened)), bound
