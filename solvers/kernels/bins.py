"""Clusters with limits on their loads and sizes, which a search may break for a penalty."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, kernel
from locant.solvers.kernels.sorting import keep_least
from locant.solvers.kernels.space import NETWORK, SQEUCLIDEAN, Space, cost_of, key_to

END = -1
NOWHERE = -1  # the site of a last center that holds the unserved, and has no limits
LEEWAY = 1e-10  # of a limit, for the rounding of sums

BIN = np.dtype(
    [
        ("first", np.int64),  # member
        ("size", np.int64),
        ("load", np.float64),
        ("capacity", np.float64),
        ("mass", np.float64),  # the members' weight
        ("cost", np.float64),
        ("penalty", np.float64),  # for a unit of excess
        ("potential", np.float64),  # of a usual demand, added to costs when options are listed
    ]
)


class Limits(NamedTuple):
    demand: Array  # (n,)
    capacity: Array  # (m,)
    floor: float  # the least load
    least: int  # members
    most: int
    mean_demand: float  # a usual demand
    opening: Array  # (m,) what a site costs; empty unless the problem needs a cost function
    farthest: float = np.inf  # the key beyond which a point cannot be served
    barred: float = np.inf  # what such a pair costs at least: more than any solution without one
    unserved: float = np.inf  # the price of a unit of weight that has no center
    split: bool = False
    weber: bool = False  # centers that stand anywhere are medians, and not centroids


class Bins(NamedTuple):
    fixed: int  # this many centers, the first, never move
    centroids: bool  # centers follow their members; otherwise they are medians
    limits: Limits
    bin: Array  # (p,) of BIN
    position: Array  # (p, d)
    site: Array  # (p,)
    taken: Array  # (m,)
    label: Array  # (n,)
    link: Array  # (n, 2) the next and the previous member
    options: Array  # (n, k) the centers that a point may go to, best first
    keys: Array  # (n, k) of those, on a network, where no other pair can be used; otherwise empty


@inline
def cost_to(space: Space, bins: Bins, point: int, center: int) -> float:
    if bins.site[center] == NOWHERE:
        return space.weights[point] * bins.limits.unserved
    if space.metric == NETWORK:
        return _listed_cost(space, bins, point, center)
    key = key_to(space, point, bins.position, center, bins.site[center])
    return _cost_at(space, bins.limits, point, key)


@inner
def _listed_cost(space: Space, bins: Bins, point: int, center: int) -> float:
    for rank in range(bins.keys.shape[1]):
        if bins.options[point, rank] == center:
            return _cost_at(space, bins.limits, point, bins.keys[point, rank])
    return 2 * bins.limits.barred


@inline
def _cost_at(space: Space, limits: Limits, point: int, key: float) -> float:
    if key > limits.farthest:  # it still rises, which draws a center closer
        return limits.barred * (2.0 - limits.farthest / key)
    return space.weights[point] * cost_of(space.metric, key)


@inline
def opening_at(limits: Limits, site: int) -> float:
    return limits.opening[site] if len(limits.opening) and site != NOWHERE else 0.0


@inline
def excess(limits: Limits, load: float, size: int, capacity: float) -> float:
    """How far a cluster is outside its limits, in units of demand. Any breach counts for some."""
    over = max(load - capacity * (1 + LEEWAY), 0.0) + max(limits.floor * (1 - LEEWAY) - load, 0.0)
    over += limits.mean_demand * (max(size - limits.most, 0) + max(limits.least - size, 0))
    return over + 0.1 * limits.mean_demand if over > 0.0 and capacity < np.inf else 0.0


@inline
def excess_of(bins: Bins, center: int) -> float:
    own = bins.bin[center]
    return excess(bins.limits, own.load, own.size, own.capacity)


@inline
def penalty_change(bins: Bins, center: int, load: float, size: int) -> float:
    """The change in a cluster's penalty if it gains some load and some members."""
    own = bins.bin[center]
    after = excess(bins.limits, own.load + load, own.size + size, own.capacity)
    return own.penalty * (after - excess_of(bins, center))


