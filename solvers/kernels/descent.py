"""Swap descent: the sites take turns, until none gains."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.centers import (
    CLOSED,
    Centers,
    close,
    search_work,
)
from locant.solvers.kernels.cost_function import applies
from locant.solvers.kernels.graph import Graph
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.lanes import LANES, bits, load, lowest_bit, store
from locant.solvers.kernels.reach import (
    gather,
    gather_overhead,
)
from locant.solvers.kernels.sieve import sift
from locant.solvers.kernels.space import Space
from locant.solvers.kernels.swap import (
    ROUNDING,
    Swaps,
    best_swap,
    exchange,
    orphan,
    price_of,
    replay,
    serve_anew,
)

# With this many sites for each center, neighbours are rivals for one place. Once one of a group has
# it, the others wait for the next round.
ONE_PLACE = 24


@kernel
def descend(
    space: Space,
    centers: Centers,
    swaps: Swaps,
    order: Array,
    allowances: Array,
    min_gain: float,
    sifts: bool,
    work: int,
) -> bool:
    """Go round the sites in `order`, and make each one's best swap if it gains enough.

    Enough is more than `min_gain` times the cost. Changes `centers` and `swaps`. Returns True at
    a local minimum; or False after about `work` points were looked at, to be called again.
    If the number of centers is free, the turn of an open site is one to drop it, and it also
    returns True when no closed center is left.
    With `allowances`, one for each turn, it goes round once, and a swap may lose up to that much.
    If it `sifts`, the order is of whole groups of sixteen, in each of which the likeliest go first.
    """
    progress = swaps.progress[0]
    overhead = gather_overhead(space)
    while progress.misses < len(order):
        if work <= 0:
            return False
        if swaps.cost_function.free and progress.standing == len(centers.site):
            break
        site, bound = order[progress.cursor], -np.inf
        if sifts:
            site, bound, done = _next_sifted(space, space.graph, swaps, order, progress.cursor)
            work -= done
            if bound >= 0.0 and not swaps.cost_function.free:  # nor can the rest of the group gain
                rest = LANES - 1 - progress.cursor % LANES
                progress.cursor, progress.misses = progress.cursor + rest, progress.misses + rest
        allowance = allowances[progress.cursor] if len(allowances) else 0.0
        progress.cursor = progress.cursor + 1 if progress.cursor + 1 < len(order) else 0
        progress.misses += 1
        if swaps.cost_function.free and progress.standing > 1:
            center = int64(centers.taken[site]) - 1
            if center < 0 and allowance == 0.0:
                center = int64(swaps.cheapest[1])  # or it would pay for a swap with any site
            if center >= 0 and swaps.loss[center] < allowance and centers.site[center] != CLOSED:
                orphans = _drop(space, centers, swaps, center, allowance, min_gain * progress.cost)
                work -= overhead + orphans * search_work(space, centers)
                if centers.site[center] == CLOSED:
                    progress.misses = progress.misses if len(allowances) else -LANES * sifts
                    continue
        if centers.taken[site] or bound >= -min_gain * max(progress.cost, 0.0):
            continue
        count = gather(space, swaps.reach, space.sites, site, swaps.won)
        center, change, scale = best_swap(space, swaps, count)
        if applies(swaps.cost_function):
            price = swaps.cost_function.opening[site]
            change, scale = change + price, abs(scale) + price
        work -= count + overhead
        enough = max(min_gain * progress.cost, ROUNDING * scale, 0.0)
        if allowance > 0.0:
            enough = -allowance
        if change < -enough:
            orphans, drift = orphan(space, centers, swaps, center)
            if change + drift < -enough:
                exchange(space, centers, swaps, center, site, count, orphans)
                progress.misses = progress.misses if len(allowances) else -LANES * sifts
                work -= orphans * search_work(space, centers)
    return True


@inline
def _next_sifted(
    space: Space, graph: Graph | None, swaps: Swaps, order: Array, cursor: int
) -> tuple[int, float, int]:
    """Of the sixteen turns around the cursor, take the one that is left and could gain most.

    Returns its site, at least what it changes, and the work done.
    """
    if graph is not None:  # so that a network's descent does not compile the rest
        return order[cursor], -np.inf, 0
    sieve, progress, work = swaps.sieve, swaps.progress[0], 0
    if cursor % LANES == 0 or sieve.site[0] < 0:
        for lane in range(LANES):
            sieve.site[lane] = order[cursor - cursor % LANES + lane]
        sieve.waiting[0], progress.sifted = (1 << LANES) - 1, False
        store(sieve.change, 0, 0, -np.inf)
    passing = bits(load(sieve.change, 0, 0) < 0.0) & sieve.waiting[0]
    others = passing & (passing - 1)
    is_stale = not progress.sifted and others & (others - 1) != 0  # two are quicker to measure
    if (
        is_stale
        and cursor % LANES
        and space.tree.depth
        and len(order) > ONE_PLACE * len(swaps.loss)
    ):
        store(sieve.change, 0, 0, 0.0)
        passing = 0
    elif is_stale:
        least_loss, given = swaps.loss[swaps.cheapest[1]], swaps.cost_function
        work = sift(space, given, swaps.service, swaps.reach, swaps.loss, least_loss, sieve)
        for lane in range(LANES if applies(given) else 0):
            sieve.change[lane] += given.opening[sieve.site[lane]]
        passing = bits(load(sieve.change, 0, 0) < 0.0) & sieve.waiting[0]
        work, progress.sifted = work + gather_overhead(space), True
    best = lowest_bit(passing or sieve.waiting[0])
    while passing:
        lane, passing = lowest_bit(passing), passing & (passing - 1)
        best = lane if sieve.change[lane] < sieve.change[best] else best
    sieve.waiting[0] ^= 1 << best
    return sieve.site[best], sieve.change[best], work


@inner
def _drop(
    space: Space, centers: Centers, swaps: Swaps, center: int, allowance: float, enough: float
) -> int:
    """Close a center, if its loss bears recomputing. Returns how many points rely on it."""
    count = orphan(space, centers, swaps, center)[0]
    enough = max(enough, ROUNDING * price_of(centers, swaps, center))
    if swaps.loss[center] < (allowance if allowance > 0.0 else -enough):
        close(space, centers, center)
        serve_anew(space, centers, swaps, center, 0, count)
        swaps.loss[center] = 0.0
        swaps.progress[0].standing -= 1
        swaps.progress[0].sifted = False
    replay(swaps)
    return count
