"""The best allocation if a point's demand may be shared among centers, and its duals."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.potentials import option_costs
from locant.solvers.capacitated.transportation import MOST_PAIRS
from locant.solvers.core.clock import amounts, check_time
from locant.solvers.core.context import Context
from locant.solvers.kernels.bins import END, LEEWAY, recount
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.simplex import NONE, Basis, new_basis, pivot

EXCESS = 1e3  # a unit beyond a limit costs this many times the dearest path that could avoid it


class Split(NamedTuple):
    """A point's *priced* cost from a center adds its demand at the center's potential."""

    cost: float  # infinite if the limits cannot be kept
    labels: Array  # (n,) of each point's largest share
    potentials: Array  # (p,) as in `Bins`
    least: Array  # (n,) each point's least priced cost
    second: Array  # (n,) and its next


def split_among(allocation: Allocation, context: Context, moved: int = END) -> Split:
    """For the centers where they stand, from the `allocation`'s potentials. It is left there.

    If only one center has `moved`, the options are mended and not checked, so it may cost too much.
    """
    bins, limits = allocation.bins, allocation.limits
    (n, k), p, demand = bins.options.shape, len(bins.site), limits.demand
    sizes = np.where(demand > 0, demand, 1.0)

    def listed() -> Array:
        allocation.list_options(n * p <= MOST_PAIRS, moved)
        return option_costs(allocation, context)

    costs, ends = listed(), np.empty((p, 4))
    ends[:] = -np.inf, limits.floor or -np.inf, 0.0, np.inf
    ends[:, 2], units = limits.capacity[bins.site], costs / sizes[:, None]
    excess = EXCESS * p * float(units.max()) or 1.0
    basis = new_basis(demand, bins.options, units, ends, excess, new_chance(context.rng))
    while True:
        before, work = int(basis.progress["pivots"][0]), amounts()
        basis.progress["calm"] = 0
        while not pivot(basis, next(work)):
            check_time(context)
        bins.bin["potential"] = basis.node["potential"][:p] * limits.grain
        bins.label[:], cost = _read(basis, sizes)
        if k == p or moved != END or basis.progress["pivots"][0] == before:
            break
        costs = listed()  # the potentials may have brought other centers within reach
        np.divide(costs, sizes[:, None], out=units)
    recount(allocation.layout.space, bins, False)
    priced = costs + demand[:, None] * basis.node["potential"][bins.options]
    priced.sort(axis=1)
    least, second = priced.T[[0, min(1, k - 1)]]
    return Split(cost, bins.label.copy(), bins.bin["potential"].copy(), least, second)


def _read(basis: Basis, sizes: Array) -> tuple[Array, float]:
    """Each point's center of largest share, and the cost."""
    node, p = basis.node, len(basis.ends)
    whole, labels = basis.label < p, basis.label.copy()
    owners = np.where(node["point"] == NONE, node["point"][node["parent"]], node["point"])
    arcs = np.flatnonzero((owners != NONE) & (node["amount"] > 0))
    arcs = arcs[(arcs < p) | (node["point"][arcs] != NONE)]
    arcs = arcs[np.argsort(node["amount"][arcs], kind="stable")]
    amount, center = node["amount"][arcs], np.where(arcs < p, arcs, node["parent"][arcs])
    labels[owners[arcs]] = center
    loads = np.bincount(labels[whole], basis.demand[whole], p) + np.bincount(center, amount, p)
    low, high = basis.ends[:, 1] * (1 - LEEWAY), basis.ends[:, 2] * (1 + LEEWAY)
    if (loads < low).any() or (loads > high).any():
        return labels, math.inf
    return labels, float((basis.own * sizes)[whole].sum() + (node["cost"][arcs] * amount).sum())
