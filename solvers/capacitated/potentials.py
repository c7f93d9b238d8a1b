"""A potential for each center, the dual of its limits, which steers points to where room is."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.core.clock import slices
from locant.solvers.core.context import Context
from locant.solvers.kernels.bins import recount
from locant.solvers.kernels.steering import choose_options, price_options

STEPS = 25
TRUSTED = 0.3  # of the usual gap between a point's first option and its last


def option_costs(packing: Allocation, context: Context, options: Array | None = None) -> Array:
    """(n, k) of the listed options or of others, which hold until a center moves."""
    if options is not None and packing.bins.keys.size:  # these are all the centers
        costs = np.full(options.shape, 2 * packing.limits.barred)
        np.put_along_axis(costs, packing.bins.options, option_costs(packing, context), 1)
        return costs
    bins = packing.bins if options is None else packing.bins._replace(options=options)
    costs = np.empty(bins.options.shape)
    for start, stop in slices(
        len(costs), bins.options.shape[1] * (4 + bins.position.shape[1]), context
    ):
        price_options(packing.space, bins, costs, start, stop)
    return costs


def surplus_of(packing: Allocation, loads: Array, low: Array, high: Array) -> Array:
    """(p,) A cluster with a potential must be at one of its limits."""
    potential = packing.bins.bin["potential"]
    return loads - np.where(
        potential > 0, high, np.where(potential < 0, low, loads.clip(low, high))
    )


def steer(
    packing: Allocation, low: Array, high: Array, context: Context, slack: float = 0.0
) -> Array:
    """Move each potential against its cluster's surplus. The limits (p,) are in usual demands.

    It ends once the surpluses add up to p + `slack`. Returns the points' last choices.
    """
    bins, (n, k), p = packing.bins, packing.bins.options.shape, len(low)
    potential, last, chosen = bins.bin["potential"], np.zeros(p), bins.label.copy()
    costs = option_costs(packing, context)
    margin, reach = _margins(packing, costs)
    gain = np.full(p, min(packing.cost / n, margin) * p / n)
    lowest, highest = potential - reach, potential + reach
    for _ in range(STEPS):
        loads = np.zeros(p)
        for start, stop in slices(n, k, context):
            choose_options(bins, costs, chosen, loads, start, stop)
        surplus = surplus_of(packing, loads, low, high)
        if np.abs(surplus).sum() <= p + slack or context.expired():
            break
        gain *= np.where(surplus * last < 0, 0.5, 1.25)
        moved, last = np.clip(potential + gain * surplus, lowest, highest), surplus
        potential[:] = np.where(moved * potential < 0, 0.0, moved)
    return chosen


def _margins(packing: Allocation, costs: Array) -> tuple[float, float]:
    """By how much a point's second option is usually worse, and how far a potential may move.

    Beyond that it would draw points that do not list its center, and overshoot unseen.
    """
    bins, limits, some = packing.bins, packing.limits, slice(None, None, len(costs) // 2000 + 1)
    shares = limits.demand[some, None] / limits.mean_demand
    own = np.sort(costs[some] + shares * bins.bin["potential"][bins.options[some]], axis=1)
    gaps = (own - own[:, :1]).mean(axis=0)
    reach = TRUSTED * gaps[-1] if len(gaps) < len(bins.site) else 0.0
    return gaps[min(1, len(gaps) - 1)] or np.inf, reach or np.inf


def allocate_roughly(packing: Allocation, context: Context) -> None:
    """Give each point its best center at steered potentials. Penalties mend what is left."""
    bins, limits = packing.bins, packing.limits
    low = np.full(len(bins.site), limits.floor / limits.mean_demand)
    steer(packing, low, np.maximum(bins.bin["capacity"] / limits.mean_demand, low), context)
    packing.list_options()
    bins.label[:] = bins.options[:, 0]
    recount(packing.layout.space, bins, False)
    packing.penalise_by_potentials()
