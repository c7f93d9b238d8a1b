"""The Lagrangian relaxation of the p-median problem, in which a point need not be served once.

Each point offers a price, and a site earns the amount by which prices exceed its costs. The sum of
the prices, less the earnings of the p best sites, is a lower bound whatever the prices are. A site
with a capacity earns from the best set of points that fits.

The prices are improved together with a fractional solution, by primal-dual steps (Chambolle and
Pock 2011) on a working set of sites. A site lists only the points that could come to pay it, so
the memory grows with n, and not with n times m.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.problems import EARTH_RADIUS_KM
from locant.solvers.kernels.jit import inline, inner, kernel, uint64
from locant.solvers.kernels.packing import Knapsack, pack
from locant.solvers.kernels.reach import SLACK, Hits, Reach, gather, gather_overhead, refit
from locant.solvers.kernels.space import (
    ANGULAR,
    EUCLIDEAN,
    EUCLIDEAN_FLOOR,
    HAVERSINE,
    Space,
    cost_of,
)


class Pairs(NamedTuple):
    """For each of k sites, the points within their limit of it."""

    start: Array  # (k + 1,)
    point: Array
    cost: Array  # weighted, in single precision and in `unit`s
    unit: (
        float  # a power of two near the prices, which keeps any costs within that precision's range
    )


class Dual(NamedTuple):
    """Costs are in the `unit` of its pairs."""

    p: int  # the sum of the shares
    price: Array  # (n,)
    ceiling: Array  # (n,) the pairs are complete for prices up to this
    scale: Array  # (n,) the unit of a price's steps
    mean_price: Array  # (n,) a running mean, which is steadier
    slack: Array  # (n,) scratch
    share: Array  # (k,) how far a site is open, from 0 to 1
    pace: Array  # (k,) the unit of its steps
    bias: Array  # (k,) added to its earnings
    goal: Array  # (k,) scratch
    fee: Array  # (1,) the earnings at which a site breaks even
    capacity: Array  # (k,); empty if there are none, as are the next two
    served: Array  # scratch, by pair: how far the site would serve the point
    sack: Knapsack


@kernel
def set_limits(space: Space, reach: Reach, limits: Array, hits: Hits) -> None:
    """Make each point reach all places where its weighted cost is below `limits` (n,)."""
    for point in range(len(limits)):
        weight = space.weights[point]
        key = _key_of_cost(space.metric, limits[point] / weight) if limits[point] > 0.0 else -1.0
        reach.point[point], hits.point[point] = SLACK * key, point
    refit(space, reach, hits.point[: len(limits)])


@kernel
def survey(
    space: Space,
    reach: Reach,
    limits: Array,
    hits: Hits,
    sites: Array,
    earnings: Array,
    pairs: Pairs,
    capacity: Array,
    sack: Knapsack,
    done: int,
    work: int,
) -> int:
    """Fill `earnings` (k,) at the prices `limits`, for `sites` (k,) from `done` on.

    `capacity` is (m,), or empty. Fills `pairs` too, if it has any room. Returns how many sites are
    done after about `work` points, or as soon as another might not fit.
    """
    n, listing = len(limits), len(pairs.point) > 0
    overhead = gather_overhead(space)
    while done < len(sites) and work > 0:
        end = pairs.start[done] if listing else 0
        if listing and end + n > len(pairs.point):
            break
        count, earned, items = gather(space, reach, space.sites, sites[done], hits), 0.0, 0
        for hit in range(count):
            point = hits.point[hit]
            cost = space.weights[point] * cost_of(space.metric, hits.key[hit])
            earned += max(limits[point] - cost, 0.0)
            if len(capacity):
                sack.gain[items], sack.size[items] = limits[point] - cost, sack.demand[point]
                items += cost < limits[point]
            if listing:
                pairs.point[uint64(end)], pairs.cost[uint64(end)] = point, cost / pairs.unit
                end += cost < limits[point]
        earnings[done] = pack(sack, items, capacity[sites[done]]) if items else earned
        done += 1
        if listing:
            pairs.start[done] = end
        work -= count + 16 * items + overhead
    return done


@kernel
def sum_scales(pairs: Pairs, scale: Array, sums: Array, first: int, last: int) -> None:
    """Fill `sums` (k,), for a range of sites, with the `scale` (n,) of their points."""
    for site in range(first, last):
        sums[site] = 0.0
        for point in pairs.point[pairs.start[site] : pairs.start[site + 1]]:
            sums[site] += scale[point]


@kernel
def ascend(
    pairs: Pairs, dual: Dual, first: int, last: int, stride: float, balance: float, push: float
) -> None:
    """Take the steps from `first` to `last`. Changes the prices, the shares and the fee.

    A price moves by `stride` times its scale. The shares move by `balance` times what is safe for
    a lone site. `push` favours the sites that are more than half open, towards a whole solution.
    """
    price, share, slack = dual.price, dual.share, dual.slack
    rate = balance / stride
    for step in range(first, last):
        for site in range(len(share)):
            earned = 0.0
            if len(dual.capacity):
                earned = _earn_within_capacity(pairs, dual, site)
            else:
                for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
                    earned += max(price[pairs.point[pair]] - pairs.cost[pair], 0.0)
            earned += dual.bias[site] + push * (share[site] - 0.5)
            dual.goal[site] = share[site] + rate * dual.pace[site] * earned
        fee = dual.fee[0] = _balancing_fee(dual, rate)
        for point in range(len(price)):
            slack[point] = 1.0
        for site in range(len(share)):
            before = share[site]
            share[site] = min(max(dual.goal[site] - rate * dual.pace[site] * fee, 0.0), 1.0)
            ahead = 2.0 * share[site] - before
            if ahead != 0.0 and len(dual.capacity):
                for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
                    slack[pairs.point[pair]] -= ahead * dual.served[pair]
            elif ahead != 0.0:
                for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
                    payer = pairs.point[pair]
                    slack[payer] -= ahead * (pairs.cost[pair] < price[payer])
        _move_prices(dual, stride, 2.0 / (step + 2))


@inner
def _earn_within_capacity(pairs: Pairs, dual: Dual, site: int) -> float:
    sack, items, first, last = dual.sack, 0, pairs.start[site], pairs.start[site + 1]
    for pair in range(first, last):
        point = pairs.point[pair]
        sack.gain[items], sack.size[items] = (
            dual.price[point] - pairs.cost[pair],
            sack.demand[point],
        )
        items += sack.gain[items] > 0.0
    earned, items = pack(sack, items, dual.capacity[site]), 0
    for pair in range(first, last):
        pays = dual.price[pairs.point[pair]] - pairs.cost[pair] > 0.0
        dual.served[pair] = sack.share[items] if pays else 0.0
        items += pays
    return earned


@inline
def _move_prices(dual: Dual, stride: float, weight: float) -> None:
    price = dual.price
    for point in range(len(price)):
        moved = price[point] + stride * dual.scale[point] * max(dual.slack[point], -2.0)
        price[point] = min(max(moved, 0.0), dual.ceiling[point])
        dual.mean_price[point] += weight * (price[point] - dual.mean_price[point])


@inner
def _balancing_fee(dual: Dual, rate: float) -> float:
    """The fee at which the shares sum to p: Newton's method, kept inside a bracket."""
    fee, low, high, leap = dual.fee[0], -np.inf, np.inf, 0.0
    for _ in range(60):
        total, slope, paces = 0.0, 0.0, 0.0
        for site in range(len(dual.share)):
            pace = rate * dual.pace[site]
            share = dual.goal[site] - pace * fee
            total += min(max(share, 0.0), 1.0)
            slope += pace if (share > 0.0) & (share < 1.0) else 0.0
            paces += pace
        excess = total - dual.p
        if abs(excess) < 1e-3:
            break
        low, high = (fee, high) if excess > 0.0 else (low, fee)
        leap = max(2.0 * leap, len(dual.share) / paces)
        fee += min(max(excess / slope, -leap), leap) if slope > 0.0 else math.copysign(leap, excess)
        if not low < fee < high:
            fee = 0.5 * (low + high) if high - low < np.inf else (low if excess > 0.0 else high)
    return fee


@inline
def _key_of_cost(metric: int, cost: float) -> float:
    """A key that no place which costs less is beyond."""
    if HAVERSINE <= metric <= ANGULAR:
        angle = cost / EARTH_RADIUS_KM if metric == HAVERSINE else cost
        return (2.0 * math.sin(0.5 * min(angle, math.pi))) ** 2
    if metric == EUCLIDEAN_FLOOR:
        return np.ceil(cost) ** 2
    return cost * cost if metric == EUCLIDEAN else cost
