"""Swap search for discrete centers.

Each point knows its two nearest centers, so one pass over the points that a site can win evaluates
that site against every removal (Whitaker 1983; Resende and Werneck 2007).

Where a cost function leaves the number of centers free, some are closed. Closing those costs
nothing, so a swap with one adds a center.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset
from locant.solvers.kernels.batches import AT_ONCE, Batch, new_batch, rank_batch
from locant.solvers.kernels.centers import (
    CLOSED,
    Centers,
    index_all,
    key_to_center,
    reindex,
    reopen,
    search_work,
    set_site,
)
from locant.solvers.kernels.cost_function import CostFunction, applies, charge
from locant.solvers.kernels.jit import inline, inner, int64, kernel, uint64
from locant.solvers.kernels.reach import (
    SLACK,
    Hits,
    Reach,
    gather,
    new_hits,
    new_reach,
    refit,
)
from locant.solvers.kernels.sieve import Sieve, new_sieve, note_costs
from locant.solvers.kernels.space import NETWORK, Space

ROUNDING = 1e-12  # a gain below this share of its own terms is noise

SERVICE = np.dtype(
    [
        # Where there is no such center within the horizon, it is p: a phantom far from everything.
        ("nearest", np.uint32),
        ("second", np.uint32),
        ("nearest_key", np.float64),
        ("second_key", np.float64),
        ("nearest_cost", np.float64),  # times the point's weight
        ("second_cost", np.float64),
        *((f"rough_{name}", np.float32) for name in ("weight", "nearest", "second")),  # for `sift`
    ],
    align=True,
)
PROGRESS = np.dtype(
    [
        ("cost", np.float64),  # of the points
        ("cursor", np.int64),
        ("misses", np.int64),
        ("standing", np.int64),  # centers that are not closed
        ("sifted", np.bool_),  # whether the sieve is of the present centers
    ]
)


class Swaps(NamedTuple):
    far: float  # the phantom center's key
    cost_function: CostFunction
    service: Array  # (n,) of SERVICE
    progress: Array  # (1,) of PROGRESS
    reach: Reach  # the second-nearest key
    loss: Array  # (p,) what closing a center would cost; infinite for a fixed one, and the phantom
    cheapest: Array  # (2p,) a tournament over `loss`: the winner is at 1
    changed: Array  # an index set of the centers whose place in the tournament is out of date
    refund: Array  # (p,) scratch: the part of a loss that the evaluated site would make good
    refunded: Array  # (n + 1,) scratch
    won: Hits  # the points in reach of the last site evaluated
    orphans: Hits  # the points in reach of the center that is leaving
    unserved: Array  # (n,) scratch
    batch: Batch
    sieve: Sieve


def new_swaps(
    space: Space, cost_function: CostFunction, sites: Array, fixed: int, far: float
) -> Swaps:
    n, loss = len(space.weights), np.zeros(len(sites))
    if len(cost_function.horizon):  # only then can the phantom be a point's nearest
        loss = np.append(np.where(sites == CLOSED, 0.0, -cost_function.opening[sites]), np.inf)
    p, loss[:fixed] = len(loss), np.inf
    return Swaps(
        far,
        cost_function,
        np.zeros(n, SERVICE),
        np.array([(0.0, 0, 0, np.count_nonzero(sites != CLOSED), False)], PROGRESS),
        new_reach(space),
        loss,
        np.arange(-p, p).clip(0).astype(np.uint32),
        indexset.new_set(p),
        np.zeros(p),
        np.empty(n + 1, np.uint32),
        new_hits(space),
        new_hits(space),
        np.empty(n, np.uint32),
        new_batch(space),
        new_sieve(space, cost_function, sites),
    )


@kernel
def serve_some(
    space: Space, centers: Centers, swaps: Swaps, ranked: bool, start: int, work: int
) -> int:
    """Fill a new `swaps`, from the point `start` on. The first call indexes the centers.

    If they are `ranked` already, each point's nearest center is in `won`, its second in `orphans`.
    Returns how many points are done after about `work` distances.
    """
    stop = min(
        start + work // (4 if ranked else search_work(space, centers)) + 1, len(space.weights)
    )
    stop = len(space.weights) if space.metric == NETWORK else stop  # its index is all the work
    limit = centers.visits[0] + work
    if start == 0:
        index_all(space, centers)
    for first in range(start, stop, AT_ONCE):
        points = swaps.unserved[: min(AT_ONCE, stop - first)]
        for k in range(len(points)):
            points[k] = point = first + k
            if ranked:
                one, other = swaps.won, swaps.orphans
                _serve(
                    space,
                    swaps,
                    point,
                    one.point[point],
                    one.key[point],
                    other.point[point],
                    min(other.key[point], swaps.far),
                )
        if not ranked:
            _serve_all(space, centers, swaps, points)
        refit(space, swaps.reach, points)
        if centers.visits[0] > limit:
            stop = first + len(points)
            break
    if stop == len(space.weights):
        for node in range(len(swaps.loss) - 1, 0, -1):
            _play(swaps, node)
        indexset.clear(swaps.changed)
    return stop


@inline
def best_swap(space: Space, swaps: Swaps, count: int) -> tuple[int, float, float]:
    """The best center to close for the site that won `count` points.

    Returns it, the change in cost, and the size of the terms that made up the change.
    """
    gain, touched = 0.0, 0
    for hit in range(count):
        point = swaps.won.point[hit]
        service = swaps.service[point]
        cost = charge(space, swaps.cost_function, point, swaps.won.key[hit])
        gain += max(service.nearest_cost - cost, 0.0)
        refund = swaps.refund[service.nearest]
        swaps.refunded[uint64(touched)] = service.nearest
        touched += refund == 0.0
        refund += max(service.second_cost - max(cost, service.nearest_cost), 0.0)
        swaps.refund[service.nearest] = refund
    best = swaps.cheapest[1]
    least = swaps.loss[best]
    for center in swaps.refunded[:touched]:
        loss = swaps.loss[center] - swaps.refund[center]
        swaps.refund[center] = 0.0
        if loss < least:
            best, least = center, loss
    return best, least - gain, gain + swaps.loss[best]


@inner
def orphan(space: Space, centers: Centers, swaps: Swaps, center: int) -> tuple[int, float]:
    """Gather the points that rely on a center, and recompute its loss from them.

    Returns their count and the correction: a running loss carries the rounding of larger ones.
    """
    if centers.site[center] == CLOSED:
        return 0, 0.0
    count = gather(space, swaps.reach, space.sites, centers.site[center], swaps.orphans)
    loss = -price_of(centers, swaps, center)
    for point in swaps.orphans.point[:count]:
        service = swaps.service[point]
        if service.nearest == center:
            loss += service.second_cost - service.nearest_cost
    drift = loss - swaps.loss[center]
    swaps.loss[center] = loss
    indexset.add(swaps.changed, center)
    return count, drift


@inner
def exchange(
    space: Space, centers: Centers, swaps: Swaps, center: int, site: int, won: int, orphans: int
) -> None:
    """Move a center to the site that was evaluated last, after `orphan` was called for it."""
    before = price_of(centers, swaps, center)
    if centers.site[center] == CLOSED:
        reopen(space, centers, center, site)
        swaps.progress[0].standing += 1
    else:
        set_site(space, centers, center, site)
        reindex(space, centers, center)
    swaps.loss[center] += before - price_of(centers, swaps, center)
    swaps.progress[0].sifted = False
    indexset.add(swaps.changed, center)
    serve_anew(space, centers, swaps, center, won, orphans)
    replay(swaps)


@inline
def price_of(centers: Centers, swaps: Swaps, center: int) -> float:
    site = centers.site[center]
    return (
        swaps.cost_function.opening[site]
        if applies(swaps.cost_function) and site != CLOSED
        else 0.0
    )


@inner
def serve_anew(
    space: Space, centers: Centers, swaps: Swaps, center: int, won: int, orphans: int
) -> None:
    """After a center has moved or closed: update the points in reach of its new and old place.

    The centers whose loss has changed stay in `swaps.changed` until `replay`.
    """
    for hit in range(won):
        point, key = swaps.won.point[hit], swaps.won.key[hit]
        service = swaps.service[point]
        if center != service.nearest and center != service.second and key < service.second_key:
            _serve(space, swaps, point, center, key, service.nearest, service.nearest_key)
    count = 0
    for point in swaps.orphans.point[:orphans]:
        service = swaps.service[point]
        if center != service.nearest and center != service.second:
            continue
        closed = centers.site[center] == CLOSED
        key = np.inf if closed else key_to_center(space, centers, point, center)
        if key > service.second_key:
            swaps.unserved[uint64(count)], count = point, count + 1
            continue
        if center == service.nearest:
            other, other_key = int64(service.second), service.second_key
        else:
            other, other_key = int64(service.nearest), service.nearest_key
        _serve(space, swaps, point, center, key, other, other_key)
    _serve_all(space, centers, swaps, swaps.unserved[:count])
    refit(space, swaps.reach, swaps.won.point[:won])
    refit(space, swaps.reach, swaps.orphans.point[:orphans])


@inner
def replay(swaps: Swaps) -> None:
    """Bring the tournament up to date."""
    for changed in indexset.listed(swaps.changed):
        node = (len(swaps.loss) + changed) >> 1
        while node:
            _play(swaps, node)
            node >>= 1
    indexset.clear(swaps.changed)


@inner
def _serve_all(space: Space, centers: Centers, swaps: Swaps, points: Array) -> None:
    """Search for some points' two nearest centers."""
    nearest, keys = swaps.batch.nearest, swaps.batch.keys
    for start in range(0, len(points), AT_ONCE):
        own = points[start : start + AT_ONCE]
        rank_batch(space, centers, own, swaps.batch)
        for k in range(uint64(len(own))):
            second = min(keys[1, k], swaps.far)
            _serve(space, swaps, own[k], nearest[0, k], keys[0, k], nearest[1, k], second)


