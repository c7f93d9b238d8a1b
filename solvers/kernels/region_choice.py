"""Regions of neighbouring centers, to be solved apart and put back."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset
from locant.solvers.kernels.allocate import measure
from locant.solvers.kernels.centers import Centers, centers_near, search_work, take_site
from locant.solvers.kernels.clusters import Clusters, members_of
from locant.solvers.kernels.jit import inline, inner, int64, kernel
from locant.solvers.kernels.space import PRECOMPUTED, Space, key_between, key_of_gap, separation_of

# Where many centers coincide, every seed meets them all. A round then makes do with fewer regions.
MOST_WORK_A_POINT = 300
PROGRESS = np.dtype([("seeds", np.int64), ("regions", np.int64), ("work", np.int64)])


@kernel
def choose_regions(
    space: Space,
    centers: Centers,
    clusters: Clusters,
    seeds: Array,
    regions: Array,
    owner: Array,
    progress: Array,
    work: int,
) -> bool:
    """Give each seed in turn its r nearest centers, unless an earlier region has one of them.

    Fills the rows of `regions` (k, r), each with its seed first. Sets `owner` (p,), which starts
    at -1, to each center's row. `progress` (1,) of PROGRESS starts at 0. Returns False after about
    `work` distances, to be called again.
    """
    own, totals = progress[0], clusters.totals[0]
    most = MOST_WORK_A_POINT * len(space.weights) + 10_000_000
    while own.seeds < len(seeds) and own.regions < len(regions) and own.work < most:
        if work <= 0:
            return False
        seed, region, before = seeds[own.seeds], regions[own.regions], totals.work
        region[0] = seed
        if owner[seed] < 0 and _nearest_are_free(space, centers, clusters, owner, region):
            for center in region:
                owner[center] = own.regions
            own.regions += 1
        own.seeds += 1
        own.work += totals.work - before
        work -= totals.work - before + 1
    return True


@inner
def _nearest_are_free(
    space: Space, centers: Centers, clusters: Clusters, owner: Array, region: Array
) -> bool:
    """Fill `region` with the centers nearest to its first, in order, unless one has an owner."""
    found, keys, origin, wanted = (
        clusters.indices[0],
        clusters.scratch[0],
        region[0],
        len(region) - 1,
    )
    limit = _first_limit(space, centers, origin)
    while True:
        count = centers_near(space, centers, origin, limit, found, keys)
        clusters.totals[0].work += count + search_work(space, centers)
        if count >= wanted:
            break
        for center in found[:count]:
            if owner[center] >= 0:
                return False
        limit *= 4.0
    if space.metric == PRECOMPUTED:
        # Sites need not be points, so nearness is what it would cost to serve the origin's members.
        members = members_of(clusters, origin)
        clusters.totals[0].work += count * (1 if space.sites_are_points else len(members))
        for index in range(count):
            costs = space.costs[centers.site[found[index]]]
            if space.sites_are_points:
                keys[index] = costs[centers.site[origin]]
            else:
                for point in members:
                    keys[index] += costs[point]
    for rank in range(wanted):
        least = rank
        for index in range(rank + 1, count):
            least = index if keys[index] < keys[least] else least
        clusters.totals[0].work += count // 4
        if owner[found[least]] >= 0:
            return False
        region[1 + rank] = found[least]
        found[least], keys[least] = found[rank], keys[rank]
    return True


@inline
def _first_limit(space: Space, centers: Centers, origin: int) -> float:
    """A key above 0 to begin a search with. A cluster of one point has no radius to go by."""
    if centers.depth and centers.radius[origin]:
        return 2.0 * centers.radius[origin]
    node = int64(centers.links[origin, 0]) if centers.depth else 0
    d = space.points.shape[1]
    while node:
        for axis in range(d):
            width = space.tree.box[node, d + axis] - space.tree.box[node, axis]
            if width > 0.0:
                return max(key_of_gap(space.metric, width), 1e-300)
        node >>= 1
    return np.inf


@kernel
def relocate(
    space: Space, centers: Centers, clusters: Clusters, moving: Array, sites: Array, places: Array
) -> None:
    """Put the centers `moving` (k,) on `sites` (k,), at `places` (k, d). `alternate` comes next."""
    for center in moving:
        centers.taken[centers.site[center]] = 0
    for index in range(len(moving)):
        center = moving[index]
        key = key_between(space, centers.position, center, places, index)
        clusters.cluster[center].drift += separation_of(space.metric, key)
        take_site(space, centers, center, sites[index])
        for axis in range(places.shape[1]):
            centers.position[center, axis] = places[index, axis]
        indexset.add(clusters.moved, center)
        indexset.add(clusters.stale, center)
        measure(space, centers, clusters, center)
