"""Location-allocation (Cooper 1963) for every uncapacitated problem and metric."""

import numpy as np

from locant.solvers.kernels import indexset, journal
from locant.solvers.kernels.allocate import allocate, assign, measure
from locant.solvers.kernels.centers import Centers, index_all, key_to_center, set_site
from locant.solvers.kernels.clusters import Clusters, members_of, repack
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.locate import WEISZFELD_STEPS, locate_free
from locant.solvers.kernels.medoid import locate_medoid
from locant.solvers.kernels.seeding import nearest_free_site
from locant.solvers.kernels.space import (
    Space,
    cost_of,
    key_between,
    key_to,
    separation_of,
)


@kernel
def assign_all(space: Space, centers: Centers, clusters: Clusters) -> None:
    """Fill a new `clusters`, and index the centers."""
    index_all(space, centers)
    for point in range(len(space.weights)):
        assign(space, centers, clusters, point)
    repack(clusters)
    for center in range(len(centers.site)):
        indexset.add(clusters.stale, center)
        measure(space, centers, clusters, center)


@kernel
def alternate(space: Space, centers: Centers, clusters: Clusters, work: int) -> bool:
    """Locate and allocate in turn. Changes `centers` and `clusters`.

    Returns True when nothing changes any more; or False after about `work` distances, to be called
    again. With no `work` it only allocates, and with any it makes at least one round. Either way
    each point is with its nearest center, and `totals.cost` is the cost.
    """
    totals = clusters.totals[0]
    limit = totals.work + work
    rounds = 0
    while True:
        if indexset.size(clusters.moved):
            allocate(space, centers, clusters)
        if indexset.size(clusters.stale) == 0 or (totals.work >= limit and (rounds or work <= 0)):
            break
        rounds += 1
        for center in indexset.listed(clusters.stale):
            indexset.add(clusters.due, center)
        indexset.clear(clusters.stale)
        unused = -1
        for center in indexset.listed(clusters.due):
            if not _locate(space, centers, clusters, center):
                if unused >= 0:
                    indexset.add(clusters.stale, center)
                else:
                    unused = int64(center)
        indexset.clear(clusters.due)
        if unused >= 0 and not _reuse(space, centers, clusters, unused):
            _forget_unused(clusters)
    for center in indexset.listed(clusters.stale):
        measure(space, centers, clusters, center)
    return indexset.size(clusters.stale) == 0


@inner
def _locate(space: Space, centers: Centers, clusters: Clusters, center: int) -> bool:
    """Move a center to the best place for its members. Returns False if it serves no weight."""
    members, scratch = members_of(clusters, center), clusters.scratch
    position, before = centers.position[center], scratch[3]
    used = center < clusters.fixed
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
        elif not locate_free(space, members, position, scratch, WEISZFELD_STEPS):
            indexset.add(clusters.stale, center)
        key = key_between(space, centers.position, center, scratch, 3)
        if key > 0.0 or centers.site[center] != site:
            clusters.cluster[center].drift += separation_of(space.metric, key)
            indexset.add(clusters.moved, center)
    measure(space, centers, clusters, center)
    clusters.totals[0].work += len(members) * (8 + len(position)) // 2
    return used


@inner
def _reuse(space: Space, centers: Centers, clusters: Clusters, center: int) -> bool:
    """Taillard's rule: put an unused center on the farthest member of the costliest cluster.

    Returns False, and does nothing, if that would not help the member.
    """
    costliest, most = 0, 0.0
    for other in range(len(centers.site)):
        if clusters.cluster[other].cost > most:
            costliest, most = other, clusters.cluster[other].cost
    farthest, most = -1, 0.0
    for point in members_of(clusters, costliest):
        key = key_to_center(space, centers, point, costliest)
        cost = space.weights[point] * cost_of(space.metric, key)
        if cost > most:
            farthest, most = int64(point), cost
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
