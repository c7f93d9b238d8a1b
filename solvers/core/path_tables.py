"""Blocks of a network's costs."""

import time
from functools import partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, run_through, slices
from locant.solvers.core.context import Context
from locant.solvers.core.layout import inverse
from locant.solvers.kernels.graph import Graph, count_nodes, new_search
from locant.solvers.kernels.heap import new_heap
from locant.solvers.kernels.path_tables import measure_trips, rank_by_paths, tabulate_paths
from locant.solvers.kernels.reach import new_hits, new_reach
from locant.solvers.kernels.space import Space

JUDGED_AFTER = 0.1  # seconds, from which a table's whole time is foreseen


def path_keys(
    space: Space, context: Context | None, limit: float = np.inf, columns: Array | None = None
) -> Array:
    """(m, n) with infinity beyond the `limit`. `columns` (n,) are the points' places in a row.

    It is dropped as soon as it is plain that it would not end in time.
    """
    assert space.graph is not None
    n, reach, hits = len(space.weights), new_reach(space), new_hits(space)
    table, reach.point[:] = np.full((len(space.sites), n), np.inf), limit
    columns = np.arange(n) if columns is None else np.array(columns, np.int64)
    for first, last in slices(len(table), count_nodes(space.graph) // 16, context):
        tabulate_paths(space, reach, hits, columns, table, first, last)
        if not first:
            started, since = time.perf_counter(), last
        elif (spent := time.perf_counter() - started) > JUDGED_AFTER:
            check_time(context, spent * (len(table) - last) / (last - since))
    return table


def best_centers(
    graph: Graph,
    nodes: Array,
    context: Context | None,
    k: int = 1,
    offsets: Array | None = None,
    limit: float = np.inf,
) -> tuple[Array, Array]:
    """For each node, its k best of the centers on some `nodes`, and their keys: both (nodes, k).

    A center counts as farther by its one of the `offsets`, which the keys include. Where too few
    are within the `limit`, the keys are infinite.
    """
    shape, heap = (count_nodes(graph), k), new_heap(k * len(graph.inward.node) + len(nodes))
    centers, keys = np.full(shape, len(nodes), np.uint32), np.full(shape, np.inf)
    offsets = np.zeros(len(nodes)) if offsets is None else np.array(offsets)
    state, size = (graph.inward, heap, nodes.astype(np.int64), offsets, limit, centers, keys), 0
    while size := rank_by_paths(*state, size):
        check_time(context)
    return centers, keys


def trip_keys(graph: Graph, points: Array, sites: Array, context: Context | None) -> Array:
    """(k,) the keys of some pairs. Each site's search ends at the farthest of its points."""
    order, keys = np.argsort(sites, kind="stable"), np.empty(len(points))
    firsts = np.flatnonzero(np.diff(sites[order], prepend=-1))
    origins = graph.site_node[sites[order[firsts]]].astype(np.int64)
    trips = (origins, np.append(firsts, len(order)), graph.point_node[points[order]])
    state = (graph.inward, new_search(graph), *trips, np.zeros(count_nodes(graph), np.bool_), keys)
    run_through(partial(measure_trips, *state), len(origins), context)
    return keys[inverse(order)]
