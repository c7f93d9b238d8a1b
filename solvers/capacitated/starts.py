"""First solutions under capacities."""

import math

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.capacitated.packing import Packing
from locant.solvers.context import Context
from locant.solvers.search.layout import Layout, Placement
from locant.solvers.search.starts import Rule, first_centers, positions_of, without_repeats

ATTEMPTS = 12  # at getting within the limits, before a search goes on without


def first_packing(
    instance: Instance, layout: Layout, rule: Rule, context: Context
) -> tuple[Packing, Placement]:
    """A local minimum; within the limits, unless many attempts fail."""
    packing = Packing(layout, context)
    crowded = layout.p > 50 and not layout.space.costs.size and usage(layout) > 0.7
    if context.initial is None and crowded and not layout.fixed:
        best = equal_loads(packing, context).settle(context)
    else:
        sites, positions = first_centers(instance, layout, rule, context)
        if context.initial is None:
            sites = with_room(layout, sites)
            positions = positions_of(layout, sites)
        best = packing.place(sites, positions).settle(context)
    for attempt in range(ATTEMPTS):
        if best.cost < math.inf or (attempt > 1 and context.expired()):
            break
        best = _tightly(packing, best, attempt, context)
    if best.cost < math.inf:
        context.report(best.cost)
    return packing, best


def packing_at(packing: Packing, sites: Array) -> Packing:
    """Centers at these sites, or at larger ones, with each point at the nearest that has room."""
    sites = with_room(packing.layout, sites)
    return packing.place(sites, positions_of(packing.layout, sites))


def usage(layout: Layout) -> float:
    assert layout.limits is not None
    return float(layout.limits.demand.sum() / (layout.p * layout.limits.capacity.mean() or 1.0))


def with_room(layout: Layout, sites: Array, spare: float = 0.0) -> Array:
    """Trade the smallest sites for the largest until they hold all, and a `spare` share more."""
    assert layout.limits is not None
    capacity, demand, sites = layout.limits.capacity, layout.limits.demand, sites.copy()
    if capacity.min() == capacity.max():
        return sites
    free = np.setdiff1d(np.arange(len(capacity)), sites)
    smallest = layout.fixed + np.argsort(capacity[sites[layout.fixed :]], kind="stable")
    for center, site in zip(smallest, free[np.argsort(-capacity[free])], strict=False):
        own = capacity[sites]
        enough = own.sum() >= (1 + spare) * demand.sum() and own.max() >= demand.max()
        if (enough and own.min() >= layout.limits.floor) or capacity[site] <= own[center]:
            break
        sites[center] = site
    return sites


def equal_loads(packing: Packing, context: Context) -> Packing:
    """Cut the points in two across their widest axis, again and again, into p equal loads."""
    space, p, demand = packing.layout.space, packing.layout.p, packing.limits.demand
    labels, sites = np.empty(len(demand), np.int64), np.empty(p, np.int64)
    pieces = [(np.arange(len(demand)), 0, p)]
    while pieces:
        points, first, count = pieces.pop()
        places = space.points[points]
        if count == 1:
            labels[points] = first
            middle = points[((places - places.mean(axis=0)) ** 2).sum(axis=1).argmin()]
            sites[first] = packing.search.near_sites[middle, 0] if space.discrete else middle
            continue
        spread = places.std(axis=0) * context.rng.uniform(0.9, 1.1, places.shape[1])
        points, half = points[np.argsort(places[:, spread.argmax()], kind="stable")], count // 2
        loads = np.cumsum(demand[points] + 1e-9 * packing.limits.grain)
        cut = int(np.abs(loads - loads[-1] * half / count).argmin()) + 1
        cut = min(max(cut, half), len(points) - count + half)
        pieces += [(points[:cut], first, half), (points[cut:], first + half, count - half)]
    if space.discrete:
        sites = with_room(packing.layout, without_repeats(packing.layout, sites, context.rng))
    return packing.place(sites, space.sites[sites], labels)


def _tightly(packing: Packing, last: Placement, attempt: int, context: Context) -> Placement:
    """Start from a packing that ignores distance: largest first, each where most room is left."""
    layout, limits = packing.layout, packing.limits
    sites = (
        with_room(layout, last.sites, spare=attempt / 4) if layout.space.discrete else last.sites
    )
    positions = positions_of(layout, sites) if layout.space.discrete else last.positions
    labels = last.labels
    if attempt % 2:
        labels = _by_size(limits.demand, limits.capacity[sites], tightest=attempt % 4 == 3)
    packing.place(sites, positions, labels)
    packing.bins.bin["fine"] *= 1e4 if attempt % 2 else 1.0
    heat = 0.0 if attempt in (1, 3) else packing.search.usual_fine * limits.grain * 2**attempt
    return packing.anneal(np.linspace(heat, 0, 60 * bool(heat), endpoint=False), context)


def _by_size(demand: Array, capacity: Array, tightest: bool) -> Array:
    """With `tightest`, each goes where it leaves least room."""
    room, labels = capacity * (1 + 1e-11), np.empty(len(demand), np.int64)
    for point in np.argsort(-demand, kind="stable"):
        fits = np.where(room >= demand[point], room, np.inf) if tightest else None
        labels[point] = room.argmax() if fits is None or fits.min() == np.inf else fits.argmin()
        room[labels[point]] -= demand[point]
    return labels
