"""Making a split allocation whole, with the centers where they stand."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.cost_table import CostTable
from locant.solvers.capacitated.exchanging import exchanged
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.shares import Split, split_among, with_large_whole
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Placement
from locant.solvers.core.proof import proving_bound
from locant.solvers.mip.whole_demands import least_cost_labels

# The most points times centers in a table of costs. With more, sweeps do the work.
MOST_COSTS = 2_000_000
# All the points are dealt exactly up to this many, this many a center, and this many centers.
MOST_SOLVED = 110
SMALL_CLUSTER = 9
MOST_CENTERS = 24
# Otherwise a part is: this many neighbouring centers, and this many points for each.
NEIGHBOURS = 12
SOLVED_A_CENTER = 7
# Such parts are solved if whole demands cost this share more than split ones, a sixth of it for
# each step of effort.
CLOSE = 2e-3
# None are in clusters of more points than this, where annealing comes as close.
MOST_A_CENTER = 60
# The work of an exact search, about 3 ns each. It doubles with effort.
WORK = 15_000_000
# Temperatures of a quick annealing. A longer one has twice as many, doubled with effort.
SWEEPS = 200
# The pairs of least reduced cost that it uses: for each center, or as a share of the points.
PAIRS = 10
MOVING = 0.03
# If it finds nothing within the limits, it tries this often with three times as many.
RETRIES = 2


class Rounding:
    """`best` is the cheapest whole allocation so far; `settled` says that no other is of use.

    Of use is only a solution below a `cutoff`. The `effort` goes from 0 to 3.
    """

    def __init__(
        self,
        packing: Packing,
        sites: Array,
        context: Context,
        positions: Array | None = None,
        split: Split | None = None,
    ) -> None:
        """`split` is the allocation to those sites, if it is known."""
        self._packing, self._context, limits = packing, context, packing.limits
        self._at = (sites, packing.layout.space.sites[sites] if positions is None else positions)
        self.split = guide = split or split_among(packing.stand(*self._at), context)
        self.best = guide.placement
        if not limits.split:
            packing.stand(*self._at, guide.potentials)
            self.best = (packing.load(*self._at, guide.labels) if split else packing).present()
        self.settled = self.split.cost >= self.best.cost * (1 - 1e-12)
        n, p, count = len(guide.labels), len(packing.bins.site), np.count_nonzero(limits.demand)
        few = count <= min(MOST_SOLVED, SMALL_CLUSTER * p)
        self._is_small, self._table = few and p <= MOST_CENTERS, None
        if not (self.settled or self._is_small):
            guide = with_large_whole(packing, guide, context)
            self.best = packing.load(*self._at, guide.labels).present()
        self._potentials = guide.potentials
        by_loads = limits.most >= n or packing.equal_demands
        if n * p <= MOST_COSTS and by_loads and not self.settled:
            self._table = CostTable(packing, guide, context)

    def screen(self, cutoff: float, effort: int) -> Placement:
        """A first solution, quickly."""
        self._anneal(SWEEPS)
        if self._is_small:
            self._solve_all(cutoff, WORK << effort)
        return self.best

    def improve(self, start: Placement, cutoff: float, effort: int) -> Placement:
        """`start` is an earlier solution with the same centers."""
        if self._is_small:
            self._offer(start)
            self._solve_all(cutoff, WORK << (1 + effort))
        self._anneal(SWEEPS << (1 + effort))
        self._offer(start)
        coarse = len(start.labels) <= MOST_A_CENTER * len(start.sites)
        if coarse and (1 + CLOSE / 6**effort) * self.split.cost < self.best.cost < math.inf:
            for _ in range(0 if self._is_small else max(effort, 1)):
                self._solve_part()
        return self.best

    def _anneal(self, sweeps: int) -> None:
        table, packing, context = self._table, self._packing, self._context
        if self.settled:
            return
        pairs = max(PAIRS * len(self._potentials), MOVING * len(self.best.labels))
        for retry in range(0 if table is None else 1 if self._is_small else 1 + RETRIES):
            if table and (not retry or self.best.cost == math.inf):
                self._relabel(exchanged(table, self.best.labels, pairs * 3**retry, sweeps, context))
        if self.best.cost == math.inf or table is None:
            if packing.is_listed:  # on a network, where a new list takes long
                packing.load(*self._at, self.best.labels).stand(
                    *self._at, self._potentials
                ).forget()
            else:
                packing.place(*self._at, self.best.labels).stand(*self._at, self._potentials)
                packing.list_options(held=True)
            packing.penalise_by_potentials()
            self._offer(packing.anneal(np.empty(0), context, moving=False))

    def _solve_all(self, cutoff: float, work: int) -> None:
        if self._table and not self.settled:
            points, centers = np.flatnonzero(self._table.demand), np.arange(self._table.p)
            cutoff = min(cutoff, self.best.cost, self._packing.limits.barred / 2)
            self.settled = self._solve(self._table, points, centers, cutoff, work)

    def _solve_part(self) -> None:
        """Some neighbouring centers, and their points that are nearest to a border."""
        if (table := self._table) is None:
            return
        labels, rng = self.best.labels, self._context.rng
        centers = table.neighbours(labels, NEIGHBOURS, rng)
        points = np.flatnonzero(np.isin(labels, centers) & (table.demand > 0))
        others = np.where(
            centers == labels[points, None], np.inf, table.reduced[points][:, centers]
        )
        keys = others.min(axis=1) * rng.uniform(1, 2, len(points))
        points = points[np.argsort(keys)[: SOLVED_A_CENTER * len(centers)]]
        self._solve(table, points, centers, self.best.cost, WORK)

    def _solve(
        self, table: CostTable, points: Array, centers: Array, cutoff: float, work: int
    ) -> bool:
        """Deal some points anew among some centers. Returns whether nothing better is left."""
        if len(points) < 2 or len(centers) < 2:
            return False
        packing, labels, done = self._packing, self.best.labels.copy(), False
        problem, guess, unit = table.scaled(labels, points, centers)
        held = table.costs[np.arange(len(labels)), labels]
        held[points] = table.costs[np.ix_(points, centers)].min(axis=1)
        enough = proving_bound(packing.layout, cutoff)
        most = enough - held.sum() - packing.opening_cost(self._at[0])
        with optional(self._context):
            limits = (most / unit, (cutoff - enough) / unit, work)
            found, done = least_cost_labels(problem, guess, *limits, self._context)
            if found is not None:
                labels[points] = centers[found]
                self._relabel(labels)
        return done

    def _relabel(self, labels: Array | None) -> None:
        if labels is not None:
            self._offer(self._packing.load(*self._at, labels).present())

    def _offer(self, found: Placement) -> None:
        self.best = min(self.best, found, key=lambda one: one.cost)
