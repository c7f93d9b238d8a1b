"""Annealing of whole demands on a table of costs; `kernels/exchanges.py` has the moves."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.cost_table import CostTable
from locant.solvers.core.clock import optional, slices
from locant.solvers.core.context import Context
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.exchanges import CENTER, OPTIONS, Exchange, exchange

WIDEST = 2.5  # times the pairs that are asked for may be used, so that annealings differ
SCALE_SHARE = 0.2  # the unit of temperature is the reduced cost at this share of the pairs
TEMPERATURES = (1.0, 0.3)  # the first and the last
MOVES = 3  # at each, for each pair
STEP = 0.1  # any breach of a limit counts as this share of a usual demand more
GROWTH = 0.07  # the rate of a penalty while its center is outside its limits
BROKEN = 0.8  # otherwise it falls, so that about this many centers are outside at a time
LAST_GROWTH = 1.3  # a factor, at the end, if no solution has been within the limits


def exchanged(
    table: CostTable, labels: Array, pairs: float, sweeps: int, context: Context
) -> Array | None:
    """The best labels within the limits that it passes, by about so many of the best `pairs`."""
    usable = table.reduced <= table.reduced_cost_of(pairs * context.rng.uniform(1, WIDEST))
    usable[np.arange(len(labels)), labels] = True
    if not len(points := np.flatnonzero(usable.sum(axis=1) > 1)):
        return None
    scale, mean_demand = table.reduced_cost_of(SCALE_SHARE * pairs), table.demand[points].mean()
    state = _state(table, labels, points, usable[points], context)
    state.center["penalty"] = np.abs(table.prices) + scale / mean_demand
    temperatures, moves = scale * np.geomspace(*TEMPERATURES, sweeps), MOVES * len(state.pairs)
    rates = (math.exp(GROWTH), math.exp(-GROWTH * BROKEN / table.p))
    with optional(context):
        for first, last in slices(sweeps, 3 * moves, context):
            exchange(state, temperatures[first:last], moves, *rates, STEP * mean_demand)
        cold = np.full((sweeps // 5 + 20) * (state.best_cost[0] == math.inf), temperatures[-1])
        for first, last in slices(len(cold), 3 * moves, context):
            exchange(state, cold[first:last], moves, LAST_GROWTH, 1.0, STEP * mean_demand)
    found = labels.copy()
    found[points] = state.best_label
    return found if state.best_cost[0] < math.inf else None


def _state(
    table: CostTable, labels: Array, points: Array, usable: Array, context: Context
) -> Exchange:
    problem, own = table.among(labels, points, np.arange(table.p)), labels[points]
    center = np.zeros(table.p, CENTER)
    center["low"], center["high"] = problem.least if table.limits.floor else -math.inf, problem.most
    ranks = np.arange(OPTIONS) % usable.sum(axis=1, keepdims=True)
    best_few = np.take_along_axis(np.argsort(table.reduced[points], axis=1), ranks, 1)
    pairs, options = (np.ascontiguousarray(a, np.uint32) for a in (np.argwhere(usable), best_few))
    members, best = np.empty((table.p, len(points)), np.uint32), np.full(1, math.inf)
    arrays = (pairs, options, own, members, own.copy(), center, own.copy(), best)
    return Exchange(problem.demand, problem.costs, *arrays, new_chance(context.rng))
