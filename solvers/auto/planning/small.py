"""Small instances under several tariffs at once, by HiGHS: one is minimised, and others limited."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.planning.parameters import PROOF
from locant.solvers.core.clock import check_time, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.site_costs import site_keys
from locant.solvers.core.tariffs import Prices
from locant.solvers.kernels.graph import count_nodes
from locant.solvers.lagrangian.reduction import MOST_PAIRS, Remainder
from locant.solvers.mip.highs import minimise
from locant.solvers.mip.radius_model import radius_program


def for_a_proof(context: Context, whole: bool = False) -> AbstractContextManager[None]:
    """Unless it gets the `whole` of the time, an attempt must not hold the search up for long."""
    allowed = max(PROOF.share * context.seconds, PROOF.least_seconds)
    share = min(allowed / max(seconds_left(context), 1e-9), PROOF.most_share)
    return context.leaving(0.0 if whole else 1 - share)


def covering_pairs(nodes: int, context: Context) -> float:
    return PROOF.covering_pairs[context.timed] if nodes else np.inf


def usable_pairs(layout: Layout) -> float:
    """Those within the horizons; infinite if there could be too many to count."""
    m, horizon = len(layout.site_ids), layout.tariff.horizon
    passed = count_nodes(layout.space.graph) if layout.space.graph else 0
    if m * max(len(horizon), passed) > PROOF.most_counted:
        return np.inf
    return sum(int(np.count_nonzero(site_keys(layout.space, j) <= horizon)) for j in range(m))


def least_within(
    layout: Layout,
    prices: Prices,
    limits: Sequence[tuple[Prices, float]],
    cutoff: float,
    context: Context,
    nodes: int,
) -> tuple[Array | None, float]:
    """Sites that cost less than `cutoff` and keep the `limits`, if some are found; and a bound.

    Only the pairs within the layout's horizons are used. It belongs in an `optional` block.
    """
    n, m, every = len(layout.point_ids), len(layout.site_ids), [prices, *(p for p, _ in limits)]
    found, total = [], 0
    for site in range(m + 1):  # the last stands for no site
        check_time(context)
        keys = site_keys(layout.space, site) if site < m else np.full(n, np.inf)
        costs = np.array([own.of_points(layout, keys) for own in every])
        near = (keys <= layout.tariff.horizon) | (site == m)
        point = np.flatnonzero(near & np.isfinite(costs).all(axis=0))
        found.append((point, np.full(len(point), site), keys[point], *costs[:, point]))
        if (total := total + len(point)) > MOST_PAIRS:
            return None, 0.0
    points, sites, keys, *columns = map(np.concatenate, zip(*found, strict=True))
    order, opened = np.lexsort((keys, points)), np.isin(np.arange(m), layout.fixed_sites)
    left = Remainder(np.arange(m), opened, points[order], sites[order], columns[0][order])
    rows = [
        (own.opening, c[order], most) for (own, most), c in zip(limits, columns[1:], strict=True)
    ]
    own_tariff = layout.tariff._replace(opening=prices.opening, free=prices.free)
    program = radius_program(left, layout._replace(tariff=own_tariff), tuple(rows))
    values, bound = minimise(program, cutoff, context, nodes)
    if values is None:
        return None, bound
    return np.append(layout.fixed_sites, np.flatnonzero((values[:m] > 0.5) & ~opened)), bound
