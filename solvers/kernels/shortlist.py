"""Building a matrix's index, along its rows: each point's sites that are within its horizon."""

from locant.instances.model import Array
from locant.solvers.kernels.jit import kernel, uint64
from locant.solvers.kernels.lanes import (
    LANES,
    bits,
    load,
    load_rest,
    lowest_bit,
    prefetch,
    single,
    store,
)

FURTHER = 64  # costs, by which fetching a row is ahead of reading it
AHEAD = 8  # rows at once, so that memory has several streams to fetch


@kernel
def rank_rows(costs: Array, sites: Array, unit: float, least: Array) -> None:
    """Take some rows of `costs` (m, n) into `least` (n / 16, k, 16): each point's k least.

    They are in single precision, and times the `unit`.
    """
    for start in range(0, len(sites), AHEAD):
        for block in range(len(least)):
            own = least[block]
            for site in sites[start : start + AHEAD]:
                prefetch(costs, site, block * LANES + FURTHER)
                keys = single(load_rest(costs, site, block * LANES) * unit)
                for rank in range(len(own)):
                    kept = load(own, rank, 0)
                    store(own, rank, 0, min(kept, keys))
                    keys = max(kept, keys)


@kernel
def list_by_site(
    costs: Array, horizon: Array, starts: Array, points: Array, keys: Array, first: int, stop: int
) -> int:
    """Fill the lists of some sites, while there is room for one more. Returns the next site."""
    n, count = len(horizon), starts[first]
    for site in range(first, stop):
        if count + n > len(points):
            return site
        row = costs[site]
        for start in range(0, n, 4 * LANES):
            mask = 0
            for part in range(start, min(start + 4 * LANES, n), LANES):
                prefetch(costs, site, part + 4 * FURTHER)
                prefetch(costs, site, part + 4 * FURTHER + LANES // 2)
                within = load_rest(row, 0, part) < load_rest(horizon, 0, part)
                mask |= bits(within) << part - start
            while mask:
                point, mask = uint64(start + lowest_bit(mask)), mask & (mask - 1)
                points[uint64(count)], keys[uint64(count)] = point, row[point]
                count += 1
        starts[site + 1] = count
    return stop


@kernel
def list_by_point(
    starts: Array, points: Array, ends: Array, sites: Array, first: int, stop: int
) -> None:
    """Append some sites to their points' lists in `sites`, which have reached `ends` (n,)."""
    for site in range(first, stop):
        for point in points[starts[site] : starts[site + 1]]:
            sites[uint64(ends[point])] = site
            ends[point] += 1
