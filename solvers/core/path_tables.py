"""Blocks of a network's costs."""

import time

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, slices
from locant.solvers.core.context import Context
from locant.solvers.kernels.cost_function import NO_COST_FUNCTION, CostFunction
from locant.solvers.kernels.graph import count_nodes, new_search
from locant.solvers.kernels.path_tables import add_savings, tabulate_paths
from locant.solvers.kernels.reach import new_hits, new_reach
from locant.solvers.kernels.space import Space

JUDGED_AFTER = 0.1  # seconds, from which a table's whole time is foreseen


def path_keys(
    space: Space, context: Context | None, limit: float = np.inf, columns: Array | None = None
) -> Array:
    """(m, n) with infinity beyond the `limit`. `columns` (n,) are the points' places in a row."""
    n = len(space.weights)
    table = np.full((len(space.sites), n), np.inf)
    columns = np.arange(n) if columns is None else columns
    _fill(space, NO_COST_FUNCTION, np.full(n, limit), columns, np.empty(0), table, context)
    return table


def group_costs(
    space: Space,
    cost_function: CostFunction,
    groups: Array,
    limits: Array,
    beyond: Array,
    context: Context,
) -> Array:
    """(m, k) what each of the `groups` (n,) costs, if all its points go to one site.

    A point costs `beyond` (n,) at the sites that are farther than its `limits` (n,).
    """
    table = np.tile(np.bincount(groups, beyond), (len(space.sites), 1))
    _fill(space, cost_function, limits, groups, beyond, table, context)
    return table.clip(0.0, out=table)


def savings_at_sites(
    space: Space, points: Array, limits: Array, weights: Array, context: Context
) -> Array:
    """(m,) Σ w max(r - d, 0) over some `points` with their `limits` r. It searches from those."""
    graph = space.graph
    assert graph is not None
    turned, nodes = graph._replace(inward=graph.outward, outward=graph.inward), count_nodes(graph)
    trips = np.column_stack([graph.point_node[points], limits, weights])
    state = (new_search(graph), trips[np.argsort(points)], np.zeros(nodes), np.zeros(nodes))
    for first, last in slices(len(points), nodes // 16, context):
        add_savings(turned, *state, first, last)
    return state[-1][graph.site_node]


def _fill(
    space: Space,
    cost_function: CostFunction,
    limits: Array,
    columns: Array,
    beyond: Array,
    table: Array,
    context: Context | None,
) -> None:
    """It is dropped as soon as it is plain that it would not end in time."""
    assert space.graph is not None
    reach, hits, started = new_reach(space), new_hits(space), time.perf_counter()
    reach.point[:], arrays = limits, (np.array(columns, np.int64), np.array(beyond), table)
    for first, last in slices(len(table), count_nodes(space.graph) // 16, context):
        tabulate_paths(space, cost_function, reach, hits, *arrays, first, last)
        if not first:
            started, since = time.perf_counter(), last
        elif (spent := time.perf_counter() - started) > JUDGED_AFTER:
            check_time(context, spent * (len(table) - last) / (last - since))
