"""Local search and annealing under capacities: shifts, swaps, ejections and moves of a center.

A cluster outside its limits pays a fine, which grows while it stays there. So the search can pass
through overloads, and the fines come to act as prices that push load towards room.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.bins import (
    END,
    Bins,
    cost_from,
    cost_to,
    excess,
    excess_of,
    fine_for,
    is_within,
    move,
    open_at,
)
from locant.solvers.kernels.chance import below, uniform
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.space import SQEUCLIDEAN, Space

MOST_EJECTED = 32  # members tried as the one that makes room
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


class Search(NamedTuple):
    near_sites: Array  # (n, any) where a point's center may move to
    usual_fine: float
    chance: Array
    record: Array  # (1,) of RECORD
    best_label: Array
    best_site: Array
    best_position: Array


@kernel
def sweep(space: Space, bins: Bins, search: Search, heats: Array, moving: bool, work: int) -> bool:
    """Give each point a turn at each heat. Changes `bins`, and keeps the best in `search`.

    Centers stay where they are unless `moving`. At no heat a point tries all its options, fines
    only grow, and the sweeps end once nothing moves and no limit is broken. It goes on from the
    record's `sweep` and `point`, and returns False after about `work` distances.
    """
    record, chance, p = search.record[0], search.chance, len(bins.site)
    follow, k = moving and not space.discrete, bins.options.shape[1]
    limit, width = record.work + work, 4 + space.points.shape[1]
    while record.sweep < len(heats):
        heat, moves = heats[record.sweep], record.moves if record.point else 0
        for point in range(record.point, len(bins.label)):
            if record.work >= limit:
                record.point, record.moves = point, moves
                return False
            record.work += width * (1 if heat > 0.0 else k)
            own = bins.label[point]
            if heat > 0.0:
                allowance = -heat * math.log(1.0 - uniform(chance))
                rank = int(k * uniform(chance) ** 2)
                rank = (rank + 1) % k if bins.options[point, rank] == own else rank
                _try(space, bins, search, point, bins.options[point, rank], allowance, follow)
            else:
                for center in bins.options[point]:
                    moves += _try(space, bins, search, point, center, 0.0, follow)
            stuck = bins.bin[own].fine > 30.0 * search.usual_fine and excess_of(bins, own) > 0.0
            stray = below(chance, p)
            if stuck or (
                bins.bin[stray].fine > 30.0 * search.usual_fine and excess_of(bins, stray)
            ):
                moves += _try(space, bins, search, point, stray, 0.1 * bins.bin[own].cost, follow)
            share = (2.0 if heat > 0.0 else 16.0) / max(bins.bin[own].size, 1)
            if moving and space.discrete and own >= bins.fixed and uniform(chance) < share:
                rank = int(search.near_sites.shape[1] * uniform(chance) ** 3)
                site = below(chance, len(bins.taken)) if stuck else search.near_sites[point, rank]
                record.work += width * bins.bin[own].size
                moves += recenter(space, bins, own, site, -heat * math.log(1.0 - uniform(chance)))
        broken = _adjust_fines(bins, search.usual_fine, heat > 0.0)
        record.calm = 0 if moves or broken or heat > 0.0 else record.calm + 1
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
    if cost - own.cost + own.fine * over >= allowance - ROUNDING * cost:
        return False
    open_at(space, bins, center, site)
    own.cost = cost
    return True


@inner
def remember(bins: Bins, search: Search) -> None:
    """Keep the present solution, if it is the best within the limits."""
    cost = 0.0
    for center in range(len(bins.site)):
        cost += bins.bin[center].cost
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
    leaving = fine_for(bins, origin, -demand, -1)
    if there - here + min(leaving, 0.0) - bins.bin[to].fine * excess_of(bins, to) >= hope:
        return False
    fines, rest, ejected, onward = leaving + fine_for(bins, to, demand, 1), 0.0, END, END
    if fines > min(leaving, 0.0):
        other, tried = bins.bin[to].first, 0
        while other != END and tried < MOST_EJECTED:
            own, load = cost_to(space, bins, other, to), bins.limits.demand[other]
            room = fine_for(bins, to, demand - load, 0)
            for rank in range(
                -1, min(3, bins.options.shape[1]) if room < fines + rest + own else -1
            ):
                center = origin if rank < 0 else int64(bins.options[other, rank])
                if center == to or (center == origin and rank >= 0):
                    continue
                if center == origin:
                    fine = room + fine_for(bins, origin, load - demand, 0)
                else:
                    fine = room + leaving + fine_for(bins, center, load, 1)
                if fine - own < fines + rest:
                    change = cost_to(space, bins, other, center) - own
                    if fine + change < fines + rest:
                        fines, rest, ejected, onward = fine, change, other, center
            other, tried = bins.link[other, 0], tried + 1
        search.record[0].work += tried * (4 + space.points.shape[1])
    if there - here + rest + fines >= hope:
        return False
    if follow and space.metric != SQEUCLIDEAN:  # each move then measures both clusters anew
        sizes = bins.bin[origin].size + bins.bin[to].size
        search.record[0].work += sizes * (4 + space.points.shape[1])
    change = move(space, bins, point, to, follow)
    if ejected != END:
        change += move(space, bins, ejected, onward, follow)
    if change + fines < allowance - ROUNDING * (bins.bin[origin].cost + bins.bin[to].cost + here):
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
def _adjust_fines(bins: Bins, usual: float, hot: bool) -> int:
    """Returns the number of clusters outside their limits."""
    broken = 0
    for center in range(len(bins.site)):
        own = bins.bin[center]
        if excess_of(bins, center) > 0.0:
            own.fine = min(own.fine * (1.15 if hot else 1.6), 1e9 * usual)
            broken += 1
        elif hot:
            own.fine = max(0.97 * own.fine, 0.03 * usual)
    return broken
