"""The "allocate" step: each point goes to its nearest center, at the cost of what has moved.

Let point x have the center c, at the separation u = s(x, c), and let c's extent R be its largest u.
By the triangle inequality:

    s(c, r) >= 2u  implies  s(x, r) >= u      so the rival r cannot take x (Elkan 2003, Lemma 1)
    s(c, r) >= 2R                             so r can take no member of c
    l <- l - max_r δ_r                        keeps l <= s(x, r) for all r ≠ c, after each r has
                                              moved by δ_r (Hamerly 2010); while u <= l, x stays

So a cluster's rivals are the centers within 2R, if either of the two has moved. They are tried
nearest first, by the members with u > l. A matrix obeys no triangle inequality, so there every
center is a rival at separation 0.
"""

import numpy as np

from locant.solvers.kernels import indexset, journal
from locant.solvers.kernels.centers import (
    Centers,
    centers_near,
    key_to_center,
    reindex,
    search_work,
    two_nearest,
)
from locant.solvers.kernels.clusters import (
    BETWEEN_ROUNDS,
    CONTESTING,
    MARKING,
    WAITING,
    Clusters,
    enrol,
    members_of,
)
from locant.solvers.kernels.jit import inline, inner, int64, uint64
from locant.solvers.kernels.sorting import sort_by_key
from locant.solvers.kernels.space import (
    PRECOMPUTED,
    Space,
    cost_of,
    key_between,
    key_of_gap,
    separation_of,
)

FEW_MOVED = 16  # looking through this many is faster than asking the index
BLOCK_WORK = 1_000_000  # a cluster whose contest could take more is taken in blocks
BLOCKWISE_SHARE = 0.1  # of the centers: once so many have moved, products of blocks are faster
NEARER = 1.0 - 1e-14  # a rival must be nearer by more than rounding


@inner
def allocate(space: Space, centers: Centers, clusters: Clusters, limit: int) -> bool:
    """Reassign points after the centers in `clusters.moved` moved and were measured.

    Returns False once `totals.work` reaches `limit`, to be called again; and at once where it
    leaves the work to a `blockwise` caller.
    """
    round_, totals, moved = clusters.round[0], clusters.totals[0], indexset.listed(clusters.moved)
    many = BLOCKWISE_SHARE * len(centers.site) <= len(moved)
    if round_.phase == WAITING or (round_.phase == BETWEEN_ROUNDS and round_.blockwise and many):
        round_.phase = WAITING
        return False
    if round_.phase != CONTESTING:
        round_.phase = MARKING
        if not _mark_due(space, centers, clusters, limit):
            return False
        round_.phase, round_.center = CONTESTING, 0
    due = indexset.listed(clusters.due)
    while round_.center < len(due):
        if totals.work >= limit:
            return False
        center = due[round_.center]
        if clusters.cluster[center].size:
            if round_.part == 0:
                round_.rivals, round_.kept = _find_rivals(space, centers, clusters, center), 0
            if round_.rivals or indexset.has(clusters.moved, center):
                journal.save(centers, clusters, center)
                _contest(space, centers, clusters, center, round_.rivals)
        round_.center += round_.part == 0
    end_allocation(clusters)
    return True


@inline
def end_allocation(clusters: Clusters) -> None:
    for center in indexset.listed(clusters.moved):
        clusters.cluster[center].drift = 0.0
    indexset.clear(clusters.moved)
    indexset.clear(clusters.due)
    clusters.round[0].phase, clusters.round[0].center = BETWEEN_ROUNDS, 0


@inline
def assign(space: Space, centers: Centers, clusters: Clusters, point: int) -> None:
    """Label a point with its nearest center by a full search. The caller enrols it."""
    nearest, key, _, second_key = two_nearest(space, centers, point)
    separation, bound = separation_of(space.metric, key), separation_of(space.metric, second_key)
    join(space, centers, clusters, point, nearest, separation, bound)


@inner
def measure(space: Space, centers: Centers, clusters: Clusters, center: int) -> None:
    """Recompute a cluster's separations and cost and, if its center has moved, its extent."""
    cluster, cost, worst, extent = clusters.cluster[center], 0.0, 0.0, 0.0
    for point in members_of(clusters, center):
        key = key_to_center(space, centers, point, center)
        separation = separation_of(space.metric, key)
        clusters.point[point].separation = separation
        extent = max(extent, separation)
        own = space.weights[point] * cost_of(space.metric, key)
        clusters.point[point].cost = own
        cost, worst = cost + own, max(worst, own)
    clusters.totals[0].cost += cost - cluster.cost
    cluster.cost, cluster.worst = cost, worst
    # Members' bounds rely on the extent, so it may shrink only when they are about to be renewed.
    if indexset.has(clusters.moved, center):
        set_extent(space, centers, clusters, center, extent)


@inner
def set_extent(
    space: Space, centers: Centers, clusters: Clusters, center: int, extent: float
) -> None:
    clusters.cluster[center].extent = extent
    centers.radius[center] = key_of_gap(space.metric, 2.0 * extent)
    reindex(space, centers, center)


