"""Location-allocation (Cooper 1963) for every uncapacitated problem and metric."""

import numpy as np

from locant.solvers.kernels import indexset, journal
from locant.solvers.kernels.allocate import allocate, assign, measure
from locant.solvers.kernels.centers import Centers, index_all, key_to_center, search_work, set_site
from locant.solvers.kernels.clusters import BETWEEN_ROUNDS, LOCATING, Clusters, members_of, repack
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.locate import MOST_READ, WEISZFELD_STEPS, locate_free, locate_median
from locant.solvers.kernels.medoid import locate_medoid, medoid_work
from locant.solvers.kernels.seeding import free_site_work, nearest_free_site
from locant.solvers.kernels.space import (
    MANHATTAN,
    Space,
    cost_of,
    key_between,
    key_to,
    separation_of,
)

ENDLESS = 1 << 62  # rounds, or work


@kernel
def assign_some(space: Space, centers: Centers, clusters: Clusters, done: int, work: int) -> int:
    """Fill a new `clusters`, from the point `done` on. The first call indexes the centers.

    Returns how many points are done after about `work` distances.
    """
    if done == 0:
        index_all(space, centers)
    n, limit = len(space.weights), centers.visits[0] + work
    for point in range(done, min(done + work // search_work(space, centers) + 1, n)):
        assign(space, centers, clusters, point)
        done = point + 1
        if centers.visits[0] > limit:
            break
    if done == n:
        repack(clusters)
        measure_all(space, centers, clusters)
    return done


@kernel
def alternate(space: Space, centers: Centers, clusters: Clusters, work: int) -> bool:
    """Locate and allocate in turn, for up to `round.left` rounds. Changes `centers` and `clusters`.

    Returns False after about `work` distances, to be called again. With no `work` it ends as soon
    as it can. Once it returns True, each point is with its nearest center and `totals.cost` is the
    cost.
    """
    totals, round_ = clusters.totals[0], clusters.round[0]
    limit = totals.work + work if work else ENDLESS
    if not work:
        _cut_short(space, centers, clusters)
    while True:
        if round_.phase == LOCATING and not _locate_due(space, centers, clusters, limit):
            return False
        if indexset.size(clusters.moved) and not allocate(space, centers, clusters, limit):
            return False
        if round_.undoable:
            journal.keep(clusters)
        if indexset.size(clusters.stale) == 0 or round_.left == 0:
            break
        if totals.work >= limit:
            return False
        if round_.undoable:
            journal.begin(clusters)
        for center in indexset.listed(clusters.stale):
            indexset.add(clusters.due, center)
        indexset.clear(clusters.stale)
        round_.phase, round_.unused = LOCATING, -1
        round_.left -= 1
    for center in indexset.listed(clusters.stale):
        measure(space, centers, clusters, center)
    return True


@inner
def _cut_short(space: Space, centers: Centers, clusters: Clusters) -> None:
    """Take the open round back if that can be done, and otherwise leave only its allocation."""
    round_ = clusters.round[0]
    round_.left = 0
    if clusters.totals[0].trying:
        journal.undo(space, centers, clusters)
        for center in range(len(centers.site)):
            indexset.add(clusters.stale, center)
    elif round_.phase == LOCATING:
        waiting = indexset.listed(clusters.due)[round_.center :]
        if round_.part:
            measure(space, centers, clusters, waiting[0])
        for center in waiting:
            indexset.add(clusters.stale, center)
        _end_locating(clusters)


@inline
def measure_all(space: Space, centers: Centers, clusters: Clusters) -> None:
    for center in range(len(centers.site)):
        indexset.add(clusters.stale, center)
        measure(space, centers, clusters, center)


@inline
def _locate_due(space: Space, centers: Centers, clusters: Clusters, limit: int) -> bool:
    """Returns False once `totals.work` reaches `limit`, to be called again."""
    round_, due = clusters.round[0], indexset.listed(clusters.due)
    while round_.center < len(due):
        if clusters.totals[0].work >= limit:
            return False
        center = due[round_.center]
        if not _locate(space, centers, clusters, center):
            if round_.unused >= 0:
                indexset.add(clusters.stale, center)
            else:
                round_.unused = center
        round_.center += round_.part == 0
    _end_locating(clusters)
    if round_.unused >= 0 and not _reuse(space, centers, clusters, round_.unused):
        _forget_unused(clusters)
    return True


@inline
def _end_locating(clusters: Clusters) -> None:
    round_ = clusters.round[0]
    round_.phase, round_.center, round_.part = BETWEEN_ROUNDS, 0, 0
    indexset.clear(clusters.due)


@inner
def _locate(space: Space, centers: Centers, clusters: Clusters, center: int) -> bool:
    """Move a center to the best place for its members. Returns False if it serves no weight.

    A large cluster's median moves along some axes only, and `round.part` is then the next.
    """
    members, scratch, round_ = members_of(clusters, center), clusters.scratch, clusters.round[0]
    position, before = centers.position[center], scratch[3]
    used, work = center < clusters.fixed, 16 + len(members) * (8 + len(position)) // 2
    journal.save(centers, clusters, center)
    for point in members:
        if space.weights[point] > 0.0:
            used = True
            break
    if used and center >= clusters.fixed:
        site = centers.site[center]
        for axis in range(len(position)):
            before[axis] = position[axis]
        if space.discrete:
            best = locate_medoid(space, members, site, centers.taken, scratch)
            set_site(space, centers, center, best)
            work += medoid_work(space, len(members))
        elif space.metric == MANHATTAN:
            stop = min(round_.part + MOST_READ // (10 * len(members)) + 1, len(position))
            locate_median(space, members, position, scratch, round_.part, stop)
            round_.part = stop if stop < len(position) else 0
        elif not locate_free(space, members, position, scratch, WEISZFELD_STEPS):
            indexset.add(clusters.stale, center)
        key = key_between(space, centers.position, center, scratch, 3)
        if key > 0.0 or centers.site[center] != site:
            clusters.cluster[center].drift += separation_of(space.metric, key)
            indexset.add(clusters.moved, center)
    if round_.part == 0:
        measure(space, centers, clusters, center)
    clusters.totals[0].work += work
    return used


@inner
def _reuse(space: Space, centers: Centers, clusters: Clusters, center: int) -> bool:
    """Taillard's rule: put an unused center on the farthest member of the costliest cluster.

    Returns False, and does nothing, if that would not help the member.
    """
    costliest, most = 0, 0.0
    clusters.totals[0].work += len(centers.site)
    for other in range(len(centers.site)):
        if clusters.cluster[other].cost > most:
            costliest, most = other, clusters.cluster[other].cost
    farthest, most = -1, 0.0
    for point in members_of(clusters, costliest):
        key = key_to_center(space, centers, point, costliest)
        cost = space.weights[point] * cost_of(space.metric, key)
        if cost > most:
            farthest, most = int64(point), cost
    clusters.totals[0].work += free_site_work(space, centers.taken, farthest)
    site = nearest_free_site(space, centers.taken, farthest) if farthest >= 0 else -1
    if site < 0:
        return False
    key = key_to(space, farthest, space.sites, site, site)
    if space.weights[farthest] * cost_of(space.metric, key) >= most:
        return False
    journal.save(centers, clusters, center)
    set_site(space, centers, center, site)
    clusters.cluster[center].drift = np.inf
    indexset.add(clusters.moved, center)
    indexset.add(clusters.stale, center)
    measure(space, centers, clusters, center)
    return True


@inline
def _forget_unused(clusters: Clusters) -> None:
    """Stop waiting to reuse centers, once there is no place where one would help."""
    for center in indexset.listed(clusters.stale):
        if indexset.has(clusters.moved, center):
            indexset.add(clusters.due, center)
    indexset.clear(clusters.stale)
    for center in indexset.listed(clusters.due):
        indexset.add(clusters.stale, center)
    indexset.clear(clusters.due)
