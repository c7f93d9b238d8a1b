"""The best of two solutions, area by area.

Where two good solutions differ, they differ in separate areas. Each area takes its centers from one
of them, and a dynamic program keeps the total at p.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.apportionment import Apportionment
from locant.solvers.core.layout import Placement
from locant.solvers.kernels.components import connect

MOST_UNEVEN = 400  # areas whose counts differ, of those that are likeliest to pay


def cross(
    one: Placement, other: Placement, discrete: bool, fixed: int
) -> tuple[Array, Array] | None:
    """Sites and positions that cost less than `one`, or None. Shared centers keep their places."""
    p = len(one.sites)
    twins = np.where(np.arange(p) < fixed, np.arange(p), -1)  # of `other`'s centers, in `one`
    if discrete:
        center_at = np.full(max(one.sites.max(), other.sites.max()) + 1, -1)
        center_at[one.sites] = np.arange(p)
        twins = center_at[other.sites]
    shared = np.zeros(2 * p, np.bool_)
    shared[twins[twins >= 0]], shared[p:] = True, twins >= 0
    mine, theirs = one.labels.astype(np.int64), other.labels.astype(np.int64) + p
    # A point ties its two centers together, unless one of them is there either way.
    ends = np.where(shared[mine], theirs, mine), np.where(shared[theirs], mine, theirs)
    moves = ~(shared[mine] & shared[theirs])
    area = np.arange(2 * p)
    connect(ends[0][moves], ends[1][moves], area)
    change = np.bincount(area[ends[0][moves]], (other.costs - one.costs)[moves], 2 * p)
    surplus = np.bincount(area[~shared], np.repeat([-1, 1], p)[~shared], 2 * p).astype(np.int64)
    taken = (surplus == 0) & (change < 0)
    taken[_even_out(change, surplus)] = True
    if change[taken].sum() >= -1e-11 * one.cost:
        return None
    leaving, coming = np.split(taken[area] & ~shared, 2)
    sites, positions = one.sites.copy(), one.positions.copy()
    sites[leaving], positions[leaving] = other.sites[coming], other.positions[coming]
    return sites, positions


def _even_out(change: Array, surplus: Array) -> Array:
    """The areas, among those where the counts differ, that are best taken together."""
    uneven = np.flatnonzero(surplus)
    if len(uneven) > MOST_UNEVEN:
        worth = np.median(change[uneven] / surplus[uneven])
        uneven = uneven[np.argsort(change[uneven] - worth * surplus[uneven])[:MOST_UNEVEN]]
    pairs = zip(surplus[uneven].tolist(), change[uneven].tolist(), strict=True)
    counts = Apportionment([{0: 0.0, extra: cost} for extra, cost in pairs]).counts(0)
    return uneven[np.flatnonzero(counts)]
