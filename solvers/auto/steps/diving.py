"""Rounding a fractional solution to sites, and swaps among the likely ones after it."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.lagrangian.relaxation import WorkingSet
from locant.solvers.local.swapping import Swapping

DIVES = 2  # in a trial, doubled with effort: together about as long as the relaxation they share
# The share of the time that a relaxation leaves for them. Rough multipliers give good dives, and
# perfect ones without a dive give nothing.
DIVING_SHARE = 0.4
# On the reduced costs, as a share of what one more center would save: enough to break near ties.
NOISE = (0.0005, 0.015)
BLOCK = 4000  # sites; with over 10 such blocks, swaps go through one at a time, to stay in cache


def dived(layout: Layout, working: WorkingSet, context: Context) -> Swapping:
    rng = context.rng
    search = Swapping(layout, working.dive(log_uniform(*NOISE, rng), context), context=context)
    return search.descend(context, _shuffled(working.sites, rng))


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return low * (high / low) ** rng.random()


def _shuffled(sites: Array, rng: np.random.Generator) -> Array:
    if len(sites) <= 10 * BLOCK:
        return rng.permutation(sites)
    blocks = np.array_split(sites, len(sites) // BLOCK)
    return np.concatenate([rng.permutation(blocks[k]) for k in rng.permutation(len(blocks))])
