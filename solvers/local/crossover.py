"""The best of two solutions, area by area.

Where two good solutions differ, they differ in separate areas. Each area takes its centers from one
of them, and a dynamic program keeps the total at p, unless that is free.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.apportionment import Apportionment
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.components import connect

MOST_UNEVEN = 400  # areas whose counts differ, of those that are likeliest to pay


def cross(layout: Layout, one: Placement, other: Placement) -> tuple[Array, Array] | None:
    """Sites and positions that cost less than `one`, or None. Shared centers keep their places."""
    p, q, cost_function = len(one.sites), len(other.sites), layout.cost_function
    twins = np.where(np.arange(q) < layout.fixed, np.arange(q), -1)  # of `other`'s centers in `one`
    if layout.space.discrete:
        center_at = np.full(max(one.sites.max(), other.sites.max()) + 1, -1)
        center_at[one.sites] = np.arange(p)
        twins = center_at[other.sites]
    # The centers of both, and then the phantom that stands for no center.
    shared = np.concatenate([np.zeros(p, np.bool_), twins >= 0, [True]])
    shared[twins[twins >= 0]] = True
    mine = np.where(one.labels == p, p + q, one.labels.astype(np.int64))
    theirs = other.labels.astype(np.int64) + p
    # A point ties its two centers together, unless one of them is there either way.
    ends = np.where(shared[mine], theirs, mine), np.where(shared[theirs], mine, theirs)
    moves = ~(shared[mine] & shared[theirs])
    area, sign = np.arange(len(shared)), np.repeat([-1, 1, 0], [p, q, 1]) * ~shared
    connect(ends[0][moves], ends[1][moves], area)
    change = np.bincount(area[ends[0][moves]], (other.costs - one.costs)[moves], len(area))
    if layout.has_cost_function:
        prices = cost_function.opening[np.concatenate([one.sites, other.sites, [0]])]
        change = change + np.bincount(area, sign * prices)
    surplus = np.bincount(area, sign).astype(np.int64) * (not cost_function.free)
    taken = (surplus == 0) & (change < 0)
    taken[_even_out(change, surplus)] = True
    leaving, coming = np.split((taken[area] & ~shared)[:-1], [p])
    if change[taken].sum() >= -1e-11 * one.cost or (leaving.all() and not coming.any()):
        return None
    if cost_function.free:
        sites = np.concatenate([one.sites[~leaving], other.sites[coming]])
        return sites, layout.space.sites[sites]
    sites, positions = one.sites.copy(), one.positions.copy()
    sites[leaving], positions[leaving] = other.sites[coming], other.positions[coming]
    return sites, positions


@warm_up_step()
def warm_up() -> None:
    connect(np.arange(2), np.arange(2), np.arange(2))


def _even_out(change: Array, surplus: Array) -> Array:
    """The areas, among those where the counts differ, that are best taken together."""
    uneven = np.flatnonzero(surplus)
    if len(uneven) > MOST_UNEVEN:
        worth = np.median(change[uneven] / surplus[uneven])
        uneven = uneven[np.argsort(change[uneven] - worth * surplus[uneven])[:MOST_UNEVEN]]
    pairs = zip(surplus[uneven].tolist(), change[uneven].tolist(), strict=True)
    counts = Apportionment([{0: 0.0, extra: cost} for extra, cost in pairs]).counts(0)
    return uneven[np.flatnonzero(counts)]
