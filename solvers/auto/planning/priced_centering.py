"""The p-center problem with opening costs or unserved points: the least r + F(r).

F(r) is the least that those cost if no point is served from beyond r. It never rises with r, so
over the radii from a to b nothing costs less than a + F(b).
"""

import heapq
import math
from collections.abc import Callable

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.planning.parameters import PROOF
from locant.solvers.auto.planning.shrinking import Centering
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.proof import TOLERANCE
from locant.solvers.core.site_costs import key_beyond_all, site_keys
from locant.solvers.core.tariffs import Prices, distance_of, distances_of, nearest_of, nearest_sites

SAMPLED_SITES = 20  # whose distances are the radii that are tried, on a large instance
Least = Callable[
    [Prices, Array, Context], tuple[Array, float]
]  # sites for F from some, and a bound


def cheapest_radius(
    problem: Centering, prices: Prices, sites: Array, least: Least, plan: range, context: Context
) -> tuple[Array, float, float]:
    """The sites, the key beyond which points go unserved, and a bound."""
    layout, (keys, every) = problem.layout, _radii(problem, prices, context)
    best = _best_radius(problem, prices, sites)
    context.report(best[0])

    def radius(index: int) -> float:
        return problem.stretch * distance_of(layout.space, keys[index])

    def floor(first: int, cost: float) -> float:
        """A sample of the radii may lack some just above the one before the first."""
        return cost + radius(first if every else max(first - 1, 0))

    # Of each range: its bound, its first and last radius, and a bound on F at the last.
    waiting, settled = [(floor(0, 0.0), 0, len(keys) - 1, 0.0)], math.inf
    with optional(context):
        for _ in context.iterate(plan):
            if not waiting or waiting[0][0] >= best[0] * (1 - TOLERANCE):
                break
            _, first, last, cost = waiting[0]
            last = min(last, int(np.searchsorted(keys, problem.limits_at(best[0])[0])))
            # Small radii are few among the keys, and a large one takes longer to solve.
            middle = first + max(last - first, 0) // (2 if first else 4)
            found, closer = least(
                prices._replace(limit=keys[middle] * (1 + 1e-12)), best[1], context
            )
            best = min(best, _best_radius(problem, prices, found), key=lambda one: one[0])
            context.report(best[0])
            heapq.heappop(waiting)
            closer = max(closer, cost)
            settled = min(settled, floor(middle, closer))
            for low, high, own in ((first, middle - 1, closer), (middle + 1, last, cost)):
                if low <= high:
                    heapq.heappush(waiting, (floor(low, own), low, high, own))
    return best[1], best[2], min(settled, waiting[0][0] if waiting else math.inf, best[0])


def _radii(problem: Centering, prices: Prices, context: Context) -> tuple[Array, bool]:
    """Keys, ascending, and whether they are all that there are."""
    layout, m = problem.layout, len(problem.layout.site_ids)
    every = m * len(problem.own) <= PROOF.most_counted
    sites = range(m) if every else context.rng.integers(m, size=SAMPLED_SITES).tolist()
    least = nearest_sites(layout, None)[1].max() if np.isinf(prices.unserved).all() else 0.0
    ends = [least, min(prices.limit, key_beyond_all(layout.space))] if not every else [least]
    keys = np.unique(np.concatenate([ends, *(site_keys(layout.space, site) for site in sites)]))
    return keys[(keys >= least) & (keys <= prices.limit)], every


def _best_radius(problem: Centering, prices: Prices, sites: Array) -> tuple[float, Array, float]:
    """For some sites: their cost, themselves, and the key up to which it pays to serve."""
    keys = nearest_of(problem.layout, sites)[1]
    order = np.argsort(keys)
    keys, unserved = np.append(0.0, keys[order]), np.broadcast_to(prices.unserved, len(keys))[order]
    beyond = np.append(np.cumsum(unserved[::-1])[::-1], 0.0)
    totals = problem.stretch * distances_of(problem.layout.space, keys) + beyond
    totals[(keys > prices.limit) | np.append(np.diff(keys) == 0, False)] = math.inf
    last = len(totals) - 1 - int(totals[::-1].argmin())
    return float(totals[last] + prices.opening[sites].sum()), sites, float(keys[last])
