"""The greedy heuristic: close the centers that are missed least, and let their heirs move.

It works on swap search's state, so a step touches only the points that have the center in reach.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset
from locant.solvers.kernels.centers import CLOSED, Centers, close, reindex, search_work, set_site
from locant.solvers.kernels.jit import inline, inner, kernel
from locant.solvers.kernels.locate import WEISZFELD_STEPS, locate_free
from locant.solvers.kernels.medoid import locate_medoid, medoid_work
from locant.solvers.kernels.reach import Hits, gather, gather_overhead
from locant.solvers.kernels.space import PRECOMPUTED, Space
from locant.solvers.kernels.swap import Swaps, replay, serve_anew

PROGRESS = np.dtype([("open", np.int64), ("chosen", np.int64), ("next", np.int64)])


class Elimination(NamedTuple):
    fixed: int
    alpha: float  # the share of the superfluous centers that a round chooses; at least one
    relocates: bool
    progress: Array  # (1,) of PROGRESS
    chosen: Array  # (k,) this round's centers, the least missed first
    losses: Array  # (k,) scratch
    disturbed: Array  # an index set: the neighbours of those closed in this round
    heirs: Array  # an index set: the centers that have gained members and not yet moved
    members: Array  # (n,) scratch
    scratch: Array  # (4, max(n, m, d) + 1)


def new_elimination(space: Space, k: int, fixed: int, alpha: float, relocates: bool) -> Elimination:
    n, d = space.points.shape
    progress, sets = np.array([(k, 0, 0)], PROGRESS), (indexset.new_set(k), indexset.new_set(k))
    scratch = np.empty(n, np.uint32), np.empty((4, max(n, len(space.sites), d) + 1))
    return Elimination(
        fixed, alpha, relocates, progress, np.empty(k, np.int64), np.empty(k), *sets, *scratch
    )


@kernel
def eliminate(
    space: Space, centers: Centers, swaps: Swaps, state: Elimination, p: int, pause: int, work: int
) -> bool:
    """Close centers, on the way to p. Returns True after a round that leaves at most `pause`.

    Returns False after about `work` points, to be called again.
    """
    progress = state.progress[0]
    overhead = gather_overhead(space)
    search = search_work(space, centers)
    while work > 0:
        if progress.next < progress.chosen:
            center = state.chosen[progress.next]
            progress.next += 1
            if not indexset.has(state.disturbed, center):
                work -= overhead + search * _close(space, centers, swaps, state, center)
                progress.open -= 1
        elif indexset.size(state.heirs):
            center = indexset.listed(state.heirs)[-1]
            indexset.discard(state.heirs, center)
            if state.relocates and center >= state.fixed and centers.site[center] != CLOSED:
                count = _relocate(space, centers, swaps, state, center)
                work -= 2 * overhead + search * count + space.discrete * medoid_work(space, count)
        elif progress.open <= pause:
            return True
        else:
            _choose(swaps, state, max(math.ceil(state.alpha * (progress.open - p)), 1))
            work -= 64 * progress.chosen
    return False


@inline
def _choose(swaps: Swaps, state: Elimination, count: int) -> None:
    for rank in range(count):
        center = swaps.cheapest[1]
        state.chosen[rank], state.losses[rank] = center, swaps.loss[center]
        swaps.loss[center] = np.inf
        indexset.add(swaps.changed, center)
        replay(swaps)
    for rank in range(count):
        swaps.loss[state.chosen[rank]] = state.losses[rank]
        indexset.add(swaps.changed, state.chosen[rank])
    replay(swaps)
    indexset.clear(state.disturbed)
    state.progress[0].chosen, state.progress[0].next = count, 0


@inner
def _close(space: Space, centers: Centers, swaps: Swaps, state: Elimination, center: int) -> int:
    count = _in_reach(space, centers, swaps, center, swaps.orphans)
    for point in swaps.orphans.point[:count]:
        service = swaps.service[point]
        if service.nearest == center:
            indexset.add(state.heirs, service.second)
            indexset.add(state.disturbed, service.second)
        elif service.second == center:
            indexset.add(state.disturbed, service.nearest)
    close(space, centers, center)
    serve_anew(space, centers, swaps, center, 0, count)
    swaps.loss[center] = np.inf
    indexset.add(swaps.changed, center)
    replay(swaps)
    return count


@inner
def _relocate(space: Space, centers: Centers, swaps: Swaps, state: Elimination, center: int) -> int:
    count, size, weight = _in_reach(space, centers, swaps, center, swaps.orphans), 0, 0.0
    for point in swaps.orphans.point[:count]:
        if swaps.service[point].nearest == center:
            state.members[size] = point
            size, weight = size + 1, weight + space.weights[point]
    if weight == 0.0:
        return count
    members, site = state.members[:size], centers.site[center]
    if space.discrete:
        set_site(
            space,
            centers,
            center,
            locate_medoid(space, members, site, centers.taken, state.scratch),
        )
        if centers.site[center] == site:
            return count
    else:
        locate_free(space, members, centers.position[center], state.scratch, WEISZFELD_STEPS)
    reindex(space, centers, center)
    won = _in_reach(space, centers, swaps, center, swaps.won)
    serve_anew(space, centers, swaps, center, won, count)
    replay(swaps)
    return count


@inline
def _in_reach(space: Space, centers: Centers, swaps: Swaps, center: int, hits: Hits) -> int:
    row = centers.site[center] if space.metric == PRECOMPUTED else center
    return gather(space, swaps.reach, centers.position, row, hits)
