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
from locant.solvers.core.laying_out import LEAST_INDEXED, from_matrix, indexable, lay_out
from locant.solvers.core.layout import Layout
from locant.solvers.core.nearest import least
from locant.solvers.core.path_tables import path_keys
from locant.solvers.core.site_costs import site_costs
from locant.solvers.kernels.centers import new_centers, search_for
from locant.solvers.kernels.shortlist import list_by_site
from locant.solvers.kernels.space import JACCARD, SQUARED, Shortlist, Space, tabulate
from locant.solvers.kernels.tabulating import costs_from_products, tabulate_by_tiles

MOST_TABULATED = 25_000_000  # costs: 200 MB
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
    """Index a matrix, which repays the effort after a few searches."""
    costs, p = layout.space.costs, layout.p
    (m, n), length = costs.shape, 10 * len(costs) // p  # holds two centers in all but 1 of 2,000
    if p < 24 or length == 0:
        return layout
    sites, horizon, counts = np.empty((n, length), np.uint32), np.empty(n), np.zeros(m, np.int64)
    for start, stop in slices(n, 2 * m, context):
        rows = np.ascontiguousarray(costs[:, start:stop].T)
        near = least(rows, length + 1)
        sites[start:stop], horizon[start:stop] = near[:, :-1], rows[range(len(rows)), near[:, -1]]
        counts += np.bincount(near[:, :-1].ravel(), minlength=m)
    starts = np.append(0, np.cumsum(counts))
    points: Array = np.empty(sites.size, np.uint32)
    keys, ends = np.empty(sites.size), starts.copy()
    for start, stop in slices(n, 4 * length, context):
        list_by_site(costs, sites, ends, points, keys, start, stop)
    shortlist = Shortlist(*(frozen(array) for array in (sites, horizon, starts, points, keys)))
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
