"""Local search and annealing under capacities: shifts, swaps, ejections and moves of a center.

A cluster outside its limits has a penalty, which grows while it stays there. So the search can pass
through overloads, and the penalties come to act as dual variables that push load towards room.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.bins import (
    END,
    NOWHERE,
    Bins,
    cost_from,
    cost_to,
    excess,
    excess_of,
    is_within,
    move,
    open_at,
    opening_at,
    penalty_change,
)
from locant.solvers.kernels.chance import below, uniform
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.space import SQEUCLIDEAN, Space

ROUNDING = 1e-11

RECORD = np.dtype(
    [
        ("cost", np.float64),  # the least within the limits
        ("calm", np.int64),  # sweeps without a move
        ("sweep", np.int64),  # where a search has paused
        ("point", np.int64),
        ("moves", np.int64),  # in that sweep
        ("work", np.int64),
    ]
)


class PenaltyParams(NamedTuple):
    """The tuning of the sweeps. Penalties are in units of the usual one: a point's mean cost."""

    hot_growth: float = 1.15  # of a broken cluster's, each sweep: slow, so that it can be explored
    cold_growth: float = 1.6  # and at temperature 0, where the aim is to end within the limits
    decay: float = 0.97  # of a sound cluster's: five times slower, so most clusters stay sound
    least: float = 0.03  # from here it is back at the usual one in 25 sweeps
    most: float = 1e9  # beyond which costs would vanish in the rounding
    stuck: float = 30.0  # near moves have then failed for many sweeps, so far ones are tried
    hot_recenters: float = 2.0  # sites that a median tries in a sweep; each costs a pass over it
    cold_recenters: float = 16.0  # more, since a sweep without a gain ends the search
    most_ejected: int = 32  # members tried as the one that makes room, whatever the cluster's size
    ejection_options: int = 3  # centers that such a member tries; farther ones seldom gain
    stray_allowance: float = 0.1  # of its cluster's cost, that a far move may lose


class Search(NamedTuple):
    params: PenaltyParams
    near_sites: Array  # (n, any) where a point's center may move to
    usual_penalty: float
    chance: Array
    record: Array  # (1,) of RECORD
    best_label: Array
    best_site: Array
    best_position: Array


@kernel
def sweep(
    space: Space, bins: Bins, search: Search, temperatures: Array, moving: bool, work: int
) -> bool:
    """Give each point a turn at each temperature. Changes `bins`, and keeps the best in `search`.

    Centers stay where they are unless `moving`. At temperature 0 a point tries all its options,
    penalties only grow, and the sweeps end once nothing moves and no limit is broken. It goes on
    from the record's `sweep` and `point`, and returns False after about `work` distances.
    """
    record, chance, p = search.record[0], search.chance, len(bins.site)
    follow, k = moving and bins.centroids, bins.options.shape[1]
    limit, width = record.work + work, 4 + space.points.shape[1]
    params, stuck_at = search.params, search.params.stuck * search.usual_penalty
    while record.sweep < len(temperatures):
        temperature, moves = temperatures[record.sweep], record.moves if record.point else 0
        for point in range(record.point, len(bins.label)):
            if record.work >= limit:
                record.point, record.moves = point, moves
                return False
            record.work += width * (1 if temperature > 0.0 else k)
            own = bins.label[point]
            if temperature > 0.0:
                allowance = -temperature * math.log(1.0 - uniform(chance))
                rank = int(k * uniform(chance) ** 2)
                rank = (rank + 1) % k if bins.options[point, rank] == own else rank
                _try(space, bins, search, point, bins.options[point, rank], allowance, follow)
            else:
                for center in bins.options[point]:
                    moves += _try(space, bins, search, point, center, 0.0, follow)
            stuck = bins.bin[own].penalty > stuck_at and excess_of(bins, own) > 0.0
            stray = below(chance, p)
            if stuck or (bins.bin[stray].penalty > stuck_at and excess_of(bins, stray)):
                allowance = params.stray_allowance * bins.bin[own].cost
                moves += _try(space, bins, search, point, stray, allowance, follow)
            recenters = params.hot_recenters if temperature > 0.0 else params.cold_recenters
            share = recenters / max(bins.bin[own].size, 1)
            free = own >= bins.fixed and bins.site[own] != NOWHERE
            if moving and space.discrete and free and uniform(chance) < share:
                rank = int(search.near_sites.shape[1] * uniform(chance) ** 3)
                site = below(chance, len(bins.taken)) if stuck else search.near_sites[point, rank]
                record.work += width * bins.bin[own].size
                moves += recenter(
                    space, bins, own, site, -temperature * math.log(1.0 - uniform(chance))
                )
        broken = _adjust_penalties(bins, params, search.usual_penalty, temperature > 0.0)
        record.calm = 0 if moves or broken or temperature > 0.0 else record.calm + 1
        if not broken:
            remember(bins, search)
        record.sweep, record.point = record.sweep + 1, 0
        if record.calm:
            break
    return True