@inline
def enter(bins: Bins, point: int, center: int) -> None:
    own = bins.bin[center]
    bins.label[point], bins.link[point, 0], bins.link[point, 1] = center, own.first, END
    if own.first != END:
        bins.link[own.first, 1] = point
    own.first = point
    own.size += 1
    own.load += bins.limits.demand[point]


@inline
def leave(bins: Bins, point: int) -> None:
    own, after, before = bins.bin[bins.label[point]], bins.link[point, 0], bins.link[point, 1]
    if after != END:
        bins.link[after, 1] = before
    if before != END:
        bins.link[before, 0] = after
    else:
        own.first = after
    own.size -= 1
    own.load = own.load - bins.limits.demand[point] if own.size else 0.0


@inner
def move(space: Space, bins: Bins, point: int, center: int, follow: bool) -> float:
    """Move a point, and return the change in cost. With `follow`, both centroids move too."""
    origin = bins.label[point]
    leave(bins, point)
    enter(bins, point, center)
    return _weigh(space, bins, point, origin, -1.0, follow) + _weigh(
        space, bins, point, center, 1.0, follow
    )


@inner
def cost_from(space: Space, bins: Bins, center: int, rows: Array, row: int, site: int) -> float:
    """A cluster's cost from rows[row] or, for a matrix, from `site`."""
    cost, point = 0.0, bins.bin[center].first
    while point != END:
        cost += _cost_at(space, bins.limits, point, key_to(space, point, rows, row, site))
        point = bins.link[point, 0]
    return cost


@inline
def open_at(space: Space, bins: Bins, center: int, site: int) -> None:
    bins.taken[bins.site[center]], bins.taken[site] = False, True
    bins.site[center], bins.bin[center].capacity = site, bins.limits.capacity[site]
    for axis in range(space.sites.shape[1]):
        bins.position[center, axis] = space.sites[site, axis]


@inline
def is_within(bins: Bins) -> bool:
    """By loads that are summed anew: a running sum loses a small demand beside a large one."""
    for center in range(len(bins.site)):
        bins.bin[center].load = 0.0
    for point in range(len(bins.label)):
        bins.bin[bins.label[point]].load += bins.limits.demand[point]
    broken = 0
    for center in range(len(bins.site)):
        broken += excess_of(bins, center) > 0.0
    return broken == 0


@kernel
def recount(space: Space, bins: Bins, centroids: bool) -> None:
    """Derive the clusters from `label` and `site`; with `centroids`, the positions too."""
    p, d = bins.position.shape
    bins.taken[:] = False
    for center in range(p):
        own = bins.bin[center]
        own.first, own.size, own.load, own.mass, own.cost = END, 0, 0.0, 0.0, 0.0
        own.capacity, site = np.inf, bins.site[center]
        if site != NOWHERE:
            own.capacity, bins.taken[site] = bins.limits.capacity[site], True
    for point in range(len(bins.label)):
        center, weight = bins.label[point], space.weights[point]
        enter(bins, point, center)
        own = bins.bin[center]
        if centroids and center >= bins.fixed and weight > 0.0:
            for axis in range(d):
                before = bins.position[center, axis] if own.mass else space.points[point, axis]
                step = weight / (own.mass + weight) * (space.points[point, axis] - before)
                bins.position[center, axis] = before + step
        own.mass += weight
    for point in range(len(bins.label)):
        bins.bin[bins.label[point]].cost += cost_to(space, bins, point, bins.label[point])


