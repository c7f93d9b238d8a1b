"""Set covering by weighting: sites within a budget, swapped until they cover every point.

A point that stays uncovered gains weight, so the search leaves each local minimum of the uncovered
weight (Gao, Yao, Weise and Li 2015). A site is chosen together with the one that it best replaces
(Zhang, Lü, Su, Li, Fang and Ma 2020).
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset
from locant.solvers.kernels.chance import below
from locant.solvers.kernels.jit import inline, inner, int64, kernel, uint64

MOST_TRIED = 50  # of the sites that cover a point
AGE = 1e-13  # of two sites with the same loss, the one that has been open longer goes
POINT = np.dtype(
    [
        ("count", np.int32),  # of the open sites that cover it
        ("owner", np.uint32),  # those sites, by exclusive or: so the site itself if there is one
        ("weight", np.int64),
    ]
)
PROGRESS = np.dtype([("step", np.int64), ("cost", np.float64), ("last", np.int64)])


class Lists(NamedTuple):
    """Which of k sites cover which points, both ways."""

    start: Array  # (k + 1,) where a site's points begin
    point: Array
    first: Array  # (n + 1,) where a point's sites begin
    site: Array


class Weighting(NamedTuple):
    fixed: int  # this many sites, the first, stay open
    prunes: bool  # whether a cover loses the sites that it can spare
    price: Array  # (k,) above 0
    point: Array  # (n,) of POINT
    opened: Array  # an index set
    uncovered: Array  # an index set
    loss: Array  # (k,) the weight that an open site alone covers
    moved: Array  # (k,) the step at which a site last opened or closed
    rank: Array  # (k,) loss over price; infinite for a site that may not close now
    cheapest: Array  # (2k,) a tournament over `rank`: the winner is at 1
    changed: Array  # an index set of the sites whose rank is out of date
    refund: Array  # (k + 2,) scratch
    refunded: Array  # (n + 1,) scratch
    progress: Array  # (1,) of PROGRESS
    chance: Array


def new_weighting(
    fixed: int, prunes: bool, price: Array, weights: Array, chance: Array
) -> Weighting:
    k, n = len(price), len(weights)
    points = np.zeros(n, POINT)
    points["weight"] = weights
    return Weighting(
        fixed,
        prunes,
        price,
        points,
        indexset.new_set(k),
        indexset.full_set(n),
        np.zeros(k, np.int64),
        np.full(k, -10),
        np.full(k, np.inf),
        np.arange(-k, k).clip(0).astype(np.uint32),
        indexset.new_set(k),
        np.zeros(k + 2, np.int64),
        np.empty(n + 1, np.uint32),
        np.zeros(1, PROGRESS),
        chance,
    )


@kernel
def list_by_point(lists: Lists, ends: Array, first: int, last: int) -> None:
    """Enter a range of sites in `lists.site`. `ends` (n,) starts as `lists.first`."""
    for site in range(first, last):
        for point in lists.point[lists.start[site] : lists.start[site + 1]]:
            lists.site[ends[point]] = site
            ends[point] += 1


@kernel
def open_sites(lists: Lists, state: Weighting, sites: Array) -> None:
    """The first call on a new `state`."""
    for node in range(len(state.rank) - 1, 0, -1):
        state.cheapest[node] = state.cheapest[2 * node]
    for site in sites:
        _open(lists, state, site)
    _replay(state)


@kernel
def cover(lists: Lists, state: Weighting, budget: float, last_step: int, work: int) -> bool:
    """Returns True once sites within the budget cover all, or after `last_step`.

    Returns False after about `work` points, to be called again. Each point must have a site.
    """
    progress = state.progress[0]
    while work > 0:
        while state.rank[state.cheapest[1]] < np.inf:
            site = int64(state.cheapest[1])
            spare = state.prunes and not state.loss[site] and not indexset.size(state.uncovered)
            if progress.cost <= budget and not spare:
                break
            work -= _close(lists, state, site)
        left = indexset.size(state.uncovered)
        if (left == 0 and progress.cost <= budget) or progress.step >= last_step:
            return True
        progress.step += 1
        indexset.add(state.changed, progress.last)  # it may close again
        if left:
            point = state.uncovered[0, below(state.chance, left)]
            site, looked_at = _best_site(lists, state, point, budget)
            work -= looked_at + _open(lists, state, site)
            progress.last = site
        _replay(state)
        while progress.cost > budget and state.rank[state.cheapest[1]] < np.inf:
            work -= _close(lists, state, int64(state.cheapest[1]))
        for point in indexset.listed(state.uncovered):
            state.point[point].weight += 1
        work -= 32 + indexset.size(state.uncovered)
    return False


@inline
def _best_site(lists: Lists, state: Weighting, point: int, budget: float) -> tuple[int, int]:
    """Of those that cover a point. Returns it, and the work that this took."""
    first, count = lists.first[point], lists.first[point + 1] - lists.first[point]
    progress, k = state.progress[0], len(state.price)
    best, highest, work = int64(lists.site[first + below(state.chance, count)]), -np.inf, 0
    for turn in range(min(count, MOST_TRIED)):
        site = lists.site[first + (turn if count <= MOST_TRIED else below(state.chance, count))]
        if progress.step - state.moved[site] <= 1:  # it has just closed
            continue
        touched = 0
        for pair in range(uint64(lists.start[site]), uint64(lists.start[site + 1])):
            own = state.point[lists.point[pair]]
            slot = uint64(int64(own.owner) if own.count == 1 else k + (own.count > 0))
            state.refunded[uint64(touched)] = slot
            touched += state.refund[slot] == 0
            state.refund[slot] += own.weight
        gain, least = state.refund[k], state.rank[state.cheapest[1]]
        for other in state.refunded[:touched]:
            if other < k:
                least = min(least, state.rank[other] - state.refund[other] / state.price[other])
            state.refund[other] = 0
        score = gain / state.price[site] - AGE * state.moved[site]
        if progress.cost + state.price[site] > budget and least < np.inf:
            score -= least
        if score > highest:
            best, highest = int64(site), score
        work += lists.start[site + 1] - lists.start[site]
    return best, work


@inner
def _open(lists: Lists, state: Weighting, site: int) -> int:
    indexset.add(state.opened, site)
    for point in lists.point[lists.start[site] : lists.start[site + 1]]:
        own = state.point[point]
        if own.count == 0:
            indexset.discard(state.uncovered, point)
            state.loss[site] += own.weight
        elif own.count == 1:
            state.loss[own.owner] -= own.weight
            indexset.add(state.changed, own.owner)
        own.count += 1
        own.owner ^= site
    return _moved(lists, state, site, state.price[site])


@inner
def _close(lists: Lists, state: Weighting, site: int) -> int:
    indexset.discard(state.opened, site)
    state.loss[site] = 0
    for point in lists.point[lists.start[site] : lists.start[site + 1]]:
        own = state.point[point]
        own.count -= 1
        own.owner ^= site
        if own.count == 0:
            indexset.add(state.uncovered, point)
        elif own.count == 1:
            state.loss[own.owner] += own.weight
            indexset.add(state.changed, own.owner)
    work = _moved(lists, state, site, -state.price[site])
    _replay(state)
    return work


@inline
def _moved(lists: Lists, state: Weighting, site: int, change: float) -> int:
    progress = state.progress[0]
    progress.cost += change
    state.moved[site] = progress.step
    indexset.add(state.changed, site)
    return lists.start[site + 1] - lists.start[site] + 16


@inner
def _replay(state: Weighting) -> None:
    """Bring the ranks and their tournament up to date."""
    step, k = state.progress[0].step, len(state.rank)
    for site in indexset.listed(state.changed):
        movable = indexset.has(state.opened, site) and site >= state.fixed
        rank = state.loss[site] / state.price[site] + AGE * state.moved[site]
        is_new = step > 0 and state.moved[site] == step
        state.rank[site] = rank if movable and not is_new else np.inf
        node = (k + site) >> 1
        while node:
            left, right = state.cheapest[2 * node], state.cheapest[2 * node + 1]
            winner = left if state.rank[left] <= state.rank[right] else right
            if winner == state.cheapest[node] and winner != site:
                break
            state.cheapest[node], node = winner, node >> 1
    indexset.clear(state.changed)
