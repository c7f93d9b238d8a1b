"""Annealing a k-means solution by moving single points."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, slices
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.nearest import nearest
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.locate import SHORTEST_MEAN
from locant.solvers.kernels.transfers import Means, list_options, transfer

SWEEPS_A_LIST = 20


def anneal(
    layout: Layout, labels: Array, positions: Array, temperatures: Array, context: Context
) -> Array:
    """The centers after a sweep over the points at each temperature, and then until no move gains.

    Temperatures are in the units of the cost.
    """
    space, p = layout.space, len(positions)
    n, d = space.points.shape
    mass, position = np.bincount(labels, space.weights, p), positions.copy()
    for axis in range(d):
        check_time(context)
        sums = np.bincount(labels, space.weights * space.columns[axis], p)[layout.fixed :]
        own = mass[layout.fixed :]
        np.divide(sums, own, out=position[layout.fixed :, axis], where=own > 0)
    if layout.on_sphere:
        lengths = np.linalg.norm(position, axis=1)
        directed = lengths[:, None] > SHORTEST_MEAN
        mass, position = (
            mass * lengths,
            np.divide(position, lengths[:, None], out=positions.copy(), where=directed),
        )
        position[: layout.fixed] = positions[: layout.fixed]
        temperatures = 2 * temperatures  # a key is twice the cost
    options = np.zeros((n, min(4 if d <= 3 else 6, p)), np.uint32)
    means = Means(layout.fixed, labels.copy(), position, mass, options, new_chance(context.rng))
    keys = np.empty(options.shape[1])
    for sweep, temperature in enumerate([*temperatures, *np.zeros(3 * SWEEPS_A_LIST)]):
        if sweep % SWEEPS_A_LIST == 0:
            neighbours = nearest(position, position, min(4 * d + 4, 64, p), context)
        moved = 0
        each = (4 + d) * (len(keys) if sweep % SWEEPS_A_LIST else neighbours.shape[1]) // 4
        for start, stop in slices(n, each, context):
            if sweep % SWEEPS_A_LIST == 0:
                list_options(space, means, neighbours, keys, start, stop)
            moved += transfer(space, means, temperature, start, stop)
        if not moved and not temperature:
            break
    return position
