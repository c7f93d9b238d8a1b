"""Every point's cost from every center, for centers that stand still, and parts of that problem."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.potentials import option_costs
from locant.solvers.capacitated.shares import Split
from locant.solvers.core.context import Context
from locant.solvers.kernels.bins import LEEWAY
from locant.solvers.kernels.subsets import Assigning

TIED_PAIRS = 2  # a center: so many pairs count as close to a border
BETWEEN = 0.3  # λ is guessed this far from a point's least priced cost to its second
DEAREST = 1e7  # units; a pair that is barred counts for no more


class CostTable:
    """`costs` and `reduced` are (n, p). The second is beyond the `split`'s, at its `prices`."""

    def __init__(self, allocation: Allocation, split: Split, context: Context) -> None:
        self.limits, self.demand = allocation.limits, allocation.limits.demand
        n, p = len(self.demand), len(allocation.bins.site)
        self.p, self._capacity = p, allocation.bins.bin["capacity"].copy()
        self.prices = np.append(split.potentials, 0.0)[:p] / self.limits.mean_demand
        everyone = np.tile(np.arange(p, dtype=np.uint32), (n, 1))
        self.costs = option_costs(allocation, context, everyone)
        priced = self.costs + self.demand[:, None] * self.prices
        self._least = priced[np.arange(n), split.labels]
        self.reduced = (priced - self._least[:, None]).clip(0)
        self.reduced[self.demand == 0] = math.inf  # these are where they belong

    def reduced_cost_of(self, pairs: float) -> float:
        """That so many pairs have at most, besides each point's own. It is above 0."""
        values = self.reduced[self.reduced < self.limits.barred / 2]
        rank = min(int(np.count_nonzero(self.demand) + pairs), len(values) - 1)
        value = np.partition(values, rank)[rank] if len(values) else 0.0
        return float(value or values[values > 0].min(initial=values.max(initial=0.0) or 1.0))

    def neighbours(self, labels: Array, count: int, rng: np.random.Generator) -> Array:
        """Some centers, each of which shares a border with those before it."""
        if self.p <= count:
            return np.arange(self.p)
        ties, scale = np.zeros((self.p, self.p)), self.reduced_cost_of(TIED_PAIRS * self.p)
        np.add.at(ties, labels, (scale / (scale + self.reduced)) ** 2)
        ties, chosen = (ties + ties.T) * rng.uniform(1, 2, ties.shape), [int(rng.integers(self.p))]
        while len(chosen) < count:
            pull = ties[chosen].sum(axis=0)
            pull[chosen] = -1.0
            chosen.append(int(pull.argmax()))
        return np.array(chosen)

    def among(self, labels: Array, points: Array, centers: Array) -> Assigning:
        """The problem of some points and centers. The other points keep their `labels`."""
        others, demand = np.delete(np.arange(len(labels)), points), self.demand[points]
        held = np.bincount(labels[others], self.demand[others], self.p)
        floors = self.limits.floor * (self._capacity < math.inf)
        most = (self._capacity * (1 + LEEWAY / 2) - held)[centers].clip(max=2 * demand.sum())
        least = (floors * (1 - LEEWAY / 2) - held)[centers]
        # What the other centers cannot take, this one must.
        least = np.maximum(least, most - (most.sum() - demand.sum()) - LEEWAY * most.sum())
        costs = np.ascontiguousarray(self.costs[np.ix_(points, centers)])
        return Assigning(demand, costs, least, most)

    def scaled(
        self, labels: Array, points: Array, centers: Array
    ) -> tuple[Assigning, Array, float]:
        """`among`, with costs from the least of each point up; a guess at λ; and their unit."""
        problem = self.among(labels, points, centers)
        first, second = np.sort(self.reduced[np.ix_(points, centers)], axis=1).T[:2]
        gaps, least = second - first, problem.costs.min(axis=1)
        usual = gaps[(gaps > 0) & (gaps < self.limits.barred / 2)]
        unit = float(np.median(usual)) if len(usual) else self.reduced_cost_of(0)
        guess = self._least[points] + first + BETWEEN * gaps.clip(max=3 * unit) - least
        costs = ((problem.costs - least[:, None]) / unit).clip(max=DEAREST)
        return problem._replace(costs=costs), (guess / unit).clip(-DEAREST, DEAREST), unit