@inline
def _serve(
    space: Space, swaps: Swaps, point: int, one: int, key: float, other: int, other_key: float
) -> None:
    """Give a point two centers, in either order, and keep the cost and the losses in step."""
    service, horizon = swaps.service[point], np.inf
    if applies(
        swaps.cost_function
    ):  # nothing tells a point that a center beyond its horizon has moved
        horizon, phantom = swaps.cost_function.horizon[point], len(swaps.loss) - 1
        one, key = (one, key) if key <= horizon else (phantom, np.inf)
        other, other_key = (other, other_key) if other_key <= horizon else (phantom, np.inf)
    swaps.loss[service.nearest] -= service.second_cost - service.nearest_cost
    indexset.add(swaps.changed, service.nearest)
    before = service.nearest_cost
    if other_key < key:
        service.nearest, service.second = other, one
    else:
        service.nearest, service.second = one, other
    service.nearest_key, service.second_key = min(key, other_key), max(key, other_key)
    service.nearest_cost = charge(space, swaps.cost_function, point, service.nearest_key)
    service.second_cost = charge(space, swaps.cost_function, point, service.second_key)
    note_costs(space, swaps.sieve, swaps.service, point)
    swaps.reach.point[point] = SLACK * min(service.second_key, horizon)
    swaps.progress[0].cost += service.nearest_cost - before
    swaps.loss[service.nearest] += service.second_cost - service.nearest_cost
    indexset.add(swaps.changed, service.nearest)


@inline
def _play(swaps: Swaps, node: int) -> None:
    left, right = swaps.cheapest[2 * node], swaps.cheapest[2 * node + 1]
    swaps.cheapest[node] = left if swaps.loss[left] <= swaps.loss[right] else right
