"""The moves of Chaves, Correa and Lorena, and their simulated annealing."""

import math

from locant.instances.model import Array
from locant.solvers.kernels.bins import (
    END,
    Bins,
    cost_from,
    cost_to,
    excess_of,
    move,
    open_at,
    penalty_change,
)
from locant.solvers.kernels.chance import below, uniform
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.shifts import ROUNDING, Search, remember
from locant.solvers.kernels.space import Space


@kernel
def walk(
    space: Space,
    bins: Bins,
    search: Search,
    moved: Array,
    temperature: float,
    steps: int,
    work: int,
) -> int:
    """Try random moves. Changes `bins`; `moved` is as for `swap_median`.

    N1 swaps two points, N2 moves a median to a member, N3 shifts a point, and N4 moves a median to
    any site. Returns how many of the `steps` are left after about `work` distances.
    """
    n, p, chance = len(bins.label), len(bins.site), search.chance
    width = 4 + space.points.shape[1]
    if search.record[0].cost == math.inf:
        remember(bins, search)  # the start counts too
    while steps and work > 0:
        steps, work = steps - 1, work - 4 * width
        kind, point = below(chance, 4), below(chance, n)
        own, allowance = int64(bins.label[point]), -temperature * math.log(1.0 - uniform(chance))
        if kind & 1:
            work -= width * (bins.bin[own].size * (1 + p * bool(len(moved))) + len(moved))
            site = search.near_sites[point, 0] if kind == 1 else below(chance, len(bins.taken))
            if own < bins.fixed or bins.taken[site]:
                continue
            if swap_median(space, bins, own, site, allowance, moved) >= allowance:
                continue
        else:
            other = below(chance, n) if kind == 0 else -1
            to = int64(bins.label[other]) if kind == 0 else below(chance, p)
            load, size = bins.limits.demand[point], 1
            change = cost_to(space, bins, point, to) - cost_to(space, bins, point, own)
            if kind == 0:
                load, size = load - bins.limits.demand[other], 0
                change += cost_to(space, bins, other, own) - cost_to(space, bins, other, to)
            change += penalty_change(bins, own, -load, -size) + penalty_change(bins, to, load, size)
            if to == own or change >= allowance:
                continue
            move(space, bins, point, to, False)
            if kind == 0:
                move(space, bins, other, own, False)
        cost, work = 0.0, work - p
        for center in range(p):
            cost += math.inf if excess_of(bins, center) else bins.bin[center].cost
        if cost < search.record[0].cost:
            remember(bins, search)
            work -= n + p * width
    return steps


@inner
def swap_median(
    space: Space, bins: Bins, center: int, site: int, allowance: float, moved: Array
) -> float:
    """Move a median to a free site and reallocate. Returns the change in cost, with penalties.

    It is taken back unless that is below `allowance`. The members go to their closest medians with
    room, and then any other point joins if that saves. `moved` is scratch: (2n, 2), or empty for a
    move without reallocation.
    """
    own, before, count = bins.bin[center], bins.site[center], int64(0)
    cost_before, excess_before = own.cost, excess_of(bins, center)
    open_at(space, bins, center, site)
    own.cost = cost_from(space, bins, center, space.sites, site, site)
    change = own.cost - cost_before + own.penalty * (excess_of(bins, center) - excess_before)
    point = own.first if len(moved) else END
    while point != END:
        following, best, least = bins.link[point, 0], center, 0.0
        here = cost_to(space, bins, point, center)
        for to in range(len(bins.site)):
            shift = _shift_change(space, bins, point, to, here, least)
            if shift < least:
                best, least = to, shift
        if best != center:
            moved[count, 0], moved[count, 1], count = point, center, count + 1
            move(space, bins, point, best, False)
        point, change = following, change + least
    for other in range(len(moved) // 2):
        origin = bins.label[other]
        here = cost_to(space, bins, other, origin)
        shift = _shift_change(space, bins, other, center, here, 0.0)
        if shift < 0.0:
            moved[count, 0], moved[count, 1], count = other, origin, count + 1
            move(space, bins, other, center, False)
            change += shift
    change += ROUNDING * cost_before
    if change < allowance:
        return change
    for index in range(count - 1, -1, -1):
        move(space, bins, moved[index, 0], moved[index, 1], False)
    open_at(space, bins, center, before)
    own.cost = cost_before
    return change


@inline
def _shift_change(
    space: Space, bins: Bins, point: int, to: int, here: float, limit: float
) -> float:
    """With penalties, for a point that costs `here`. Infinite if distance alone reaches `limit`."""
    change, load = cost_to(space, bins, point, to) - here, bins.limits.demand[point]
    if change >= limit or to == bins.label[point]:
        return math.inf
    return (
        change
        + penalty_change(bins, bins.label[point], -load, -1)
        + penalty_change(bins, to, load, 1)
    )
