"""A matrix of costs in place of coordinates, and its index."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.core.blocks import embedded_cloud, is_wide
from locant.solvers.core.clock import check_time, in_parts, slices
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.laying_out import (
    LEAST_INDEXED,
    NO_SHORTLIST,
    from_matrix,
    indexable,
    lay_out,
)
from locant.solvers.core.layout import Layout
from locant.solvers.core.path_tables import path_keys
from locant.solvers.core.site_costs import site_costs
from locant.solvers.kernels.centers import new_centers, search_for
from locant.solvers.kernels.lanes import LANES, aligned, padded
from locant.solvers.kernels.shortlist import list_by_point, list_by_site, rank_rows
from locant.solvers.kernels.sieve import DOWN, FARTHEST, unit_of
from locant.solvers.kernels.space import JACCARD, SQUARED, Shortlist, Space, tabulate
from locant.solvers.kernels.tabulating import costs_from_products, tabulate_by_tiles

MOST_TABULATED = 25_000_000  # costs: 200 MB
LISTED = 12  # times m / p sites in a point's list, which then seldom lacks its two nearest centers
HORIZON_RANK = 16  # so the lists' lengths vary by a quarter
# Centers, from which a shortlist is quicker than the sieve; and from which one descent repays it.
LEAST_SHORTLISTED, REPAID_AT_ONCE = 40, 120
BLOCK_WORK = 400_000_000  # multiplications between two looks at the clock


def as_matrix(layout: Layout, context: Context | None = None) -> Layout:
    """Trade a discrete problem's coordinates for a matrix, if it is small and no tree applies."""
    space = layout.space
    (n, d), m = space.points.shape, len(space.sites)
    has_index = indexable(space.metric, LEAST_INDEXED, d)
    worth_it = space.discrete and d and not has_index and n * m <= MOST_TABULATED
    return _tabulated(layout, context) if worth_it else layout


def paths_as_matrix(layout: Layout, context: Context, limit: float = np.inf) -> Layout:
    """Trade a network for a matrix, in which pairs beyond the `limit` are twice as far as that."""
    space, costs = layout.space, path_keys(layout.space, context, limit)
    matrix = from_matrix(np.minimum(costs, 2 * limit + 1e-300, out=costs), space.weights, layout.p)
    return layout._replace(space=matrix.space._replace(sites_are_points=space.sites_are_points))


def with_shortlist(layout: Layout, context: Context | None = None) -> Layout:
    """Index a matrix, which takes as long as two passes of a swap search over it."""
    costs, p = layout.space.costs, layout.p
    (m, n), length = costs.shape, LISTED * len(costs) // p
    if p < LEAST_SHORTLISTED or length == 0:
        return layout
    # A horizon is a point's k-th least cost from a sample of the sites, and so has about its rank.
    k = min(HORIZON_RANK, length)
    sample = np.random.default_rng(0).permutation(m)[: k * m // length]
    least = aligned(padded(n), k).reshape(-1, k, LANES)
    least[:], unit = FARTHEST, unit_of(float(costs[0].max()))
    for start, stop in slices(len(sample), n // 4, context):
        rank_rows(costs, sample[start:stop], unit, least)
    horizon = least[:, -1].ravel()[:n].astype(np.float64) * (DOWN / unit)  # without its ties
    starts = np.zeros(m + 1, np.int64)
    room = 2 * n * length + n
    points, keys = np.empty(room, np.uint32), np.empty(room)
    for start, stop in slices(m, n // 8, context):
        if list_by_site(costs, horizon, starts, points, keys, start, stop) < stop:
            return layout  # the sample was unlike the rest
    by_site, by_point = (starts, points[: starts[-1]], keys[: starts[-1]]), NO_SHORTLIST[-2:]
    if length < p:
        ends = np.append(0, np.cumsum(np.bincount(by_site[1], minlength=n)))
        by_point = ends.copy(), np.empty(starts[-1], np.uint32)
        for start, stop in slices(m, n * length // m + 1, context):
            list_by_point(starts, points, ends, by_point[1], start, stop)
    shortlist = Shortlist(*map(frozen, (horizon, *by_site, *by_point)))
    return layout._replace(space=layout.space._replace(shortlist=shortlist))


def _tabulated(layout: Layout, context: Context | None = None) -> Layout:
    """It is dropped as soon as it is plain that it would not end in time."""
    space, started = layout.space, time.perf_counter()
    costs = np.empty((len(space.sites), len(space.weights)))
    for stop in fill_costs(space, costs, context):
        if (spent := time.perf_counter() - started) > 0.02:
            check_time(context, spent * (len(costs) / stop - 1))
    matrix = from_matrix(costs, space.weights, layout.p).space
    matrix = matrix._replace(sites_are_points=space.sites_are_points)
    return layout._replace(space=matrix, fixed_positions=np.empty((layout.fixed, 0)))


def fill_costs(space: Space, costs: Array, context: Context | None) -> Iterator[int]:
    """Fill `costs` (m, n) from coordinates, and yield how many rows are done."""
    if is_wide(len(costs), len(space.weights), space.points.shape[1]):
        yield from _in_blocks(space, costs, context)
        return
    for start, stop in slices(len(costs), len(space.weights) + space.points.size // 4, context):
        tabulate(space._replace(sites=space.sites[start:stop]), costs[start:stop])
        yield stop


def _in_blocks(space: Space, costs: Array, context: Context | None) -> Iterator[int]:
    """Bounds rest on these costs, so the products are of doubles."""
    (m, n), threads = costs.shape, context.threads.workers if context and context.threads else 1
    by_products = bool(space.metric & SQUARED or space.metric == JACCARD)
    origin = embedded_cloud(space.metric, space.points).origin  # whole, if the points are
    points = space.points - origin if by_products else space.points
    sizes = np.einsum("ij,ij->i", points, points)
    rows = max(BLOCK_WORK // (space.points.size * (1 if by_products else 8) + 200 * n), 8)

    def fill(first: int, part: int) -> None:
        own = slice(first + part * rows, first + part * rows + rows)
        some = space._replace(sites=space.sites[own])
        if by_products:
            sites = some.sites - origin
            np.matmul(sites, points.T, out=costs[own])
            costs_from_products(some, np.einsum("ij,ij->i", sites, sites), sizes, costs[own])
        else:
            tabulate_by_tiles(some, costs[own])

    for first in range(0, m, threads * rows):
        in_parts(partial(fill, first), min(threads, -((first - m) // rows)), context)
        yield min(first + threads * rows, m)


def toy_layout() -> Layout:
    """A small layout, for calling each kernel once so that it is compiled."""
    points = np.random.default_rng(0).random((LEAST_INDEXED, 2))
    layout = lay_out(Instance(points=points, problem="pmedian", metric="euclidean", p=3))
    sites = np.arange(3)
    search_for(layout.space, new_centers(layout.space, sites, points[:3]), sites, True)
    site_costs(layout, 0)
    return with_shortlist(_tabulated(layout)._replace(p=50))._replace(p=3)
