"""Driving the search by weighting.

Where a few centers cover many points, those at the edges decide. A point then has the weight 0,
and is in no list, until some cover of the others has missed it.
"""

from functools import partial
from operator import itemgetter

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import run_kernel
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.layout import Layout
from locant.solvers.core.sampled_sites import sampled_sites
from locant.solvers.core.starts import evenly_spread
from locant.solvers.covering.lists import Listing, missed_by
from locant.solvers.kernels import indexset
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.weighting import cover, new_weighting, open_sites

# Points join one by one if there are over max(a, bp) a center. With more centers, too many rounds
# pass before all their edges are known.
LARGE_CLUSTER = (300, 60)
NET = 100  # points a center that are then listed from the start
GROWTH = 0.1  # the share by which they grow, beyond one for each center
SITES_A_CENTER, LEAST_LISTED = 100, 500  # few, since the lists are often made anew
SITES_A_STEP = 10  # listing this many takes as long as a step
LEAST_PRICE = 1e-9  # of the highest: the search divides by it


def first_weights(layout: Layout, p: int, context: Context) -> Array:
    """For about p centers. Of many points, an even net is listed."""
    n = len(layout.point_ids)
    if n <= max(LARGE_CLUSTER[0], LARGE_CLUSTER[1] * p) * p:
        return np.ones(n, np.int64)
    weights = np.zeros(n, np.int64)
    if layout.space.tree.depth:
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
        self.steps = 0  # with what listing counts as
        self._start(centers, weights, context)

    def search(self, budget: float, steps: int, context: Context) -> bool:
        """Whether it finds a cover within `budget`, before it has made `steps` in all."""
        while self._covers_listed(budget / self._unit, steps, context):
            if self._lists_all:
                return True
            weights, centers = self.weights, self.centers
            nearest = nearest_of(self._layout, centers, context)
            self.nearest_miss = min(
                self.nearest_miss, (nearest[1].max(), centers), key=itemgetter(0)
            )
            count = int(GROWTH * np.count_nonzero(weights)) + 1
            if not len(missed := missed_by(nearest, self._limits, count, context)):
                return True
            weights[missed] = np.maximum(weights[missed], 1)
            self._start(centers, weights, context, nearest)
        return False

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
        listing = Listing(layout, self._limits, np.flatnonzero(wanted & (weights > 0)))
        count, lists_all = (
            listing.affordable(context),
            len(listing.rows) == np.count_nonzero(wanted),
        )
        if not lists_all:
            count = min(count, SITES_A_CENTER * len(centers) + LEAST_LISTED)
        sites = sampled_sites(layout, centers, self._own, count, context, nearest)
        self._sites, self._lists = listing.both_ways(sites, self._own, context)
        self._rows, self._weights, self._lists_all = listing.rows, weights, lists_all
        self._possible = bool(np.diff(self._lists.first).all())
        price, chance = self._prices[self._sites], new_chance(context.rng)
        self._state = new_weighting(
            layout.fixed, self._lists_all, price, self._weights[self._rows], chance
        )
        opened = np.isin(self._sites, centers) | (np.arange(len(price)) < layout.fixed)
        open_sites(self._lists, self._state, np.flatnonzero(opened))
        self.listing_steps = len(price) // SITES_A_STEP + 10
        self.steps += self.listing_steps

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
