"""Lagrangian prices for a discrete problem: a lower bound, and a guide to where centers belong."""

import copy
import math
import time
from typing import NamedTuple, Self

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels.packing import new_knapsack
from locant.solvers.kernels.reach import new_hits, new_reach
from locant.solvers.kernels.relaxation import Dual, Pairs, ascend, set_limits, sum_scales, survey
from locant.solvers.search.clock import amounts, check_time, slices
from locant.solvers.search.layout import Layout, frozen
from locant.solvers.search.swapping import Swapping

STEPS = 40  # in a stage, between looks at all the sites
BALANCE = 0.04  # at 0.2 the steps diverge where clusters are large
MARGIN = 10  # strides by which a price may rise in a stage
COPYING_SECONDS = 1e-8  # for a pair, when its list grows
SITES_A_CENTER = 6  # in the working set

_NONE = frozen(np.empty(0))
_NO_PAIRS = Pairs(np.zeros(1, np.int64), np.empty(0, np.uint32), np.empty(0, np.float32), 1.0)


class WorkingSet(NamedTuple):
    sites: Array  # (k,) the fixed first
    pairs: Pairs
    dual: Dual
    step_seconds: float  # an estimate, since a step cannot be interrupted

    @property
    def fee(self) -> float:
        return self.pairs.unit * float(self.dual.fee[0])

    def ascend(self, steps: int, stride: float, push: float, context: Context) -> None:
        each = (len(self.pairs.point) + 30 * len(self.dual.served) + len(self.dual.price)) // 3
        for first, last in slices(steps, each, context):
            check_time(context, self.step_seconds)
            ascend(self.pairs, self.dual, first, last, stride, BALANCE, push)

    def dive(self, noise: float, context: Context) -> Array:
        """p sites: disturb the earnings, then push the shares harder and harder towards 0 or 1."""
        dual, fee = self.dual, abs(float(self.dual.fee[0]))
        bias = dual.bias + noise * fee * context.rng.standard_normal(len(self.sites))
        own = dual._replace(
            price=dual.price.copy(), share=dual.share.copy(), fee=dual.fee.copy(), bias=bias
        )
        for push in np.geomspace(0.001, 0.3, 8):
            self._replace(dual=own).ascend(20, 0.008, push * fee, context)
        order = np.lexsort((-own.share, dual.bias == 0))
        return self.sites[np.sort(order[: dual.p])]


