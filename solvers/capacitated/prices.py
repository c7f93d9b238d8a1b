"""A price for each center, which steers points from overloaded clusters to those with room."""

from typing import TYPE_CHECKING

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels.bins import count_choices, recount
from locant.solvers.search.clock import slices

if TYPE_CHECKING:
    from locant.solvers.capacitated.packing import Packing

STEPS = 25


def steer(packing: "Packing", low: Array, high: Array, context: Context) -> None:
    """Move each price against its cluster's surplus. The limits (p,) are in usual demands."""
    bins, n, p = packing.bins, len(packing.bins.label), len(low)
    price, last = bins.bin["price"], np.zeros(p)
    gain = np.full(p, packing.cost / n * p / n)
    for _ in range(STEPS):
        loads = np.zeros(p)
        for start, stop in slices(n, bins.options.shape[1] * (4 + bins.position.shape[1]), context):
            count_choices(packing.layout.space, bins, loads, start, stop)
        surplus = loads - np.where(price > 0, high, np.where(price < 0, low, loads.clip(low, high)))
        if np.abs(surplus).sum() <= p or context.expired():
            return
        gain *= np.where(surplus * last < 0, 0.5, 1.25)
        moved, last = price + gain * surplus, surplus
        price[:] = np.where(moved * price < 0, 0.0, moved)


def allocate_roughly(packing: "Packing", context: Context) -> None:
    """Give each point its best center at steered prices. Small overloads are left to the fines."""
    bins, limits = packing.bins, packing.limits
    low = np.full(len(bins.site), limits.floor / limits.grain)
    steer(packing, low, np.maximum(bins.bin["capacity"] / limits.grain, low), context)
    packing.list_options()
    bins.label[:] = bins.options[:, 0]
    recount(packing.layout.space, bins, False)
    bins.bin["fine"] = np.maximum(
        packing.search.usual_fine, 2 * np.abs(bins.bin["price"]) / limits.grain
    )
