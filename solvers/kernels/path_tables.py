"""Tables of costs on a network, by one bounded search from each site or point."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.cost_function import CostFunction, charge
from locant.solvers.kernels.graph import Graph, Search, explore
from locant.solvers.kernels.jit import kernel
from locant.solvers.kernels.reach import Hits, Reach, gather, refit
from locant.solvers.kernels.space import Space


@kernel
def tabulate_paths(
    space: Space,
    cost_function: CostFunction,
    reach: Reach,
    hits: Hits,
    columns: Array,
    beyond: Array,
    table: Array,
    first: int,
    last: int,
) -> None:
    """Change a range of the rows of `table` (m, k), for the points that have the site in reach.

    `columns` (n,) are the points' places in a row. A point takes off what the site saves it of its
    cost `beyond` (n,) its reach; or, if that is empty, it writes its key. Row 0 refits `reach`.
    """
    for point in range(0 if first else len(columns)):
        hits.point[point] = point
    refit(space, reach, hits.point[: 0 if first else len(columns)])
    for site in range(first, last):
        row = table[site]
        for hit in range(gather(space, reach, space.sites, site, hits)):
            point, key = hits.point[hit], hits.key[hit]
            if len(beyond):
                row[columns[point]] -= max(
                    beyond[point] - charge(space, cost_function, point, key), 0.0
                )
            else:
                row[columns[point]] = key


@kernel
def add_savings(
    turned: Graph, search: Search, trips: Array, zeros: Array, savings: Array, first: int, last: int
) -> None:
    """For a range of `trips` (k, 3), each a node i, a limit r and a weight w: add w (r - d(i, v))
    to the `savings` (nodes,) of the nodes v within the limit. The arcs are `turned` round."""
    for trip in range(first, last):
        count = explore(turned, search, int(trips[trip, 0]), zeros, -trips[trip, 1])
        for node in search.node[:count]:
            savings[node] -= trips[trip, 2] * search.key[node]
            search.key[node] = np.inf
