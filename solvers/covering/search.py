"""Driving the search by weighting, on lists of the points that each site covers."""

from functools import partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, run_kernel, slices
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout
from locant.solvers.core.sampled_sites import sampled_sites
from locant.solvers.kernels import indexset
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.tariff import Tariff
from locant.solvers.kernels.weighting import Lists, cover, list_by_point, new_weighting, open_sites
from locant.solvers.lagrangian.pricing import Pricing

MOST_PAIRS = 12_000_000  # beyond that, only some of the sites are listed
MOST_COMPARED = 2e9  # coordinates in listing, where there is no tree
PROBED = 40  # sites, to estimate the pairs
LEAST_PRICE = 1e-9  # of the highest: the search divides by it


class Covering:
    """Each point wants a center within its `limits` (n,), a key; -1 if it wants none.

    `own` (n,) is a site that covers it. `complete` says whether all the sites are listed.
    """

    def __init__(
        self, layout: Layout, limits: Array, own: Array, centers: Array, context: Context
    ) -> None:
        n, space, self.fixed = len(limits), layout.space, layout.fixed
        self.needed, ones = limits >= 0, frozen(np.ones(n))
        tariff = Tariff(ones[:0], False, 0.0, np.inf, 0.0, frozen(limits), ones)
        pricing = Pricing(layout._replace(tariff=tariff, limits=None))
        wanted, m = self.needed.astype(np.float64), len(layout.site_ids)
        probes = context.rng.integers(m, size=PROBED)
        size = 1 - pricing.price(wanted, probes, context)[0].mean()
        count = int(MOST_PAIRS / size) if space.points.size else m
        if space.points.size and not space.tree.depth:
            count = min(count, int(MOST_COMPARED / space.points.size))
        sites = sampled_sites(layout, centers, max(count, PROBED), context)
        while True:
            self.sites = np.concatenate(
                [layout.fixed_sites, np.setdiff1d(sites, layout.fixed_sites)]
            )
            pairs = pricing.price(wanted, self.sites, context, listing=True)[1]
            counts = np.bincount(pairs.point, minlength=n)
            missed = np.setdiff1d(own[self.needed & (counts == 0)], sites)
            if not len(missed):
                break
            sites = np.union1d(sites, missed)
        self.complete = len(sites) == m
        self.possible = bool(counts[self.needed].all())
        first = np.append(0, np.cumsum(counts))
        self.lists = Lists(pairs.start, pairs.point, first, np.empty_like(pairs.point))
        ends = first.copy()
        for start, stop in slices(len(sites), 2 * len(pairs.point) // len(sites), context):
            list_by_point(self.lists, ends, start, stop)
        self._place = np.full(m, -1)
        self._place[self.sites] = np.arange(len(sites))

    def start(self, centers: Array, prices: Array, weights: Array, context: Context) -> None:
        """At some listed sites, with the `prices` (m,) of all and whole `weights` (n,)."""
        check_time(context)
        self._unit = float(prices.max()) or 1.0
        price = np.maximum(prices[self.sites] / self._unit, LEAST_PRICE)
        self._state = state = new_weighting(self.fixed, price, weights, new_chance(context.rng))
        wanted = np.flatnonzero(self.needed)
        state.uncovered[:] = 0
        state.uncovered[0, : len(wanted)], state.uncovered[0, -1] = wanted, len(wanted)
        state.uncovered[1, wanted] = np.arange(1, len(wanted) + 1)
        open_sites(self.lists, state, np.union1d(self._place[centers], np.arange(self.fixed)))

    def search(self, budget: float, steps: int, context: Context) -> bool:
        """Whether it finds a cover within `budget`, before it has made `steps` in all."""
        state, budget = self._state, budget / self._unit
        state.progress["cost"] = state.price[self._opened].sum()  # without what rounding has added
        ended = self.possible and run_kernel(
            partial(cover, self.lists, state, budget, steps), context
        )
        return ended and indexset.is_empty(state.uncovered) and state.progress["cost"][0] <= budget

    @property
    def centers(self) -> Array:
        """The fixed come first."""
        return self.sites[np.sort(self._opened)]

    @property
    def weights(self) -> Array:
        return self._state.point["weight"].copy()

    @property
    def steps(self) -> int:
        return int(self._state.progress["step"][0])

    @property
    def _opened(self) -> Array:
        return self._state.opened[0, : self._state.opened[0, -1]]
