"""Driving the search by weighting.

Where a few centers cover many points, those at the edges decide. A point then has the weight 0,
and is in no list, until some cover of the others has missed it.
"""

from functools import partial
from operator import itemgetter

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, run_kernel
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.graphs import is_slow
from locant.solvers.core.layout import Layout
from locant.solvers.core.sampled_sites import sampled_sites
from locant.solvers.core.starts import evenly_spread
from locant.solvers.covering.lists import Listing, both_ways, by_balls, missed_by
from locant.solvers.kernels import indexset
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.graph import count_nodes
from locant.solvers.kernels.weighting import cover, new_weighting, open_sites
from locant.solvers.lagrangian.lagrangian_params import count_for

# Points join one by one if there are over max(a, bp) a center. With more centers, too many rounds
# pass before all their edges are known.
LARGE_CLUSTER = (300, 60)
# On roads, dead ends decide a cover. So there they join one by one from this cluster size on. Roads
# have 2 arcs a node with their bends, and up to 3 without; a lattice has 4 or more.
ROAD_CLUSTER, ROAD_ARCS = 25, 3.2
NET = 100  # points a center that are then listed from the start
GROWTH = 0.1  # the share by which they grow, beyond one for each center
SITES_A_CENTER, LEAST_LISTED = 100, 500  # few, since the lists are often made anew
SOON = (4, 100)  # 4p + 100 steps, within which a descent must find its next cover
SITES_A_STEP = 10  # listing this many takes as long as a step
MOST_IN_BALLS = 24_000_000  # nodes. Beyond that, the third of least weight leave the lists.
LEAST_PRICE = 1e-9  # of the highest: the search divides by it


def first_weights(layout: Layout, centers: Array, context: Context) -> Array:
    """Of many points, an even net is listed; or on roads, where the ends of lanes decide a cover,
    each center's farthest."""
    n, p, graph = len(layout.point_ids), len(centers), layout.space.graph
    weights, few = np.zeros(n, np.int64), n <= max(LARGE_CLUSTER[0], LARGE_CLUSTER[1] * p) * p
    if graph and len(graph.inward.node) < ROAD_ARCS * count_nodes(graph):
        few &= not is_slow(layout, p) or n <= ROAD_CLUSTER * p
    if few:
        weights[:] = 1
    elif graph:
        weights[missed_by(nearest_of(layout, centers, context), np.zeros(n), 0, context)] = 1
    elif layout.space.tree.depth:
        weights[evenly_spread(layout, NET * p, context)] = 1
    return weights


