"""Opening, closing and swapping sites as if demands could split.

The duals of a flow bound what each move could gain, and a flow tries the best. With λ_i the least
priced cost of point i, s_i its second and u_j the potential of center j:

    closing j adds at least    Σ_{i at j} (s_i - λ_i) + u_j load_j - f_j
    opening k adds at least    f_k - the value of its knapsack, at s for j's points and λ for others
"""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.plants.parameters import CHOOSING, MOVES
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.priced_layout import least_room
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import check_time
from locant.solvers.core.context import Context
from locant.solvers.lagrangian.pricing import Pricing

LEAST_GAIN = 1e-9  # as a share of the cost
NO_CENTER = NO_SITE = -1

Choice = tuple[int, ...]  # of sites: the fixed, and then the others in order


def choice_of(sites: Array, fixed: int) -> Choice:
    own = sites.tolist()
    return (*own[:fixed], *sorted(own[fixed:]))


class SiteSearch:
    """`costs` remembers every choice that was tried."""

    def __init__(
        self, allocation: Allocation, core: Array, reduced: Array | None, context: Context
    ) -> None:
        """The `core` is offered to every center. `reduced` (m,) is from a relaxation."""
        self._allocation, self._core, self._context = allocation, core, context
        self._layout, self._limits = allocation.layout, allocation.limits
        self._pricing, self._reduced = Pricing(self._layout, whole=False), reduced
        limits = self._limits
        room = limits.capacity[allocation.sites].sum() * (1 - 1e-12)
        self._needed = least_room(limits, len(allocation.sites))
        self._needed = self._needed if self._layout.tariff.free else min(self._needed, room)
        self._rates = (limits.opening + 1e-100) / (limits.capacity + 1e-9 * limits.grain)
        self._bargains = MOVES.bargains * bool(np.ptp(self._rates))
        self._core_chance = (
            MOVES.core_chance
            if len(limits.demand) > CHOOSING.least_cluster * len(allocation.sites) and 2 * len(self._core) < len(self._rates)
            else 1.0
        )
        self.costs: dict[Choice, float] = {}

    def split_at(
        self, sites: Array, potentials: Array | float = 0.0, checked: bool = True
    ) -> Split:
        self._allocation.stand(sites, self._layout.space.sites[sites], potentials)
        split = split_among(self._allocation, self._context, checked=checked)
        self.costs[choice_of(sites, self._layout.fixed)] = split.cost
        return split

    def descend(self, split: Split, first: set[int] | None = None) -> Split:
        """Try moves about the `first` sites or all, and then about those whose points change."""
        rng, fixed = self._context.rng, self._layout.fixed
        waiting = set(split.placement.sites.tolist() if first is None else first)
        while waiting and split.cost < math.inf:
            check_time(self._context)
            site = sorted(waiting)[rng.integers(len(waiting))]
            waiting.remove(site)
            if not len(center := np.flatnonzero(split.placement.sites == site)):
                continue
            for sites, potentials in self._moves(split, int(center[0]), center[0] >= fixed):
                found = self.split_at(sites, potentials, checked=False)
                if found.cost < split.cost * (1 - LEAST_GAIN):
                    waiting |= stirred(split, found)
                    split = found
                    break
        return split

    def relocated(self, split: Split) -> Split:
        """Swap all the centers at once, each for its most promising site, while that gains."""
        fixed, gain = self._layout.fixed, math.inf
        while (
            gain > CHOOSING.relocating_gain[len(split.least) > CHOOSING.most_descended] * split.cost
        ):
            check_time(self._context)
            sites, before = split.placement.sites.copy(), split.cost
            for center in range(fixed, len(sites)):
                members = np.flatnonzero(split.labels == center)
                offered = self._offered(split, members, core=False)
                offered = np.append(sites[center], np.setdiff1d(offered, sites))
                without = split.least.copy()
                without[members] = self._second(split)[members]
                sites[center] = offered[self._opened(without, offered).argmin()]
            if self._limits.capacity[sites].sum() >= self._needed:
                split = min(split, self.split_at(sites, split.potentials), key=lambda one: one.cost)
            gain = before - split.cost
        return split

    def barred_in(self, split: Split) -> set[int]:
        """The sites of the centers that serve a point which is too far."""
        barred = (split.least >= self._limits.barred / 2) & (split.labels < len(split.potentials))
        return set(split.placement.sites[split.labels[barred]].tolist())

    def kicked(self, split: Split) -> Split:
        """After a move that is drawn among the less harmful of some center's."""
        rng, p, fixed = self._context.rng, len(split.potentials), self._layout.fixed
        center = int(rng.integers(fixed if fixed < p else 0, p))
        moves = self._moves(split, center, center >= fixed, math.inf, MOVES.kicked)
        return self.split_at(*moves[rng.integers(len(moves))]) if moves else split

    def jumped(self, split: Split, closing: bool, opening: bool) -> Split:
        """Without a random center, or with one near a point that is drawn by its cost, or both."""
        limits, rng, sites = self._limits, self._context.rng, split.placement.sites
        potentials, fixed, near = split.potentials, self._layout.fixed, self._layout.near_sites
        assert near is not None
        if opening:
            costs = (
                split.least - limits.demand * np.append(potentials, 0)[split.labels] / limits.grain
            )
            point = np.argmax(costs / rng.exponential(size=len(costs)))
            if not len(new := np.setdiff1d(near[point], sites)):
                return split
            new = new[self._opened(split.least, new).argmin()]
            sites, potentials = np.append(sites, new), np.append(potentials, 0.0)
        if closing:
            room = limits.capacity[sites]
            spare = np.flatnonzero(room.sum() - room[: len(sites) - opening] >= self._needed)
            if not len(spare := spare[spare >= fixed]) or len(sites) == 1:
                return split
            kept = np.arange(len(sites)) != rng.choice(spare)
            sites, potentials = sites[kept], potentials[kept]
        return self.split_at(sites, potentials)

    def _moves(
        self, split: Split, center: int, closing: bool, allowance: float = 0.0, count: int = 0
    ) -> list[tuple[Array, Array]]:
        """New choices about a center, with their potentials, the most promising first."""
        limits, sites, free = self._limits, split.placement.sites, self._layout.tariff.free
        p, members = len(sites), np.flatnonzero(split.labels == center)
        offered = self._offered(split, members, self._context.rng.random() < self._core_chance)
        second = self._second(split)
        loads = np.where(split.potentials > 0, limits.capacity[sites], limits.floor)
        losses = np.bincount(split.labels, second - split.least, p)[:p]
        losses = losses + split.potentials * loads / limits.grain - limits.opening[sites]
        losses[: self._layout.fixed] = math.inf
        # Each move closes up to two centers and opens up to two of the offered sites.
        k, room = len(offered), limits.capacity[offered]
        slack = limits.capacity[sites].sum() - self._needed
        moves: list[tuple[Array, ...]] = []

        def offer(change: Array, *columns: Array | int) -> None:
            moves.append(np.broadcast_arrays(change, *columns))

        each = np.arange(k)
        if free:
            offer(self._opened(split.least, offered), -1, -1, each, -1)
        if closing:
            without = split.least.copy()
            without[members] = second[members]
            gains, lack = self._opened(without, offered), limits.capacity[sites[center]] - slack
            fits = np.flatnonzero(room >= lack)
            offer(losses[center] + gains[fits], center, -1, fits, -1)
            if free and lack <= 0 and p > 1:
                offer(losses[[center]], center, -1, -1, -1)
            if free:
                small = np.flatnonzero(room < lack)
                one, other = np.nonzero(np.tril(room[small, None] + room[small] >= lack, -1))
                one, other = small[one], small[other]
                offer(losses[center] + gains[one] + gains[other], center, -1, one, other)
                idle = np.flatnonzero((losses < 0) & (np.arange(p) != center))
                also, new = np.nonzero(room >= lack + limits.capacity[sites[idle], None])
                offer(losses[center] + losses[idle[also]] + gains[new], center, idle[also], new, -1)
        if not moves:
            return []
        change, *columns = map(np.concatenate, zip(*moves, strict=True))
        rank = change
        if self._reduced is not None:
            shut, new = np.append(self._reduced[sites], 0), np.append(self._reduced[offered], 0)
            guess = new[columns[2]] + new[columns[3]] - shut[columns[0]] - shut[columns[1]]
            rank = (1 - MOVES.trust) * change + MOVES.trust * guess
        hopeful = np.flatnonzero(change < allowance - LEAST_GAIN * split.cost)
        count, found = count or MOVES.tried, []
        for move in hopeful[np.argsort(rank[hopeful])[: 4 * count]]:
            kept = np.ones(p + 1, np.bool_)
            kept[[columns[0][move], columns[1][move]]] = False
            added = offered[[at[move] for at in columns[2:] if at[move] >= 0]]
            own = np.append(sites[kept[:p]], added)
            known = self.costs.get(choice_of(own, self._layout.fixed), -math.inf)
            if known < split.cost * (1 - LEAST_GAIN) + allowance:
                start = np.full(len(added), split.potentials[center])
                found.append((own, np.append(split.potentials[kept[:p]], start)))
            if len(found) == count:
                break
        return found

    def _second(self, split: Split) -> Array:
        lone = len(split.potentials) == 1 and self._limits.unserved == math.inf
        return split.least + self._limits.barred if lone else split.second

    def _opened(self, multipliers: Array, sites: Array) -> Array:
        reduced = self._pricing.price(multipliers, sites, self._context)[0]
        return reduced + self._limits.opening[sites]

    def _offered(self, split: Split, members: Array, core: bool = True) -> Array:
        """The core, and the sites near some of a center's members and near some other points."""
        layout, rng, sites = self._layout, self._context.rng, split.placement.sites
        free = np.zeros(len(layout.site_ids), np.bool_)
        free[self._core] = core
        if len(self._core) < len(free) or not core:
            assert layout.near_sites is not None
            price = split.potentials[split.labels[members]] / self._limits.grain
            costs = (split.least[members] - price * self._limits.demand[members]).clip(0)
            weights = layout.space.weights[members]
            draws = np.sqrt(weights * costs) / rng.exponential(size=len(members))
            distances = np.divide(
                costs, weights, out=np.full_like(costs, np.inf), where=weights > 0
            )
            points = np.r_[np.argsort(distances)[: MOVES.near], np.argsort(draws)[-MOVES.far :]]
            free[
                layout.near_sites[members[points], : 1 if layout.space.sites_are_points else None]
            ] = True
            own = layout.near_sites[members, 0]
            free[
                own[np.argsort(self._rates[own] * rng.uniform(1, 1.3, len(own)))[: self._bargains]]
            ] = True
            # A point that is larger than a site needs several near it.
            large = self._limits.demand > self._limits.capacity[sites].mean() / 2
            free[layout.near_sites[large & self._limits.split]] = True
        free[sites] = False
        return np.flatnonzero(free & (self._limits.capacity >= self._limits.floor))


def stirred(before: Split, after: Split) -> set[int]:
    """The sites that gain or lose a point, or are new."""
    old, new = (np.append(one.placement.sites, NO_SITE) for one in (before, after))
    here, there = old[before.labels], new[after.labels]
    moved = here != there
    return {*here[moved].tolist(), *there[moved].tolist(), *{*new.tolist()} - {*old.tolist()}}
