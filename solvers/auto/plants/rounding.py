"""Making a split allocation whole, with the centers where they stand."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.plants.parameters import ROUNDING
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.potentials import option_costs
from locant.solvers.capacitated.shares import split_among
from locant.solvers.core.clock import optional, slices
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Placement
from locant.solvers.core.proof import proving_bound
from locant.solvers.kernels.bins import LEEWAY
from locant.solvers.kernels.exchanges import CENTER, Exchange, exchange
from locant.solvers.kernels.subsets import MOST_POINTS, Assigning
from locant.solvers.mip.whole_demands import least_cost_labels


class Rounding:
    """`best` is the cheapest whole allocation so far; `settled`, that none is worth seeking."""

    def __init__(self, packing: Packing, sites: Array, context: Context) -> None:
        self._packing, self._context, self._limits = packing, context, packing.limits
        self._at = (sites, packing.layout.space.sites[sites])
        self.split = split_among(packing.stand(*self._at), context)
        self.best = packing.present()
        self.settled = self._limits.split or self.split.cost >= self.best.cost * (1 - 1e-12)
        self._prices = packing.bins.bin["potential"] / self._limits.grain
        self._capacity = packing.bins.bin["capacity"].copy()
        n, p = len(self.best.labels), len(self._prices)
        self._tabulated = n * p <= ROUNDING.most_costs and self._limits.most >= n
        self._tabulated |= packing.equal_demands and n * p <= ROUNDING.most_costs
        if self._tabulated and not self.settled:
            everyone = np.tile(np.arange(p, dtype=np.uint32), (n, 1))
            self._costs = option_costs(packing, context, everyone)
            self._reduced = self._costs + self._limits.demand[:, None] * self._prices
            self._reduced -= self.split.least[:, None]
            self._reduced[self._limits.demand == 0] = math.inf

    def offer(self, found: Placement) -> None:
        """Of the same sites, in the same order."""
        self.best = min(self.best, found, key=lambda one: one.cost)

    def anneal(self, sweeps: int) -> Placement:
        packing, context = self._packing, self._context
        if self._tabulated and not self.settled:
            self._exchange(sweeps)
        if not self.settled and (self.best.cost == math.inf or not self._tabulated):
            packing.place(*self._at, self.best.labels)
            packing.bins.bin["potential"] = self._prices * self._limits.grain
            packing.list_options()
            packing.penalise_by_potentials()
            found = packing.anneal(np.empty(0), context, moving=False)
            self.offer(found)
        return self.best

    def screen(self, cutoff: float, effort: int) -> Placement:
        """Quickly. Only a solution below `cutoff` is of use."""
        if self._limits.split:
            return self.split.placement
        self.anneal(ROUNDING.quick_sweeps)
        return self.solve(cutoff, ROUNDING.work << effort) if self._is_small else self.best

    @property
    def _is_small(self) -> bool:
        n, p = np.count_nonzero(self._limits.demand), len(self._prices)
        return n <= min(ROUNDING.most_solved, ROUNDING.small_cluster * p) and p <= ROUNDING.most_centers

    def improve(self, cutoff: float, effort: int) -> Placement:
        """With more `effort`, from 0 to 3. Only a solution below `cutoff` is of use."""
        if self._is_small:
            self.solve(cutoff, ROUNDING.work << (1 + effort))
        self.anneal(ROUNDING.sweeps << effort)
        if not self._is_small and self.best.cost > (1 + ROUNDING.close[effort]) * self.split.cost:
            for _ in range(ROUNDING.parts[effort]):
                self.solve(cutoff, ROUNDING.work)
        return self.best

    def solve(self, cutoff: float, work: int) -> Placement:
        """Seek the best below `cutoff`: among all the points, or some that are near a border."""
        if self.settled or not self._tabulated:
            return self.best
        reduced, labels, rng = self._reduced, self.best.labels, self._context.rng
        points, centers = np.flatnonzero(self._limits.demand), np.arange(len(self._prices))
        every = self._is_small
        if not every and self.best.cost == math.inf:
            return self.best
        if not every:
            centers = self._neighbours()
            points = points[np.isin(labels[points], centers)]
            others = np.where(centers == labels[points, None], np.inf, reduced[np.ix_(points, centers)])
            keys = others.min(axis=1) * rng.uniform(1, 2, len(points))
            points = points[np.argsort(keys)[: min(ROUNDING.solved_a_center * len(centers), MOST_POINTS)]]
        if len(points) < 2 or len(centers) < 2:
            return self.best
        problem, own = self._among(points, centers), np.sort(reduced[np.ix_(points, centers)], axis=1)
        gaps = own[:, 1] - own[:, 0]
        unit = float(np.median(usual)) if len(usual := gaps[(gaps > 0) & (gaps < self._limits.barred / 2)]) else 1.0
        least = problem.costs.min(axis=1)
        guess = self.split.least[points] + own[:, 0] + 0.3 * gaps.clip(max=3 * unit) - least
        held = self._costs[np.arange(len(labels)), labels]
        held[points] = least
        rest = held.sum() + self._packing.opening_cost(self._at[0])
        cutoff = min(cutoff, self.best.cost, self._limits.barred / 2) if every else self.best.cost
        enough = proving_bound(self._packing.layout, cutoff)
        problem = problem._replace(costs=((problem.costs - least[:, None]) / unit).clip(max=1e7))
        with optional(self._context):
            found, done = least_cost_labels(
                problem, guess / unit, (enough - rest) / unit, (cutoff - enough) / unit, work, self._context
            )
            self.settled = done and every
            if found is not None:
                self._relabel(points, centers[found])
        return self.best

    def _neighbours(self) -> Array:
        """Some centers, each of which has points that could go to those before it."""
        labels, p, rng = self.best.labels, len(self._prices), self._context.rng
        if p <= ROUNDING.neighbours:
            return np.arange(p)
        ties = np.zeros((p, p))
        np.add.at(ties, labels, 1 / (1 + self._reduced.clip(0) / self._scale()) ** 2)
        ties, chosen = (ties + ties.T) * rng.uniform(1, 2, (p, p)), [int(rng.integers(p))]
        while len(chosen) < ROUNDING.neighbours:
            pull = ties[chosen].sum(axis=0)
            pull[chosen] = -1.0
            chosen.append(int(pull.argmax()))
        return np.array(chosen)

    def _reduced_cost_at(self, pairs_a_center: float) -> float:
        """Beyond each point's best pair."""
        values = self._reduced[self._reduced < self._limits.barred / 2]
        rank = np.count_nonzero(self._limits.demand) + int(pairs_a_center * len(self._prices))
        rank = min(rank, len(values) - 1)
        return float(np.partition(values, rank)[rank]) if len(values) else 0.0

    def _scale(self) -> float:
        some = self._reduced_cost_at(ROUNDING.scale_rank)
        return max(some, 1e-3 * self._reduced_cost_at(ROUNDING.pairs), 1e-12 * self.split.least.max(), 1e-200)

    def _among(self, points: Array, centers: Array) -> Assigning:
        """The others stay where they are in `best`."""
        limits, others = self._limits, np.delete(np.arange(len(self._costs)), points)
        held = np.bincount(self.best.labels[others], limits.demand[others], len(self._prices))
        demand, floors = limits.demand[points], limits.floor * (self._capacity < math.inf)
        most = (self._capacity * (1 + LEEWAY / 2) - held)[centers].clip(max=2 * demand.sum())
        least = (floors * (1 - LEEWAY / 2) - held)[centers]
        # What the other centers cannot take, this one must.
        least = np.maximum(least, most - (most.sum() - demand.sum()) - LEEWAY * most.sum())
        return Assigning(demand, np.ascontiguousarray(self._costs[np.ix_(points, centers)]), least, most)

    def _exchange(self, sweeps: int) -> None:
        reduced, labels, context = self._reduced, self.best.labels, self._context
        p, scale = len(self._prices), self._scale()
        usable = reduced <= self._reduced_cost_at(ROUNDING.pairs * context.rng.uniform(1, 2.5))
        usable[np.arange(len(labels)), labels] = True
        if not len(points := np.flatnonzero(usable.sum(axis=1) > 1)):
            return
        problem, usable, own = self._among(points, np.arange(p)), usable[points], labels[points]
        center, grain = np.zeros(p, CENTER), float(problem.demand.mean())
        center["high"], center["penalty"] = problem.most, np.abs(self._prices) + scale / grain
        center["low"] = problem.least if self._limits.floor else -math.inf
        ranks = np.arange(4) % usable.sum(axis=1, keepdims=True)
        options = np.take_along_axis(np.argsort(reduced[points], axis=1), ranks, 1)
        pairs, options = (np.ascontiguousarray(a, np.uint32) for a in (np.argwhere(usable), options))
        scratch = (np.empty((p, len(points)), np.uint32), own.copy(), center)
        best = (own.copy(), np.full(1, math.inf))
        state = Exchange(*problem[:2], pairs, options, own, *scratch, *best, self._packing.search.chance)
        temperatures = scale * np.geomspace(*ROUNDING.temperatures, sweeps)
        moves, step = ROUNDING.moves * len(pairs), ROUNDING.step * grain
        rates = (math.exp(ROUNDING.growth), math.exp(-ROUNDING.growth * ROUNDING.broken / p))
        with optional(context):
            for first, last in slices(sweeps, 3 * moves, context):
                exchange(state, temperatures[first:last], moves, *rates, step)
            for first, last in slices((sweeps // 5 + 20) * (best[1][0] == math.inf), 3 * moves, context):
                exchange(state, np.full(last - first, temperatures[-1]), moves, 1.3, 1.0, step)
        if state.best_cost[0] < math.inf:
            self._relabel(points, state.best_label)

    def _relabel(self, points: Array, own: Array) -> None:
        labels = self.best.labels.copy()
        labels[points] = own
        self.offer(self._packing.load(*self._at, labels).present())


def warm_up() -> None:
    """A trial on a toy may have no need of some kernels."""
    costs, context = np.array([[0.0, 1.0], [0.0, 2.0]]), Context(np.random.SeedSequence(0))
    least_cost_labels(Assigning(np.ones(2), costs, np.zeros(2), np.ones(2)), np.ones(2), 9.0, 0.1, 999, context)
