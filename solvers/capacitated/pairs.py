"""What some points cost at some sites, in any space."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.path_tables import trip_keys
from locant.solvers.kernels.bins import price_pairs


def pair_costs(
    layout: Layout,
    sites: Array,
    positions: Array,
    points: Array,
    centers: Array,
    context: Context | None = None,
) -> Array:
    """(k,) for `points` (k,) and their `centers`, among which p stands for none."""
    assert layout.limits is not None
    space, keys, costs = layout.space, np.empty(0), np.empty(len(points))
    if space.graph:
        keys, served = np.zeros(len(points)), centers < len(sites)
        keys[served] = trip_keys(space.graph, points[served], sites[centers[served]], context)
    space = space._replace(graph=None)
    price_pairs(space, layout.limits, sites, positions, points, centers, keys, costs)
    return costs
