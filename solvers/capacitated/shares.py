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
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Placement
from locant.solvers.kernels.bins import LEEWAY, recount
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.simplex import NONE, Basis, find_leads, new_basis, pivot

# Up to this many pairs, each point looks at every center; otherwise at those near it, unless the
# limits cannot be kept so.
MOST_CHECKED = 600_000
EXCESS = 1e3  # a unit beyond a limit costs this many times the dearest path that could avoid it
LARGE = (4.0, 0.02)  # usual demands, and usual loads
MOST_PINNINGS = 6
# From this many points on, one in so many is near a border; but at least so many a center.
LEAST_SCREENED, SCREENING, NEAR_A_BORDER = 10_000, 30, 5
PATIENCE, LEAST_GAIN = 3, 5e-4  # from a start, so many rounds of them must gain this share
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
    allocation: Allocation,
    context: Context,
    checked: bool = True,
    pinned: Flows | None = None,
    start: Placement | None = None,
) -> Split:
    """For the centers where they stand, from the `allocation`'s potentials. It is left there.

    Unless it is `checked` that the points' options hold the best, it may cost too much.
    The `pinned` points stay whole. From a `start` it only comes close to the best, but sooner.
    """
    bins, limits, count = allocation.bins, allocation.limits, allocation.layout.p
    (n, k), p, demand = bins.options.shape, len(bins.site), limits.demand
    sizes = np.where(demand > 0, demand, 1.0)

    basis: Basis | None = None
    rough = start is not None and not checked

    def listed() -> Array:
        if basis is not None or not (rough and allocation.is_listed):
            stuck = basis is not None and not _keeps_limits(basis)
            allocation.list_options(n * p <= (MOST_PAIRS if stuck else MOST_CHECKED))
        if start is not None and basis is None:
            allocation.hold(np.arange(n), start.labels)
        if pinned is not None:
            allocation.hold(pinned.point, pinned.center)
            if bins.keys.size:
                places = (bins.options[pinned.point] == pinned.center[:, None]).argmax(axis=1)
                bins.keys[pinned.point] = bins.keys[pinned.point, places, None]
            bins.options[pinned.point] = pinned.center[:, None]
        return option_costs(allocation, context)

    costs, ends = listed(), np.full((p, 4), (-np.inf, -np.inf, np.inf, np.inf))
    ends[:count, 1], ends[:count, 2] = limits.floor or -np.inf, limits.capacity[allocation.sites]
    first = None if start is None else (start.shared or Flows.whole(bins.site[:0])).point
    places = 0 if start is None else (bins.options == start.labels[:, None]).argmax(axis=1)
    units = costs / sizes[:, None]
    dearest = max(units.max(), limits.barred / sizes.min() if limits.farthest < math.inf else 0.0)
    excess = EXCESS * p * float(dearest) or 1.0
    basis = new_basis(demand, bins.options, units, places, ends, excess, new_chance(context.rng))
    while True:
        before = int(basis.progress["pivots"][0])
        _optimise(
            basis,
            bins.bin["potential"] / limits.mean_demand,
            first,
            rough,
            context,
        )
        bins.bin["potential"] = basis.node["potential"][:p] * limits.mean_demand
        enough = not checked and (
            np.abs(bins.bin["potential"]).max() < excess * limits.mean_demand / 2
            or (start is not None and _keeps_limits(basis))
        )
        if k == p or enough or basis.progress["pivots"][0] == before:
            break
        bins.label[:] = np.where(basis.label < p, basis.label, bins.options[:, 0])
        costs = listed()  # the potentials may have brought other centers within reach
        np.divide(costs, sizes[:, None], out=units)
    bins.label[:], shared, cost = _read(basis, sizes, limits.barred)
    recount(allocation.space, bins, False)
    priced = costs + demand[:, None] * basis.node["potential"][bins.options]
    priced.sort(axis=1)
    sites, positions = allocation.sites.copy(), bins.position[:count].copy()
    cost += allocation.opening_cost(sites)
    found = Placement(cost, sites, positions, bins.label.copy(), np.empty(0), shared)
    return Split(found, bins.bin["potential"][:count].copy(), *priced.T[[0, min(1, k - 1)]])


def _optimise(
    basis: Basis, potentials: Array, first: Array | None, rough: bool, context: Context
) -> None:
    """Of many points, pricing is the work, and only those near a border will move. So they go
    first: by the `potentials` that are given, and then by the basis's own.

    Given the points that were shared in a start, those go `first`; and it ends once the limits
    are kept and it gains little, or the time is up.
    """
    n, p, progress, work = len(basis.demand), len(potentials), basis.progress, amounts()
    count, costs = max(n // SCREENING, NEAR_A_BORDER * p), [math.inf] * PATIENCE
    count = count if n >= LEAST_SCREENED and 4 * count < n else n

    def pivots(points: Array) -> bool:
        before, progress[["calm", "cursor"]] = int(progress["pivots"][0]), 0
        while not pivot(basis, points, next(work)):
            check_time(context)
        return bool(progress["pivots"][0] > before)

    if first is not None:
        pivots(first)
    while count < n:
        check_time(context)
        find_leads(basis, potentials, leads := np.empty(n))
        if not pivots(np.sort(np.argpartition(leads, count)[:count])) and len(costs) > PATIENCE:
            break
        potentials = basis.node["potential"][:p].copy()
        costs.append(float(basis.demand @ basis.own))
        idle = costs[-1] > (1 - LEAST_GAIN) * costs[-1 - PATIENCE] or context.expired()
        if rough and idle and _keeps_limits(basis):
            return
    pivots(np.arange(n))


def _keeps_limits(basis: Basis) -> bool:
    own, p = basis.node[: len(basis.ends)], len(basis.ends)
    low, high = basis.ends[:, 1] * (1 - LEEWAY), basis.ends[:, 2] * (1 + LEEWAY)
    return bool(((own["parent"] != p) | ((low <= own["amount"]) & (own["amount"] <= high))).all())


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
    least = max(LARGE[0] * limits.mean_demand, LARGE[1] * limits.demand.sum() / len(room))
    for _ in range(MOST_PINNINGS):
        assert split.placement.shared is not None
        point, center, share = split.placement.shared
        sizes, rows = limits.demand[point], dict[int, int]()
        large = np.flatnonzero(sizes >= max(least, sizes.max(initial=0.0) / 2))
        for row in large[np.argsort(rng.exponential(size=len(large)) / share[large] ** 2)]:
            if point[row] not in rows and sizes[row] <= room[center[row]]:
                rows[point[row]] = row
                room[center[row]] -= sizes[row]
        if not rows:
            break
        pinned = Flows._make(
            map(np.append, pinned, (c[[*rows.values()]] for c in (point, center, share)))
        )
        start = split.placement if len(limits.demand) >= LEAST_SCREENED else None
        if (found := split_among(allocation, context, not start, pinned, start)).cost == math.inf:
            break
        split = found
    return split


def warm_up() -> None:
    """The kernel that only a flow of many points needs."""
    options, one, chance = (
        np.zeros((1, 1), np.uint32),
        np.ones(1),
        new_chance(np.random.default_rng(0)),
    )
    basis = new_basis(frozen(one.copy()), options, np.ones((1, 1)), 0, np.ones((1, 4)), 1.0, chance)
    find_leads(basis, one, one.copy())
