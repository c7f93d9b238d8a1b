"""The moves of sites that a flow's duals make promising.

With λ_i the least priced cost of point i, s_i its second and u_j the potential of center j:

    closing j adds at least    Σ_{i at j} (s_i - λ_i) + u_j load_j - f_j
    opening k adds at least    f_k - the value of its knapsack, at s for j's points and λ for others

That is as if the other centers had endless room at their prices. A swap adds at most what it would
if no point changed its center, and where clusters are large the truth lies between the two.
"""

import math
from collections.abc import Iterator

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.fitting_sites import least_room
from locant.solvers.capacitated.pairs import pair_costs
from locant.solvers.capacitated.shares import Split
from locant.solvers.core.context import Context
from locant.solvers.lagrangian.pricing import Pricing

# A center is offered the sites of this many of its nearest members, of this many that are drawn
# at random, and of this many where room is cheapest.
NEAR = 12
FAR = 4
CHEAP_SITES = 6
# In small clusters it is also offered this many sites of least reduced cost.
CORE = 100
LOCAL_CLUSTER = 10  # points a center, from which only the sites near a center can replace it
CAUTION = 0.5  # a swap is then judged this far from its lower bound to its upper
# Moves are ranked by the flow's duals and, with this weight, by the relaxation's.
TRUST = 0.5

NONE = -1

Move = tuple[Array, Array]  # the sites afterwards, and potentials to start from