@inner
def recenter(space: Space, bins: Bins, center: int, site: int, allowance: float) -> bool:
    """Move a center to a free site, with its members, unless that loses more than `allowance`."""
    if bins.taken[site]:
        return False
    own, limits = bins.bin[center], bins.limits
    cost = cost_from(space, bins, center, space.sites, site, site)
    over = excess(limits, own.load, own.size, limits.capacity[site]) - excess_of(bins, center)
    dearer = opening_at(limits, site) - opening_at(limits, bins.site[center])
    if cost - own.cost + dearer + own.penalty * over >= allowance - ROUNDING * cost:
        return False
    open_at(space, bins, center, site)
    own.cost = cost
    return True


@inner
def remember(bins: Bins, search: Search) -> None:
    """Keep the present solution, if it is the best within the limits."""
    cost = 0.0
    for center in range(len(bins.site)):
        cost += bins.bin[center].cost + opening_at(bins.limits, bins.site[center])
    if cost < search.record[0].cost * (1 - ROUNDING) and is_within(bins):
        search.record[0].cost = cost
        for point in range(len(bins.label)):
            search.best_label[point] = bins.label[point]
        for center in range(len(bins.site)):
            search.best_site[center] = bins.site[center]
            for axis in range(bins.position.shape[1]):
                search.best_position[center, axis] = bins.position[center, axis]


@inner
def _try(
    space: Space, bins: Bins, search: Search, point: int, to: int, allowance: float, follow: bool
) -> bool:
    """Shift a point; if that breaks a limit, perhaps with a member of `to` making room."""
    origin, demand = int64(bins.label[point]), bins.limits.demand[point]
    if to == origin:
        return False
    here, there = cost_to(space, bins, point, origin), cost_to(space, bins, point, to)
    hope = allowance - ROUNDING * (here + there)
    if follow:  # the centroids' own moves may gain this much
        hope += (here + there) * (_give(space, bins, origin) + _give(space, bins, to))
    leaving = penalty_change(bins, origin, -demand, -1)
    if there - here + min(leaving, 0.0) - bins.bin[to].penalty * excess_of(bins, to) >= hope:
        return False
    penalties, rest, ejected, onward = leaving + penalty_change(bins, to, demand, 1), 0.0, END, END
    if penalties > min(leaving, 0.0):
        other, tried = bins.bin[to].first, 0
        options = min(search.params.ejection_options, bins.options.shape[1])
        while other != END and tried < search.params.most_ejected:
            own, load = cost_to(space, bins, other, to), bins.limits.demand[other]
            room = penalty_change(bins, to, demand - load, 0)
            for rank in range(-1, options if room < penalties + rest + own else -1):
                center = origin if rank < 0 else int64(bins.options[other, rank])
                if center == to or (center == origin and rank >= 0):
                    continue
                if center == origin:
                    penalty = room + penalty_change(bins, origin, load - demand, 0)
                else:
                    penalty = room + leaving + penalty_change(bins, center, load, 1)
                if penalty - own < penalties + rest:
                    change = cost_to(space, bins, other, center) - own
                    if penalty + change < penalties + rest:
                        penalties, rest, ejected, onward = penalty, change, other, center
            other, tried = bins.link[other, 0], tried + 1
        search.record[0].work += tried * (4 + space.points.shape[1])
    if there - here + rest + penalties >= hope:
        return False
    if follow and space.metric != SQEUCLIDEAN:  # each move then measures both clusters anew
        sizes = bins.bin[origin].size + bins.bin[to].size
        search.record[0].work += sizes * (4 + space.points.shape[1])
    change = move(space, bins, point, to, follow)
    if ejected != END:
        change += move(space, bins, ejected, onward, follow)
    if change + penalties < allowance - ROUNDING * (
        bins.bin[origin].cost + bins.bin[to].cost + here
    ):
        return True
    if ejected != END:
        move(space, bins, ejected, to, follow)
    move(space, bins, point, origin, follow)
    return False


@inline
def _give(space: Space, bins: Bins, center: int) -> float:
    size = bins.bin[center].size
    # A centroid is not the best place for plain distances, so its move has a first-order effect.
    return 1.0 / (size + 1) + (0.1 if space.metric != SQEUCLIDEAN and size <= 64 else 0.0)


@inline
def _adjust_penalties(bins: Bins, params: PenaltyParams, usual: float, hot: bool) -> int:
    """Returns the number of clusters outside their limits."""
    broken = 0
    for center in range(len(bins.site)):
        own = bins.bin[center]
        if excess_of(bins, center) > 0.0:
            own.penalty = min(
                own.penalty * (params.hot_growth if hot else params.cold_growth),
                params.most * usual,
            )
            broken += 1
        elif hot:
            own.penalty = max(params.decay * own.penalty, params.least * usual)
    return broken