class Relaxation:
    """`bound` was reached at `best_price` (n,), where the sites earned `best_earnings` (m,).

    It is valid at any moment, so these methods belong in an `optional` block.
    """

    def __init__(self, layout: Layout, start: Swapping) -> None:
        self.layout, self.bound = layout, 0.0
        service, weights = start.swaps.service, layout.space.weights
        near, second = service["nearest_cost"], service["second_cost"]
        usual = second.sum() / weights.sum() or 1.0
        self.scale = np.where(second > 0, second, 0.1 * usual * weights)
        self.price = self.steady_price = near + 0.3 * (second - near)
        self.share = np.zeros(len(layout.site_ids))  # a fractional solution
        self.share[start.centers.site] = 1.0
        self.best_price, self.best_earnings = np.zeros_like(near), np.zeros_like(self.share)
        self.earnings, self.fee, self._site_seconds = self.best_earnings, 0.0, 0.0
        self._sack = new_knapsack(_NONE if layout.limits is None else layout.limits.demand)
        self.reach, self.hits = new_reach(layout.space), new_hits(layout.space)

    def branch(self, layout: Layout, share: Array) -> Self:
        """The same prices for the same points, with other sites."""
        other = copy.copy(self)
        other.layout, other.share, other.bound = layout, share, 0.0
        other.best_price, other.best_earnings = np.zeros_like(self.price), np.zeros_like(share)
        other.reach = new_reach(layout.space)
        return other

    def tighten(self, strides: Array, enough: float, context: Context) -> None:
        """Go through a stage for each stride, unless the bound comes to be `enough`."""
        for stride in strides:
            if self.evaluate(self.steady_price, context) >= enough:
                return
            self.stage(stride, context)
        self.evaluate(self.steady_price, context)

    def tighten_fully(self, enough: float, context: Context) -> None:
        """A quick bound first, in case the time ends."""
        for effort in (0, 3):
            self.tighten(strides(self.layout, effort, context), enough, context)

    def stage(self, stride: float, context: Context) -> None:
        """Improve the prices and the shares, on the sites that earned most when last evaluated."""
        working = self.working_set(max(MARGIN * stride, 0.01), context)
        working.ascend(STEPS, stride, 0.0, context)
        dual, unit = working.dual, working.pairs.unit
        self.price, self.steady_price, self.fee = (
            unit * dual.price,
            unit * dual.mean_price,
            working.fee,
        )
        self.share[working.sites] = dual.share

    def evaluate(self, price: Array, context: Context) -> float:
        """Find every site's earnings at some prices, and return the best bound so far."""
        fixed, p, started = self.layout.fixed_sites, self.layout.p, time.perf_counter()
        self.earnings = earnings = self.survey(price, np.arange(len(self.share)), context)[0]
        self._site_seconds = (time.perf_counter() - started) / len(earnings)
        best = np.sort(np.delete(earnings, fixed))[::-1][: p - len(fixed)]
        paid = best.sum() + earnings[fixed].sum()
        bound = price.sum() - paid - 1e-12 * (price.sum() + paid)  # less the sums' rounding
        self.fee = self.fee or float(best[-1:].sum())
        if bound > self.bound:
            self.bound, self.best_price, self.best_earnings = float(bound), price, earnings
        return self.bound

    def core(self, size: int) -> Array:
        """The free sites that are partly open, and others that earn most: about `size` in all."""
        merit = np.where(self.share > 0, np.inf, self.earnings)
        merit[self.layout.fixed_sites] = -np.inf
        size = min(max(size, int(np.count_nonzero(self.share))), len(merit) - self.layout.fixed)
        return np.sort(np.argpartition(-merit, size - 1)[:size])

    def working_set(self, margin: float, context: Context) -> WorkingSet:
        """The core and the fixed sites, with all pairs for prices up to `margin` scales higher."""
        layout, ceiling = self.layout, self.price + margin * self.scale
        sites = np.concatenate([layout.fixed_sites, self.core(SITES_A_CENTER * layout.p + 60)])
        pairs = self.survey(ceiling, sites, context, listing=True)[1]
        loads, unit = np.empty(len(sites)), pairs.unit
        scale, ceiling = self.scale / unit, ceiling / unit
        for first, last in slices(len(sites), len(pairs.point) // len(sites), context):
            sum_scales(pairs, scale, loads, first, last)
        bias = np.zeros(len(sites))
        bias[: layout.fixed] = 10 * ceiling.sum()
        dual = Dual(
            p=layout.p,
            price=self.price / unit,
            ceiling=ceiling,
            scale=scale,
            mean_price=self.price / unit,
            slack=np.empty_like(ceiling),
            share=self.share[sites],
            pace=1 / np.maximum(loads, 0.01 * scale.sum() / layout.p),
            bias=bias,
            goal=np.empty_like(bias),
            fee=np.array([self.fee / unit]),
            capacity=np.empty(0) if layout.limits is None else layout.limits.capacity[sites],
            served=np.empty(0 if layout.limits is None else len(pairs.point), np.float32),
            sack=self._sack,
        )
        knapsacks = 0.0 if layout.limits is None else self._site_seconds * len(sites)
        return WorkingSet(sites, pairs, dual, knapsacks)

    def survey(
        self, limits: Array, sites: Array, context: Context, listing: bool = False
    ) -> tuple[Array, Pairs]:
        """The sites' earnings at the prices `limits` and, if `listing`, who would pay them."""
        state, n = (self.layout.space, self.reach, limits, self.hits), len(limits)
        set_limits(*state)
        capacity = _NONE if listing or self.layout.limits is None else self.layout.limits.capacity
        earnings, pairs, done = np.empty(len(sites)), _NO_PAIRS, 0
        if listing:
            unit = 2.0 ** math.frexp(limits.max())[1]
            pairs = pairs._replace(start=np.zeros(len(sites) + 1, np.int64), unit=unit)
        work = amounts()
        while done < len(sites):
            check_time(context)
            if listing and pairs.start[done] + n > len(pairs.point):
                check_time(context, COPYING_SECONDS * len(pairs.point))
                room = 2 * len(pairs.point) + 24 * n
                pairs = pairs._replace(
                    point=_grown(pairs.point, room), cost=_grown(pairs.cost, room)
                )
            done = survey(*state, sites, earnings, pairs, capacity, self._sack, done, next(work))
        end = pairs.start[-1]
        return earnings, pairs._replace(point=pairs.point[:end], cost=pairs.cost[:end])


def strides(layout: Layout, effort: int, context: Context) -> Array:
    """A falling stride for each stage. More effort, from 0 to 3, gives a closer bound."""
    stages, last = ((10, 2e-3), (20, 6e-4), (30, 3e-4), (45, 1e-4))[effort]
    # In clusters of a few points, the prices end far from where they begin.
    tiny = layout.space.discrete and layout.limits is None and len(layout.point_ids) <= 4 * layout.p
    return np.geomspace(context.rng.uniform(0.025, 0.05) * (3 if tiny else 1), last, stages)


def _grown(array: Array, length: int) -> Array:
    grown = np.empty(length, array.dtype)
    grown[: len(array)] = array
    return grown