@inline
def _mark_due(space: Space, centers: Centers, clusters: Clusters, limit: int) -> bool:
    """Put in `clusters.due` all whose members a center that has moved could take."""
    p, moved, round_ = len(centers.site), indexset.listed(clusters.moved), clusters.round[0]
    rivals, keys, totals = clusters.indices[0], clusters.scratch[0], clusters.totals[0]
    if 4 * len(moved) >= p:
        for center in range(p):
            indexset.add(clusters.due, center)
        return True
    while round_.center < len(moved):
        if totals.work >= limit:
            return False
        center = moved[round_.center]
        count = centers_near(space, centers, center, -1.0, rivals, keys)
        indexset.add(clusters.due, center)
        for rival in rivals[:count]:
            indexset.add(clusters.due, rival)
        totals.work += count + search_work(space, centers)
        round_.center += 1
    return True


@inline
def _find_rivals(space: Space, centers: Centers, clusters: Clusters, center: int) -> int:
    """List a cluster's rivals in indices[0], nearest first, and their separations in scratch[0]."""
    rivals, keys, limit = clusters.indices[0], clusters.scratch[0], centers.radius[center]
    moved, count = indexset.listed(clusters.moved), 0
    if indexset.has(clusters.moved, center):
        count = centers_near(space, centers, center, limit, rivals, keys)
    elif centers.depth and len(moved) > FEW_MOVED:
        for index in range(centers_near(space, centers, center, limit, rivals, keys)):
            rivals[count], keys[count] = rivals[index], keys[index]
            count += indexset.has(clusters.moved, rivals[index])
    else:
        for rival in moved:
            key = key_between(space, centers.position, center, centers.position, rival)
            rivals[count], keys[count] = rival, key
            count += key <= limit
    for index in range(count):
        keys[index] = separation_of(space.metric, keys[index])
    sort_by_key(rivals, keys, count)
    clusters.totals[0].work += 8 * count + search_work(space, centers)
    return count


@inline
def _contest(space: Space, centers: Centers, clusters: Clusters, center: int, count: int) -> None:
    """Let the `count` rivals take the members that they are nearer to, for one block of members.

    It leaves `round.part` at 0 after the last block.
    """
    round_, width = clusters.round[0], 4 + space.points.shape[1]
    rivals, apart, leavers = clusters.indices[0], clusters.scratch[0], clusters.indices[1]
    metric, members = space.metric, members_of(clusters, center)
    all_rivals = indexset.has(clusters.moved, center)
    span = 2.0 * clusters.cluster[center].extent
    drift = np.inf if metric == PRECOMPUTED else 0.0
    for rival in rivals[:count]:
        drift = max(drift, clusters.cluster[rival].drift)
    apart[count] = span  # any center that is not listed is at least this far, or has not moved
    first, stop = round_.part, len(members)
    if (stop - first) * (count + 1) * width > 4 * BLOCK_WORK:
        stop = min(first + 4 * BLOCK_WORK // ((count + 1) * width) + 1, stop)
    kept, left, tried = round_.kept, first - round_.kept, 0
    for point in members[first:stop]:
        state = clusters.point[point]
        own = state.separation
        bound = max(min(state.bound - drift, span - own), -1.0)
        if all_rivals:
            bound = max(bound, apart[0] - own)
        best = int64(center)
        if own > bound:
            least, second, index = NEARER * key_of_gap(metric, own), np.inf, 0
            while index < count and apart[uint64(index)] < 2.0 * own:
                rival = rivals[uint64(index)]
                key = key_to_center(space, centers, point, rival)
                second = min(second, max(key, least))
                if key < least:
                    best, least = int64(rival), key
                index += 1
            tried += index
            bound = min(separation_of(metric, second), apart[index] - own)
            if not all_rivals:
                bound = min(bound, max(state.bound, own))
            if best != center:
                join(space, centers, clusters, point, best, separation_of(metric, least), bound)
                leavers[left] = point
                left += 1
                continue
        state.bound = bound
        members[uint64(kept)] = point
        kept += 1
    clusters.totals[0].work += (stop - first + tried) * width // 4
    round_.part, round_.kept = stop if stop < len(members) else 0, kept
    if left and round_.part == 0:
        clusters.cluster[center].size = kept
        indexset.add(clusters.stale, center)
        enrol(clusters, leavers[:left])


@inline
def join(
    space: Space,
    centers: Centers,
    clusters: Clusters,
    point: int,
    center: int,
    separation: float,
    bound: float,
) -> None:
    journal.save(centers, clusters, center)
    if separation > clusters.cluster[center].extent:
        set_extent(space, centers, clusters, center, separation)
    clusters.label[point] = center
    clusters.point[point].separation = separation
    # Centers beyond twice the extent move unseen, so a bound may promise nothing out there.
    clusters.point[point].bound = min(bound, 2.0 * clusters.cluster[center].extent - separation)
    indexset.add(clusters.stale, center)
