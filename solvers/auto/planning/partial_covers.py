"""The cheapest sites that leave at most the weight U uncovered.

With F the cost of the sites and T the uncovered weight, each rate r gives a problem under a
tariff, min r F + T. Its solutions are tried, and a bound B on it shows that F >= (B - U) / r.
"""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.parameters import ROUNDS
from locant.solvers.auto.planning import siting
from locant.solvers.auto.planning.covers import least_opening
from locant.solvers.auto.planning.parameters import PROOF
from locant.solvers.auto.planning.small import for_a_proof, least_within, usable_pairs
from locant.solvers.auto.rounds import default_trials, effort_of
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import proving_bound
from locant.solvers.core.tariffs import (
    Prices,
    completed,
    nearest_of,
    nearest_sites,
    priced,
    with_own_sites,
)
from locant.solvers.local.swapping import Swapping

FIRST_FACTOR, LEAST_FACTOR = 4.0, 1.03  # by which r changes
MOST_RATES = 60  # that are tried at first: enough for weights of any spread


class PartialCover:
    """`sites` always cover enough."""

    def __init__(self, layout: Layout, prices: Prices, most: float, context: Context) -> None:
        self._layout, self._most, self._opening = layout, most, prices.opening
        self._prices = prices._replace(opening=np.zeros_like(prices.opening))  # they give T
        self._context, self.bound = context, least_opening(layout, prices.opening)
        own, keys = nearest_sites(layout, None)
        radius = min(prices.radius, np.max(prices.limit))
        limits = np.where(
            keys <= radius, radius, np.where(keys <= prices.limit, prices.limit, -1.0)
        )
        self.sites, self._rate = with_own_sites(layout, layout.fixed_sites, limits, own), 1.0
        context.report(self.cost)

    @property
    def cost(self) -> float:
        return float(self._opening[self.sites].sum())

    def solve(self, sites: Array, plan: range, nodes: int) -> None:
        """From some sites. 0 `nodes` are any number."""
        context, few = self._context, min(len(plan), default_trials(self._layout))
        with optional(context):
            self._offer(self.sites)
            self._find_rate(sites)
            for number in context.iterate(plan):
                if self.bound >= proving_bound(self._layout, self.cost):
                    return
                effort = effort_of(number, ROUNDS.most_effort)
                if np.ptp(self._opening) or number.bit_count() <= 1:
                    self._at_the_rate(effort)
                if not np.ptp(self._opening) and len(self.sites) > max(self._layout.fixed, 1):
                    self._with_one_less(effort)
                if number + 1 == few:
                    self._by_highs(nodes)

    def _find_rate(self, sites: Array) -> None:
        """Near the largest whose solution covers enough."""
        weights, factor, before = self._layout.space.weights, FIRST_FACTOR, None
        self._rate = weights.sum() / math.sqrt(len(weights)) / (self._opening.mean() or 1.0)
        for _ in range(MOST_RATES):
            sites = self._descended(self._rate, sites)
            enough = self._offer(sites)
            if factor < FIRST_FACTOR or before not in (None, enough):
                factor = math.sqrt(factor)
            if factor < LEAST_FACTOR or (
                enough and len(sites) <= max(self._layout.fixed, 1) and before
            ):
                return
            self._rate, before = self._rate * (factor if enough else 1 / factor), enough

    def _at_the_rate(self, effort: int) -> None:
        context, layout = self._context, self._at(self._rate)[0]
        start = Swapping(layout, self.sites, context=context).placement()
        best, bound = siting.trial(layout, start, effort, context.aside())
        self.bound = max(self.bound, (bound - self._most) / self._rate)
        sites, rate, factor = best.sites, self._rate, LEAST_FACTOR
        self._rate *= LEAST_FACTOR if self._uncovered(sites) <= self._most else 1 / LEAST_FACTOR
        for _ in range(MOST_RATES):
            if self._offer(sites):
                return
            rate, factor = rate / factor, min(factor**1.3, FIRST_FACTOR)
            sites = self._descended(rate, sites)

    def _with_one_less(self, effort: int) -> None:
        layout, p = self._layout, len(self.sites) - 1
        sites = np.delete(self.sites, layout.fixed + self._losses(self.sites).argmin())
        layout = priced(layout._replace(p=p, whole_costs=False), self._prices._replace(free=False))
        start = Swapping(layout, sites, context=self._context).placement()
        if p == layout.fixed:
            best, bound = start, start.cost
        else:
            best, bound = siting.trial(layout, start, effort, self._context.aside())
        if bound > self._most:
            self.bound = self.cost
        self._offer(best.sites)

    def _by_highs(self, nodes: int) -> None:
        layout, context = priced(self._layout, self._prices._replace(free=False)), self._context
        if nodes and usable_pairs(layout) > PROOF.most_pairs:
            return
        prices = Prices(self._opening, True, -1.0, 0.0, slope=0.0)
        cutoff, limits = proving_bound(layout, self.cost), [(self._prices, self._most)]
        with optional(context), for_a_proof(context, whole=not nodes):
            sites, bound = least_within(layout, prices, limits, cutoff, context, nodes)
            self.bound = max(self.bound, bound)
            if sites is not None:
                self._offer(sites)

    def _offer(self, sites: Array) -> bool:
        """If they cover enough, keep them for the best, without those that can be spared."""
        if (room := self._most - self._uncovered(sites)) < 0:
            return False
        fixed, most = self._layout.fixed, len(sites)
        with optional(self._context):
            while most and len(sites) > max(fixed, 1):
                losses = self._losses(sites)
                order = np.argsort(np.arctan2(losses, self._opening[sites[fixed:]]))  # their ratio
                order = order[losses[order] <= room]
                most = min(most, int((np.cumsum(losses[order]) <= room).sum()), len(sites) - 1)
                fewer = np.delete(sites, fixed + order[:most])
                # Neighbours may each be spared only while the other stays.
                if (left := self._most - self._uncovered(fewer)) >= 0:
                    sites, room = fewer, left
                else:
                    most //= 2
        if self._opening[sites].sum() < self.cost:
            self.sites = sites
            self._context.report(self.cost)
        return True

    def _descended(self, rate: float, sites: Array) -> Array:
        layout, prices = self._at(rate)
        sites = siting.first_descent(layout, sites, self._context.aside()).sites
        return completed(layout, prices, sites)[0]

    def _at(self, rate: float) -> tuple[Layout, Prices]:
        check_time(self._context)
        prices = self._prices._replace(opening=rate * self._opening)
        return priced(self._layout._replace(whole_costs=False), prices, self._context), prices

    def _uncovered(self, sites: Array) -> float:
        return self._prices.total(self._layout, sites, nearest_of(self._layout, sites)[1])

    def _losses(self, sites: Array) -> Array:
        """What closing each of the sites that are not fixed would leave uncovered."""
        service = Swapping(self._layout, sites, context=self._context).swaps.service
        near, second = (
            self._prices.of_points(self._layout, service[key])
            for key in ("nearest_key", "second_key")
        )
        return np.bincount(service["nearest"], second - near, len(sites))[self._layout.fixed :]
