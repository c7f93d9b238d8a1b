"""Rows of the matrix of costs of wide points, in double precision. Each fills `costs` (m, n)."""

import math

from locant.instances.model import Array
from locant.solvers.kernels.jit import kernel, use_widest_vectors
from locant.solvers.kernels.space import EUCLIDEAN_FLOOR, JACCARD, Space, cost_of, key_between

# |x|² + |c|² - 2 x·c loses as many digits as it is below |x|² + |c|². Here it has lost two.
CANCELLED = 0.01
TILE_VALUES = 4000  # coordinates of the points that stay in the first cache while sites go by


@kernel
def costs_from_products(space: Space, site_sizes: Array, sizes: Array, costs: Array) -> None:
    """`costs` holds each x·c, and the sizes are the |c|² (m,) and the |x|² (n,)."""
    for site in range(len(costs)):
        row = costs[site]
        for point in range(len(row)):
            both = site_sizes[site] + sizes[point]
            key = both - 2.0 * row[point]
            doubtful = key < CANCELLED * both
            if space.metric == JACCARD:
                key, doubtful = key / max(key + row[point], 1.0), False
            elif space.metric == EUCLIDEAN_FLOOR and not doubtful:
                doubtful = math.floor(math.sqrt(key) * (1 + 1e-12)) > math.sqrt(key) * (1 - 1e-12)
            if doubtful:
                key = key_between(space, space.points, point, space.sites, site)
            row[point] = cost_of(space.metric, key)


@kernel
def tabulate_by_tiles(space: Space, costs: Array) -> None:
    """For a metric that is no product, and whose key is its cost."""
    use_widest_vectors()
    n, step = costs.shape[1], TILE_VALUES // space.points.shape[1] + 1
    for first in range(0, n, step):
        for site in range(len(costs)):
            for point in range(first, min(first + step, n)):
                costs[site, point] = key_between(space, space.points, point, space.sites, site)