class Moves:
    def __init__(
        self, allocation: Allocation, core: Array, reduced: Array | None, context: Context
    ) -> None:
        """The `core` is offered to every center. `reduced` (m,) is from a relaxation."""
        layout, limits, p = allocation.layout, allocation.limits, len(allocation.sites)
        assert layout.near_sites is not None
        self._layout, self._limits, self._near = layout, limits, layout.near_sites
        self._core, self._reduced, self._context = core, reduced, context
        self._pricing = Pricing(layout, whole=False)
        self._rates = (limits.opening + 1e-100) / (limits.capacity + 1e-9 * limits.mean_demand)
        self._cheap_sites = CHEAP_SITES * bool(np.ptp(self._rates))
        # Among many sites, those near a large cluster's center are the ones that can replace it.
        self._is_local = len(limits.demand) > LOCAL_CLUSTER * p and len(self._rates) > 2 * CORE
        room = math.inf if layout.cost_function.free else limits.capacity[allocation.sites].sum()
        self._needed = min(least_room(limits, p), room * (1 - 1e-12))

    def about(self, split: Split, center: int, allowance: float) -> Iterator[Move]:
        """Those that may add less than `allowance`, the most promising first.

        Each closes this center or none, perhaps with another, and opens up to two sites.
        """
        sites, members = split.placement.sites, np.flatnonzero(split.labels == center)
        offered = self._offered(split, members, core=not self._is_local)
        kinds: list[tuple[Array | int, ...]] = []
        if self._layout.cost_function.free:
            gains = self._opened(split.least, offered)
            kinds.append((gains, NONE, NONE, np.arange(len(offered)), NONE))
        if center >= self._layout.fixed:
            kinds += self._closing(split, center, members, offered)
        if not kinds:
            return
        change, *rest = map(
            np.concatenate, zip(*(np.broadcast_arrays(*k) for k in kinds), strict=True)
        )
        closed, opened, rank = np.array(rest[:2]), np.array(rest[2:]), change
        if self._reduced is not None:
            old, new = (np.append(self._reduced[own], 0.0) for own in (sites, offered))
            rank = change + TRUST * (new[opened].sum(axis=0) - old[closed].sum(axis=0) - change)
        hopeful = np.flatnonzero(change < allowance)
        for move in hopeful[np.argsort(rank[hopeful])]:
            kept = np.ones(len(sites) + 1, np.bool_)
            kept[closed[:, move]] = False
            added = offered[opened[:, move][opened[:, move] != NONE]]
            potentials = np.append(
                split.potentials[kept[:-1]], split.potentials[[center] * len(added)]
            )
            yield np.append(sites[kept[:-1]], added), potentials

    def all_at_once(self, split: Split) -> Move | None:
        """Each center goes to its most promising site."""
        sites, second = split.placement.sites.copy(), self._second(split)
        for center in range(self._layout.fixed, len(sites)):
            members = np.flatnonzero(split.labels == center)
            others = np.setdiff1d(self._offered(split, members, core=False), sites)
            offered = np.append(sites[center], others)
            changes = self._opened(np.where(split.labels == center, second, split.least), offered)
            if self._is_local:
                changes += CAUTION * (self._serving(members, offered) - changes)
            sites[center] = offered[changes.argmin()]
        return (
            (sites, split.potentials)
            if self._limits.capacity[sites].sum() >= self._needed
            else None
        )

    def jump(self, split: Split, closing: bool, opening: bool) -> Move | None:
        """A random center closes, or one opens near a point that is drawn by its cost, or both."""
        rng, sites, potentials = self._context.rng, split.placement.sites, split.potentials
        if opening:
            costs = self._own_costs(split)
            point = np.argmax(costs / rng.exponential(size=len(costs)))
            if not len(near := np.setdiff1d(self._near[point], sites)):
                return None
            new = near[self._opened(split.least, near).argmin()]
            sites, potentials = np.append(sites, new), np.append(potentials, 0.0)
        if not closing:
            return sites, potentials
        room = self._limits.capacity[sites]
        spare = np.flatnonzero(room.sum() - room[: len(sites) - opening] >= self._needed)
        if not len(spare := spare[spare >= self._layout.fixed]) or len(sites) == 1:
            return None
        kept = np.arange(len(sites)) != rng.choice(spare)
        return sites[kept], potentials[kept]

    def _closing(
        self, split: Split, center: int, members: Array, offered: Array
    ) -> list[tuple[Array | int, ...]]:
        """For each kind: what the moves add, the centers that close, and places in `offered`."""
        limits, sites, second = self._limits, split.placement.sites, self._second(split)
        p, held, room = len(sites), limits.capacity[sites], limits.capacity[offered]
        loads = np.where(split.potentials > 0, held, limits.floor)
        moving = np.bincount(split.labels, second - split.least, p)[:p]
        losses = moving + split.potentials * loads / limits.mean_demand - limits.opening[sites]
        loss, lack = losses[center], self._needed - held.sum() + held[center]
        gains = self._opened(np.where(split.labels == center, second, split.least), offered)
        fits, small = np.flatnonzero(room >= lack), np.flatnonzero(room < lack)
        swaps = loss + gains[fits]
        if self._is_local:
            own = self._serving(members, np.append(sites[center], offered[fits]))
            swaps += CAUTION * (own[1:] - own[0] - swaps).clip(0)
        kinds: list[tuple[Array | int, ...]] = [(swaps, center, NONE, fits, NONE)]
        if not self._layout.cost_function.free:
            return kinds
        if lack <= 0 and p > 1:
            kinds.append((losses[[center]], center, NONE, NONE, NONE))
        one, other = small[
            np.array(np.nonzero(np.tril(room[small, None] + room[small] >= lack, -1)))
        ]
        kinds.append((loss + gains[one] + gains[other], center, NONE, one, other))
        idle = np.flatnonzero((losses < 0) & (np.arange(p) != center))
        idle = idle[idle >= self._layout.fixed]
        also, new = np.nonzero(room >= lack + held[idle, None])
        return [*kinds, (loss + losses[idle[also]] + gains[new], center, idle[also], new, NONE)]

    def _second(self, split: Split) -> Array:
        lone = len(split.potentials) == 1 and self._limits.unserved == math.inf
        return split.least + self._limits.barred if lone else split.second

    def _own_costs(self, split: Split) -> Array:
        prices = np.append(split.potentials, 0.0)[split.labels] / self._limits.mean_demand
        return (split.least - prices * self._limits.demand).clip(0)

    def _opened(self, multipliers: Array, sites: Array) -> Array:
        reduced = self._pricing.price(multipliers, sites, self._context)[0]
        return reduced + self._limits.opening[sites]

    def _serving(self, members: Array, sites: Array) -> Array:
        """What each site costs with all of the `members`."""
        pairs = (np.tile(members, len(sites)), np.repeat(np.arange(len(sites)), len(members)))
        costs = pair_costs(self._layout, sites, self._layout.space.sites[sites], *pairs)
        return costs.reshape(len(sites), len(members)).sum(axis=1) + self._limits.opening[sites]

    def _offered(self, split: Split, members: Array, core: bool) -> Array:
        """Free sites: the `core`, and those of a center's nearest members and of some others."""
        limits = self._limits
        rng = self._context.rng
        near = self._near
        sites = split.placement.sites
        free = np.zeros(len(self._rates), np.bool_)
        free[self._core] = core
        if len(self._core) < len(free) or not core:
            weights, costs = self._layout.space.weights[members], self._own_costs(split)[members]
            draws = np.sqrt(weights * costs) / rng.exponential(size=len(members))
            distances = np.divide(
                costs, weights, out=np.full_like(costs, np.inf), where=weights > 0
            )
            chosen = np.append(np.argsort(distances)[:NEAR], np.argsort(draws)[-FAR:])
            free[near[members[chosen], : 1 if self._layout.space.sites_are_points else None]] = True
            rates = self._rates[own := near[members, 0]] * rng.uniform(1, 1.3, len(members))
            free[own[np.argsort(rates)[: self._cheap_sites]]] = True
            if limits.split:  # a point that is larger than a site needs several near it
                free[near[limits.demand > limits.capacity[sites].mean() / 2]] = True
        free[sites] = False
        return np.flatnonzero(free & (limits.capacity >= limits.floor))
