"""A potential for each center, the dual of its limits, which steers points to where room is."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.core.clock import slices
from locant.solvers.core.context import Context
from locant.solvers.kernels.bins import count_choices, recount

STEPS = 25


def steer(packing: Allocation, low: Array, high: Array, context: Context) -> None:
    """Move each potential against its cluster's surplus. The limits (p,) are in usual demands."""
    bins, n, p = packing.bins, len(packing.bins.label), len(low)
    potential, last = bins.bin["potential"], np.zeros(p)
    gain = np.full(p, packing.cost / n * p / n)
    for _ in range(STEPS):
        loads = np.zeros(p)
        for start, stop in slices(n, bins.options.shape[1] * (4 + bins.position.shape[1]), context):
            count_choices(packing.layout.space, bins, loads, start, stop)
        surplus = loads - np.where(
            potential > 0, high, np.where(potential < 0, low, loads.clip(low, high))
        )
        if np.abs(surplus).sum() <= p or context.expired():
            return
        gain *= np.where(surplus * last < 0, 0.5, 1.25)
        moved, last = potential + gain * surplus, surplus
        potential[:] = np.where(moved * potential < 0, 0.0, moved)


def allocate_roughly(packing: Allocation, context: Context) -> None:
    """Give each point its best center at steered potentials. Penalties mend what is left."""
    bins, limits = packing.bins, packing.limits
    low = np.full(len(bins.site), limits.floor / limits.grain)
    steer(packing, low, np.maximum(bins.bin["capacity"] / limits.grain, low), context)
    packing.list_options()
    bins.label[:] = bins.options[:, 0]
    recount(packing.layout.space, bins, False)
    bins.bin["penalty"] = np.maximum(
        packing.search.usual_penalty, 2 * np.abs(bins.bin["potential"]) / limits.grain
    )
