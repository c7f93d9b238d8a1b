"""Regions of neighbouring centers, to be solved apart and put back."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset
from locant.solvers.kernels.allocate import measure
from locant.solvers.kernels.centers import Centers, centers_near
from locant.solvers.kernels.clusters import Clusters, members_of
from locant.solvers.kernels.jit import inner, kernel
from locant.solvers.kernels.space import PRECOMPUTED, Space, key_between, separation_of


@kernel
def choose_regions(
    space: Space, centers: Centers, clusters: Clusters, seeds: Array, regions: Array, owner: Array
) -> int:
    """Give each seed in turn its r nearest centers, unless an earlier region has one of them.

    Fills the rows of `regions` (k, r), each with its seed first, and returns their number. Sets
    `owner` (p,), which must be -1 throughout, to each center's row.
    """
    count, r = 0, regions.shape[1]
    for seed in seeds:
        if owner[seed] >= 0 or count == len(regions):
            continue
        region, free = regions[count], True
        region[0] = seed
        nearest_centers(space, centers, clusters, seed, region[1:])
        for index in range(r):
            free &= owner[region[index]] < 0
        if free:
            for index in range(r):
                owner[region[index]] = count
            count += 1
    return count


@inner
def nearest_centers(
    space: Space, centers: Centers, clusters: Clusters, origin: int, nearest: Array
) -> None:
    """Fill `nearest`, which is shorter than p, with the other centers nearest to one, in order."""
    found, keys, wanted = clusters.indices[0], clusters.scratch[0], len(nearest)
    limit = 2.0 * centers.radius[origin] if centers.depth and centers.radius[origin] else np.inf
    count = centers_near(space, centers, origin, limit, found, keys)
    while count < wanted:
        limit *= 4.0
        count = centers_near(space, centers, origin, limit, found, keys)
    if space.metric == PRECOMPUTED:
        # Sites need not be points, so nearness is what it would cost to serve the origin's members.
        members = members_of(clusters, origin)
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
        nearest[rank] = found[least]
        found[least], keys[least] = found[rank], keys[rank]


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
        centers.site[center] = sites[index]
        centers.taken[sites[index]] = center + 1 if space.discrete else 0
        for axis in range(places.shape[1]):
            centers.position[center, axis] = places[index, axis]
        indexset.add(clusters.moved, center)
        indexset.add(clusters.stale, center)
        measure(space, centers, clusters, center)