class Covering:
    """`limits` (n,) are as in `lists`, `own` (n,) has a site within each, and `prices` is (m,)."""

    def __init__(
        self,
        layout: Layout,
        limits: Array,
        own: Array,
        prices: Array,
        centers: Array,
        weights: Array,
        context: Context,
    ) -> None:
        self._layout, self._limits, self._own = layout, limits, own
        self._unit = float(prices.max()) or 1.0
        self._prices = np.maximum(prices / self._unit, LEAST_PRICE)
        self.nearest_miss = (np.inf, centers)  # of the covers of the listed: the least longest key
        self.steps = self.listings = self._begun = 0
        self._start(centers, weights, context)

    def search(self, budget: float, steps: int, context: Context, descend: bool = False) -> bool:
        """Whether it finds a cover within `budget`, in `steps` since it last listed more.

        To `descend`, it first covers the listed points as cheaply as it soon can, and spends more
        only as the others call for it. That spares a look at all the points for each site less.
        """
        budget /= self._unit
        level = self._lowest(budget, context) if descend and not self._lists_all else budget
        while True:
            raised = float(self._state.price[self._opened].mean()) if level < budget else 0.0
            while level < budget and not self._covers_listed(level, self._soon, context):
                check_time(context)
                level, raised = level + raised, 2 * raised
            if level >= budget and not self._covers_listed(budget, self._begun + steps, context):
                return False
            if self._lists_all:
                return True
            weights, centers = self.weights, self.centers
            nearest = nearest_of(self._layout, centers, context)
            self.nearest_miss = min(
                self.nearest_miss, (nearest[1].max(), centers), key=itemgetter(0)
            )
            count = int(GROWTH * np.count_nonzero(weights)) + 1
            if self._by_balls:  # each costs a search; but without any, a one-way road is endless
                count = min(count, len(np.unique(nearest[0][nearest[1] > self._limits])) + 10)
            if not len(missed := missed_by(nearest, self._limits, count, context)):
                return True
            if self._by_balls and self._in_balls > MOST_IN_BALLS:
                listed = context.rng.permutation(self._rows)
                weights[listed[np.argsort(weights[listed], kind="stable")[: len(listed) // 3]]] = 0
            weights[missed] = np.maximum(weights[missed], 1)
            self._start(centers, weights, context, nearest)
            self._begun = self.steps

    def _lowest(self, budget: float, context: Context) -> float:
        """The cost of a cover of the listed points, at which the search is left."""
        level, centers = budget, self.centers
        while self._covers_listed(level * (1 - 1e-9), self._soon, context):
            level, centers = float(self._state.progress["cost"][0]), self.centers
        self._open(centers, self.weights, context)
        return min(level * (1 + 1e-9), budget)

    @property
    def _soon(self) -> int:
        return self.steps + count_for(SOON, len(self._opened))

    @property
    def centers(self) -> Array:
        """The fixed come first."""
        return self._sites[np.sort(self._opened)]

    @property
    def weights(self) -> Array:
        self._weights[self._rows] = self._state.point["weight"]
        return self._weights.copy()

    def _start(
        self,
        centers: Array,
        weights: Array,
        context: Context,
        nearest: tuple[Array, Array] | None = None,
    ) -> None:
        layout, wanted, weights = self._layout, self._limits >= 0, weights.copy()
        if not weights[wanted].any():
            weights[wanted.argmax()] = 1
        rows = np.flatnonzero(wanted & (weights > 0))
        self._weights, self._lists_all = weights, len(rows) == np.count_nonzero(wanted)
        self._by_balls = bool(layout.space.graph) and len(rows) < len(self._prices)
        if self._by_balls:
            found = by_balls(layout, self._limits, rows, self._prices, centers, context)
            self._sites, pairs, self._in_balls = found
            self._lists = both_ways(pairs, len(rows), context)
        else:
            listing = Listing(layout, self._limits, rows)
            count, rows = listing.affordable(context), listing.rows
            if not self._lists_all:
                count = min(count, SITES_A_CENTER * len(centers) + LEAST_LISTED)
            sites = sampled_sites(layout, centers, self._own, count, context, nearest)
            self._sites, self._lists = listing.both_ways(sites, self._own, context)
        self._rows = rows
        self._possible = bool(np.diff(self._lists.first).all())
        self._open(centers, weights, context)
        self.listing_steps = len(self._sites) // SITES_A_STEP + 10
        self.listings += 1

    def _open(self, centers: Array, weights: Array, context: Context) -> None:
        price, fixed = self._prices[self._sites], self._layout.fixed
        self._state = new_weighting(
            fixed, self._lists_all, price, weights[self._rows], new_chance(context.rng)
        )
        opened = np.isin(self._sites, centers) | (np.arange(len(price)) < fixed)
        open_sites(self._lists, self._state, np.flatnonzero(opened))

    def _covers_listed(self, budget: float, steps: int, context: Context) -> bool:
        state, progress = self._state, self._state.progress
        progress["cost"] = state.price[self._opened].sum()  # without what rounding has added
        before = int(progress["step"][0])
        step = partial(cover, self._lists, state, budget, before + steps - self.steps)
        ended = self._possible and run_kernel(step, context)
        self.steps += int(progress["step"][0]) - before
        return ended and indexset.is_empty(state.uncovered) and progress["cost"][0] <= budget

    @property
    def _opened(self) -> Array:
        return self._state.opened[0, : self._state.opened[0, -1]]
