"""Rounding a fractional solution to sites, and swaps among the likely ones after it."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.lagrangian.relaxation import WorkingSet
from locant.solvers.local.swapping import Swapping

DIVES = 2  # in a trial, doubled with effort: together about as long as the relaxation they share
# The share of the time that a relaxation leaves for them. Rough multipliers give good dives, and
# perfect ones without a dive give nothing.
DIVING_SHARE = 0.4
# These three are shares of what one more center would save, and each dive draws from the range.
NOISE = (0.0005, 0.015)  # on the reduced costs: enough to break near ties
TEMPERATURE = (0.004, 0.05)  # at which annealed swaps start
HOT_SHARE = 0.35  # the chance of those, which more than double a dive's time
HOT_SWEEPS = 12
BLOCK = 4000  # sites; with over 10 such blocks, swaps go through one at a time, to stay in cache


def dived(layout: Layout, working: WorkingSet, context: Context) -> Swapping:
    rng = context.rng
    search = Swapping(layout, working.dive(log_uniform(*NOISE, rng), context), context=context)
    if rng.random() < HOT_SHARE:
        temperature, k = log_uniform(*TEMPERATURE, rng) * working.worth, len(working.sites)
        for left in range(HOT_SWEEPS, 0, -1):
            check_time(context)
            temperatures = temperature / HOT_SWEEPS * np.linspace(left, left - 1, k)
            order = _shuffled(working.sites, rng)
            search.wander(order, temperatures * rng.exponential(size=k), context)
    return search.descend(context, _shuffled(working.sites, rng))


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return low * (high / low) ** rng.random()


def _shuffled(sites: Array, rng: np.random.Generator) -> Array:
    if len(sites) <= 10 * BLOCK:
        return rng.permutation(sites)
    blocks = np.array_split(sites, len(sites) // BLOCK)
    return np.concatenate([rng.permutation(blocks[k]) for k in rng.permutation(len(blocks))])
