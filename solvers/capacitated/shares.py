"""The best allocation if a point's demand may be shared among centers, and its duals."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.potentials import option_costs
from locant.solvers.capacitated.transportation import MOST_PAIRS
from locant.solvers.core.clock import amounts, check_time
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Placement
from locant.solvers.kernels.bins import LEEWAY, recount
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.simplex import NONE, Basis, new_basis, pivot

EXCESS = 1e3  # a unit beyond a limit costs this many times the dearest path that could avoid it
LARGE = 4.0  # usual demands
MOST_PINNINGS = 6
NEGLIGIBLE = 1e-12  # a share that only rounding has left


class Split(NamedTuple):
    """A point's *priced* cost from a center adds its demand at the center's potential."""

    placement: Placement  # its cost is infinite if the limits cannot be kept
    potentials: Array  # (p,) as in `Bins`
    least: Array  # (n,) each point's least priced cost
    second: Array  # (n,) and its next

    @property
    def cost(self) -> float:
        return self.placement.cost

    @property
    def labels(self) -> Array:
        """(n,) of each point's largest share."""
        return self.placement.labels


def split_among(
    allocation: Allocation, context: Context, checked: bool = True, pinned: Flows | None = None
) -> Split:
    """For the centers where they stand, from the `allocation`'s potentials. It is left there.

    Unless it is `checked` that the points' options hold the best, it may cost too much.
    The `pinned` points stay whole.
    """
    bins, limits, count = allocation.bins, allocation.limits, allocation.layout.p
    (n, k), p, demand = bins.options.shape, len(bins.site), limits.demand
    sizes = np.where(demand > 0, demand, 1.0)

    def listed() -> Array:
        allocation.list_options(n * p <= MOST_PAIRS)
        if pinned is not None:
            bins.options[pinned.point] = pinned.center[:, None]
        return option_costs(allocation, context)

    costs, ends = listed(), np.full((p, 4), (-np.inf, -np.inf, np.inf, np.inf))
    ends[:count, 1], ends[:count, 2] = limits.floor or -np.inf, limits.capacity[allocation.sites]
    units = costs / sizes[:, None]
    dearest = max(units.max(), limits.barred / sizes.min() if limits.farthest < math.inf else 0.0)
    excess = EXCESS * p * float(dearest) or 1.0
    basis = new_basis(demand, bins.options, units, ends, excess, new_chance(context.rng))
    while True:
        before, work = int(basis.progress["pivots"][0]), amounts()
        basis.progress["calm"] = 0
        while not pivot(basis, next(work)):
            check_time(context)
        bins.bin["potential"] = basis.node["potential"][:p] * limits.mean_demand
        enough = (
            not checked and np.abs(bins.bin["potential"]).max() < excess * limits.mean_demand / 2
        )
        if k == p or enough or basis.progress["pivots"][0] == before:
            break
        bins.label[:] = np.where(basis.label < p, basis.label, bins.options[:, 0])
        costs = listed()  # the potentials may have brought other centers within reach
        np.divide(costs, sizes[:, None], out=units)
    bins.label[:], shared, cost = _read(basis, sizes, limits.barred)
    recount(allocation.layout.space, bins, False)
    priced = costs + demand[:, None] * basis.node["potential"][bins.options]
    priced.sort(axis=1)
    sites, positions = allocation.sites.copy(), bins.position[:count].copy()
    cost += allocation.opening_cost(sites)
    found = Placement(cost, sites, positions, bins.label.copy(), np.empty(0), shared)
    return Split(found, bins.bin["potential"][:count].copy(), *priced.T[[0, min(1, k - 1)]])


def _read(basis: Basis, sizes: Array, barred: float) -> tuple[Array, Flows, float]:
    """Each point's center of largest share, the shares of those that have several, and the cost."""
    node, p = basis.node, len(basis.ends)
    whole, labels = basis.label < p, basis.label.copy()
    owners = np.where(node["point"] == NONE, node["point"][node["parent"]], node["point"])
    shares = node["amount"] / sizes[owners]
    arcs = np.flatnonzero((owners != NONE) & (shares > NEGLIGIBLE))
    arcs = arcs[(arcs < p) | (node["point"][arcs] != NONE)]
    arcs = arcs[np.argsort(shares[arcs], kind="stable")]
    point, center = owners[arcs], np.where(arcs < p, arcs, node["parent"][arcs])
    labels[point], shared = center, Flows(point, center, shares[arcs].clip(max=1.0))
    loads = np.bincount(labels[whole], basis.demand[whole], p)
    loads = loads + np.bincount(center, node["amount"][arcs], p)
    low, high = basis.ends[:, 1] * (1 - LEEWAY), basis.ends[:, 2] * (1 + LEEWAY)
    if (loads < low).any() or (loads > high).any():
        return labels, shared, math.inf
    costs = node["cost"][arcs] * sizes[point]
    cost = float((basis.own * sizes)[whole].sum() + costs @ shared.share)
    # However small a share is, it cannot use a pair that is barred.
    return labels, shared, cost + barred if (costs >= 0.9 * barred).any() else cost


def with_large_whole(allocation: Allocation, split: Split, context: Context) -> Split:
    """Pin the large points that are shared, each to one of its centers, and let the rest flow anew.

    Making room for such a point moves more of the others than a local search would.
    """
    limits, rng, pinned = allocation.limits, context.rng, Flows.whole(np.empty(0, np.int64))
    room = allocation.bins.bin["capacity"] * (1 + LEEWAY)
    for _ in range(MOST_PINNINGS):
        assert split.placement.shared is not None
        point, center, share = split.placement.shared
        sizes, rows = limits.demand[point], dict[int, int]()
        large = np.flatnonzero(sizes >= max(LARGE * limits.mean_demand, sizes.max(initial=0.0) / 2))
        for row in large[np.argsort(rng.exponential(size=len(large)) / share[large] ** 2)]:
            if point[row] not in rows and sizes[row] <= room[center[row]]:
                rows[point[row]] = row
                room[center[row]] -= sizes[row]
        if not rows:
            break
        pinned = Flows._make(
            map(np.append, pinned, (c[[*rows.values()]] for c in (point, center, share)))
        )
        if (found := split_among(allocation, context, pinned=pinned)).cost == math.inf:
            break
        split = found
    return split