@kernel
def list_options(
    space: Space, bins: Bins, near: Array, keys: Array, moved: int, start: int, stop: int
) -> None:
    """Give some points the best centers of `near`, whose rows go by label unless there is one.

    If `moved` is a center, only the points that it concerns get new options. `keys` is scratch.
    """
    for point in range(start, stop):
        options = bins.options[point]
        if moved != END:
            concerned = cost_to(space, bins, point, moved) < cost_to(
                space, bins, point, options[-1]
            )
            for center in options:
                concerned |= center == moved
            if not concerned:
                continue
        for place in range(len(keys)):
            keys[place] = np.inf
        for center in near[bins.label[point] if len(near) > 1 else 0]:
            keep_least(options, keys, center, _with_potential(space, bins, point, center))


@kernel
def fill_costs(space: Space, bins: Bins, costs: Array) -> None:
    """Fill `costs` (n,)."""
    for point in range(len(costs)):
        costs[point] = cost_to(space, bins, point, bins.label[point])


@kernel
def price_pairs(
    space: Space,
    limits: Limits,
    sites: Array,
    positions: Array,
    points: Array,
    centers: Array,
    keys: Array,
    costs: Array,
) -> None:
    """Fill `costs` (k,) for `points` (k,) and their `centers`, among which p stands for none.

    On a network their `keys` (k,) are given.
    """
    for pair, point in enumerate(points):
        center = centers[pair]
        if center == len(sites):
            costs[pair] = space.weights[point] * limits.unserved
        else:
            key = (
                keys[pair] if len(keys) else key_to(space, point, positions, center, sites[center])
            )
            costs[pair] = _cost_at(space, limits, point, key)


@kernel
def fill(space: Space, bins: Bins, points: Array, done: int, work: int) -> int:
    """Take `points` out, and put each in turn with its nearest center that has room.

    Where none has, it goes where it overflows least. Goes on from `done`, and returns how many are
    done after about `work` distances. `recount` comes next.
    """
    for point in points[: 0 if done else len(points)]:
        leave(bins, point)
    while done < len(points) and work > 0:
        point, done, work = points[done], done + 1, work - 16
        best = END
        for center in bins.options[point]:
            if _overflow(bins, point, center) == 0.0:
                best = center
                break
        if best == END:
            least, cheapest = np.inf, np.inf
            work -= len(bins.site) * (4 + space.points.shape[1]) // 4
            for other in range(len(bins.site)):
                over = _overflow(bins, point, other)
                if over <= least:
                    cost = cost_to(space, bins, point, other)
                    if over < least or cost < cheapest:
                        best, least, cheapest = other, over, cost
        enter(bins, point, best)
    return done


@inline
def _with_potential(space: Space, bins: Bins, point: int, center: int) -> float:
    share = bins.limits.demand[point] / bins.limits.mean_demand
    return cost_to(space, bins, point, center) + share * bins.bin[center].potential


@inline
def _overflow(bins: Bins, point: int, center: int) -> float:
    own, limits = bins.bin[center], bins.limits
    over = max(own.load + limits.demand[point] - own.capacity * (1 + LEEWAY), 0.0)
    return over + limits.mean_demand * (own.size >= limits.most)


@inline
def _weigh(space: Space, bins: Bins, point: int, center: int, sign: float, follow: bool) -> float:
    """Account for a member that has come or gone, and return the change in the cluster's cost."""
    own, weight = bins.bin[center], sign * space.weights[point]
    before, change = own.cost, sign * cost_to(space, bins, point, center)
    mass, own.mass = own.mass, max(own.mass + weight, 0.0) if own.size else 0.0
    if not follow or center < bins.fixed:
        own.cost += change
    elif own.mass <= 1e-9 * mass:
        own.cost, own.mass = 0.0, 0.0
    elif weight:
        for axis in range(bins.position.shape[1]):
            gap = space.points[point, axis] - bins.position[center, axis]
            bins.position[center, axis] += weight / own.mass * gap
        if space.metric == SQEUCLIDEAN:
            own.cost += change * mass / own.mass
        else:
            own.cost = cost_from(space, bins, center, bins.position, center, 0)
    return own.cost - before
