"""Clustering Search's two ways to improve a solution, both by moving one median at a time.

Each changes `bins`, keeps the best solution that it passes in `search`, and returns False after
about `work` distances, to be called again. `moved` is as for `swap_median`.
"""

import math

from locant.instances.model import Array
from locant.solvers.kernels.bins import Bins, cost_from
from locant.solvers.kernels.chance import below
from locant.solvers.kernels.jit import inline, int64, kernel
from locant.solvers.kernels.neighbourhoods import swap_median
from locant.solvers.kernels.shifts import Search, remember
from locant.solvers.kernels.space import Space


@kernel
def follow_path(
    space: Space,
    bins: Bins,
    search: Search,
    moved: Array,
    guide: Array,
    in_guide: Array,
    samples: int,
    work: int,
) -> bool:
    """Path relinking, to the sites `guide` (p,), which it reorders. `in_guide` (m,) marks them.

    A step tries `samples` of those that are missing, and takes the best.
    """
    remember(bins, search)
    while work > 0:
        missing = 0
        for index in range(len(guide)):
            if not bins.taken[guide[index]]:
                guide[index], guide[missing] = guide[missing], guide[index]
                missing += 1
        if missing == 0:
            return True
        best_center, best_site, least = int64(0), int64(-1), math.inf
        for index in range(min(samples, missing)):
            drawn = index + below(search.chance, missing - index)
            guide[index], guide[drawn] = guide[drawn], guide[index]
            center = _nearest_outside(space, bins, in_guide, guide[index])
            change = swap_median(space, bins, center, guide[index], -math.inf, moved)
            if change < least or index == 0:
                best_center, best_site, least = center, guide[index], change
            work -= 2 * _swap_work(space, bins)
        swap_median(space, bins, best_center, best_site, math.inf, moved)
        remember(bins, search)
    return False


@kernel
def relocate_medians(space: Space, bins: Bins, search: Search, moved: Array, work: int) -> bool:
    """Location-allocation: move each median to each of its points, for as long as that gains.

    It goes on from the record's `point`, and counts the failures in a row in its `calm`.
    """
    record, n = search.record[0], len(bins.label)
    remember(bins, search)
    while record.calm < n:
        if work <= 0:
            return False
        center, site = int64(bins.label[record.point]), int64(search.near_sites[record.point, 0])
        record.point, record.calm = (record.point + 1) % n, record.calm + 1
        if center >= bins.fixed and not bins.taken[site]:
            work -= _swap_work(space, bins)
            if swap_median(space, bins, center, site, 0.0, moved) < 0.0:
                record.calm = 0
                remember(bins, search)
    return True


@inline
def _nearest_outside(space: Space, bins: Bins, in_guide: Array, site: int) -> int:
    """Of the medians that the guide lacks, the one whose members are nearest to `site`."""
    nearest, least = int64(-1), math.inf
    for center in range(len(bins.site)):
        if not in_guide[bins.site[center]]:
            cost = cost_from(space, bins, center, space.sites, site, site)
            cost /= max(bins.bin[center].size, 1)
            if cost < least or nearest < 0:
                nearest, least = center, cost
    return nearest


@inline
def _swap_work(space: Space, bins: Bins) -> int:
    return len(bins.label) * (4 + space.points.shape[1])
