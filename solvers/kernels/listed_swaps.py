"""Swap search among a pool of sites, on lists of the pairs that matter.

A point lists the sites that are nearer than its third center. A pair that is not listed is taken to
be of no use, so a swap gains at least what it seems to. The first p sites start as the centers.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.cloud import FARTHEST, Cloud, exact_key
from locant.solvers.kernels.jit import float64, inline, inner, int64, kernel, uint64
from locant.solvers.kernels.lanes import LANES, bits, load, lowest_bit
from locant.solvers.kernels.sorting import keep_two
from locant.solvers.kernels.space import cost_of

CLOSED = -1
ROUNDING = 1e-6  # a gain below this share of its own terms may be that of single precision
LISTED_CENTERS = 3


class Lists(NamedTuple):
    start: Array  # (owners + 1,)
    other: Array  # (pairs,) a point's sites, or a site's points
    cost: Array  # (pairs,) float32


class Listed(NamedTuple):
    """Costs are the unweighted ones times `weights`, whose unit keeps them in range."""

    weights: Array  # (n,)
    places: Array  # (w, d) of the sites
    by_point: Lists
    by_site: Lists
    site: Array  # (p,) of each center
    center: Array  # (w,) on each site, or CLOSED
    nearest: Array  # (n,) center
    second: Array  # (n,) p, a phantom, when p is 1
    costs: Array  # (n, 2) from those two
    loss: Array  # (p,) what closing a center would cost; infinite for a fixed one
    refund: Array  # (p,) scratch, all 0
    change: Array  # (w,) of each site's best swap, when it was last tried
    home: Array  # (w,) the center that this swap would close


@kernel
def list_pairs(
    cloud: Cloud, weights: Array, points: Array, keys: Array, p: int, lists: Lists
) -> None:
    """Fill `lists` for a block, from its keys to the pool. Its points share the room equally."""
    most, count, to_key = len(lists.other) // len(points), 0, 1.0 / cloud.unit
    for row in range(len(points)):
        begun, one, two, three = count, 0, 0, 0
        low = middle = high = np.float32(FARTHEST * 2)
        for center in range(p):
            key = keys[row, center]
            if key < high:
                three, high = (two, middle) if key < middle else (center, key)
                if key < middle:
                    two, middle = (one, low) if key < low else (center, key)
                    one, low = (center, key) if key < low else (one, low)
        lists.other[count], lists.other[count + 1], lists.other[count + 2] = one, two, three
        count += min(p, LISTED_CENTERS)
        for first in range(p - p % LANES, keys.shape[1], LANES):
            mask = bits(load(keys, row, first) <= high) >> max(p - first, 0) << max(p - first, 0)
            while mask and count < begun + most:
                lists.other[uint64(count)], mask = first + lowest_bit(mask), mask & (mask - 1)
                count += 1
        for pair in range(uint64(begun), uint64(count)):
            cost = cost_of(cloud.metric, max(keys[row, lists.other[pair]], 0.0) * to_key)
            lists.cost[pair] = min(weights[points[row]] * cost, FARTHEST)
        lists.start[row + 1] = count


@kernel
def begin(cloud: Cloud, state: Listed, ends: Array, first: int, stop: int) -> None:
    """Serve some points, and enter them in `by_site`, whose lists have reached `ends` (w,)."""
    for point in range(first, stop):
        for pair in range(
            uint64(state.by_point.start[point]), uint64(state.by_point.start[point + 1])
        ):
            site = state.by_point.other[pair]
            place = uint64(ends[site])
            state.by_site.other[place], state.by_site.cost[place] = point, state.by_point.cost[pair]
            ends[site] += 1
        _serve_anew(cloud, state, point, CLOSED, np.inf)


@kernel
def try_sites(cloud: Cloud, state: Listed, order: Array) -> int:
    """Make each site's best swap if it gains. Returns how many were made."""
    made, p = 0, len(state.site)
    for site in order:
        gain = 0.0
        if state.center[site] != CLOSED:
            continue
        for pair in range(uint64(state.by_site.start[site]), uint64(state.by_site.start[site + 1])):
            point, cost = state.by_site.other[pair], float64(state.by_site.cost[pair])
            own, second = float64(state.costs[point, 0]), float64(state.costs[point, 1])
            gain += max(own - cost, 0.0)
            state.refund[state.nearest[point]] += max(second - max(cost, own), 0.0)
        best, least = 0, np.inf
        for center in range(p):
            loss, state.refund[center] = state.loss[center] - state.refund[center], 0.0
            best, least = center if loss < least else best, min(loss, least)
        state.change[site], state.home[site] = least - gain, best
        if least - gain < -ROUNDING * (gain + state.loss[best]):
            state.change[state.site[best]], state.home[state.site[best]] = gain - least, best
            _exchange(cloud, state, best, site)
            made += 1
    return made


@kernel
def jump(cloud: Cloud, state: Listed, center: int, site: int) -> None:
    """Move a center to a closed site, whatever that costs."""
    _exchange(cloud, state, center, site)


@inner
def _exchange(cloud: Cloud, state: Listed, center: int, site: int) -> None:
    state.center[state.site[center]], state.center[site], state.site[center] = CLOSED, center, site
    for point in range(uint64(len(state.nearest))):
        if (state.nearest[point] == center) | (state.second[point] == center):
            if state.nearest[point] == center:
                _serve_anew(cloud, state, point, state.second[point], state.costs[point, 1])
            else:
                _serve_anew(cloud, state, point, state.nearest[point], state.costs[point, 0])
    for pair in range(uint64(state.by_site.start[site]), uint64(state.by_site.start[site + 1])):
        point, cost = state.by_site.other[pair], state.by_site.cost[pair]
        known = (state.nearest[point] == center) | (state.second[point] == center)
        if cost < state.costs[point, 1] and not known:
            found = (int64(state.nearest[point]), float64(state.costs[point, 0]), 0, np.inf)
            _serve(state, point, keep_two(found, int64(center), float64(cost)))


@inner
def _serve_anew(cloud: Cloud, state: Listed, point: int, kept: int, kept_cost: float) -> None:
    """From the center that it keeps and those in its list; if they are too few, from all."""
    p, highest = len(state.site), 0.0
    found = (kept, float64(kept_cost), p, np.inf) if 0 <= kept < p else (p, np.inf, p, np.inf)
    for pair in range(uint64(state.by_point.start[point]), uint64(state.by_point.start[point + 1])):
        center, cost = state.center[state.by_point.other[pair]], float64(state.by_point.cost[pair])
        highest = max(highest, cost)
        if center != CLOSED and center != kept:
            found = keep_two(found, int64(center), cost)
    if p == 1:  # it lists every site, and none is worse than the phantom
        found = (0, min(found[1], highest), 1, highest)
    elif found[2] == p:
        known = found[0]
        for center in range(p):
            if center != known:
                key = exact_key(cloud, point, state.places, state.site[center])
                cost = min(state.weights[point] * cost_of(cloud.metric, key), FARTHEST)
                found = keep_two(found, int64(center), cost)
    _serve(state, point, found)


@inline
def _serve(state: Listed, point: int, found: tuple[int, float, int, float]) -> None:
    costs = state.costs[point]
    state.loss[state.nearest[point]] -= float64(costs[1]) - float64(costs[0])
    state.nearest[point], costs[0], state.second[point], costs[1] = found
    state.loss[state.nearest[point]] += float64(costs[1]) - float64(costs[0])
