"""The Lagrangian relaxation of a discrete problem: a lower bound, and a guide to good sites.

`kernels/primal_dual.py` has the formulas, and their symbols.
"""

import copy
import math
import time
from typing import NamedTuple, Self

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, optional, slices
from locant.solvers.core.context import Context
from locant.solvers.core.landmarks import places_of
from locant.solvers.core.layout import Layout
from locant.solvers.core.nearest import nearest
from locant.solvers.core.proof import ROUNDING
from locant.solvers.kernels.primal_dual import NO_CUTS, Pairs, PrimalDual, sum_scales, take_steps
from locant.solvers.lagrangian.lagrangian_params import ASCENT, DIVE
from locant.solvers.lagrangian.pricing import Pricing
from locant.solvers.local.swapping import Swapping


class WorkingSet(NamedTuple):
    sites: Array  # (k,) the fixed first
    pairs: Pairs
    state: PrimalDual
    step_seconds: float  # an estimate, since a step cannot be interrupted
    fixed: int
    opening_cost: float  # the mean f of the sites that are open

    @property
    def cardinality(self) -> float:
        """μ."""
        return self.pairs.unit * float(self.state.cardinality[0])

    @property
    def worth(self) -> float:
        """About what one more center would save its points."""
        return abs(self.cardinality + self.opening_cost)

    def ascend(self, steps: int, step_size: float, push: float, context: Context) -> None:
        pairs, state = self.pairs, self.state
        each = (len(pairs.point) + 30 * len(state.served) + len(state.multiplier)) // 3
        for first, last in slices(steps, each, context):
            check_time(context, self.step_seconds)
            knapsack = state.knapsack if len(state.capacity) else None
            take_steps(pairs, state, knapsack, first, last, step_size, ASCENT.balance, push)

    def dive(self, noise: float, context: Context) -> Array:
        """Sites: perturb the reduced costs by `noise` times `worth`, then push y to 0 and 1."""
        state, mu = self.state, self.worth / self.pairs.unit
        own = state._replace(
            multiplier=state.multiplier.copy(),
            opening=state.opening.copy(),
            cardinality=state.cardinality.copy(),
            cuts=state.cuts._replace(cut=state.cuts.cut.copy(), inside=state.cuts.inside.copy()),
            bonus=state.bonus + noise * mu * context.rng.standard_normal(len(self.sites)),
        )
        for push in np.geomspace(*DIVE.pushes):
            self._replace(state=own).ascend(DIVE.steps, DIVE.step_size, push * mu, context)
        order = np.lexsort((-own.opening, np.arange(len(self.sites)) >= self.fixed))
        count = state.p or max(round(own.opening.sum()), self.fixed, 1)
        return self.sites[np.sort(order[:count])]


class Relaxation:
    """`bound` is L(`best_multipliers`), where the sites had `best_reduced_costs` (m,).

    `latest` is the last L. The bound is valid at any moment, so these methods belong in an
    `optional` block.
    """

    def __init__(self, layout: Layout, start: Swapping, whole: bool = True) -> None:
        self.layout, self.bound, self.latest = layout, 0.0, 0.0
        service, weights = start.swaps.service, layout.space.weights
        near, second = service["nearest_cost"], service["second_cost"]
        if layout.dearest is not None:  # multipliers that start at a penalty never come down
            most = layout.dearest + layout.dearest.mean()
            near, second = np.minimum(near, most), np.minimum(second, most)
        usual = second.sum() / weights.sum() or 1.0
        if not layout.has_cost_function and near.any():
            # However heavy a point is, a center can gain no more than the whole cost by leaving it.
            second = np.minimum(second, near + near.sum())
        self.scale = np.where(second > 0, second, ASCENT.idle_scale * usual * weights)
        self.multipliers = self.mean_multipliers = near + ASCENT.start * (second - near)
        self.opening = np.zeros(len(layout.site_ids))  # y
        self.opening[start.sites] = 1.0
        self.best_multipliers = np.zeros_like(near)
        self.reduced_costs = self.best_reduced_costs = np.zeros_like(self.opening)
        if layout.has_cost_function and not layout.cost_function.slope:
            self.scale = _covering_scale(layout, start)
            self.multipliers = self.mean_multipliers = np.minimum(self.multipliers, self.scale)
        elif layout.has_cost_function:  # the points pay for their sites too
            share = layout.cost_function.opening[start.sites].sum() / len(near)
            self.scale = np.maximum(self.scale, share)
        if layout.has_cost_function and not layout.cost_function.free:
            self.scale = np.maximum(self.scale, _holding_scale(service, second - near, layout.p))
        self.cardinality, self._site_seconds, self._boost = 0.0, 0.0, np.ones(1)
        self.adaptive = False  # whether a multiplier that keeps moving takes longer steps
        self.pricing = Pricing(layout, whole)

    def branch(self, layout: Layout, opening: Array) -> Self:
        """The same multipliers for the same points, with other sites."""
        other = copy.copy(self)
        other.layout, other.opening, other.bound = layout, opening, 0.0
        other.best_multipliers = np.zeros_like(self.multipliers)
        other.best_reduced_costs = np.zeros_like(opening)
        other.pricing = self.pricing.branch(layout)
        return other

    def follow_duals(self, near: Array, second: Array) -> None:
        """Under capacities: start from each point's two least costs at the prices of those."""
        self.scale = second
        self.multipliers = self.mean_multipliers = near + ASCENT.start * (second - near)

    def follow_part(self, part: "Relaxation", context: Context) -> None:
        """Start from that of an aggregate, each point at the rate of the nearest there."""
        space, few = self.layout.space, part.layout
        groups = self.groups_in(few, context)
        shares = space.weights / np.where(few.space.weights > 0, few.space.weights, 1.0)[groups]
        self.multipliers = self.mean_multipliers = shares * part.mean_multipliers[groups]
        self.cardinality, self.opening[:] = part.cardinality, 0.0
        self.opening[few.site_ids] = part.opening
        self.evaluate(self.multipliers, context)

    def groups_in(self, few: Layout, context: Context) -> Array:
        """(n,) each point's nearest among those of an aggregate."""
        points = places_of(self.layout)[0]
        return nearest(points[few.point_ids], points, 1, context)[:, 0]

    def follow(self, weights: Array, context: Context) -> None:
        """For a cover: start from the `weights` (n,) that a search by weighting has added.

        A first bound, in case the time ends, shares each site's price among its points.
        """
        cost_function, sites = self.layout.cost_function, np.arange(len(self.opening))
        if self.layout.space.sites_are_points:
            sizes = -self.pricing.price(1.0 * (cost_function.beyond > 0), sites, context)[0]
            self.evaluate(cost_function.opening / np.maximum(sizes, 1), context)
        if weights.any():
            guess = (self.layout.cost_function.opening @ self.opening) * weights / weights.sum()
            self.scale = ASCENT.followed_scale[0] * self.scale + ASCENT.followed_scale[1] * guess
            self.multipliers = self.mean_multipliers = np.minimum(
                guess, self.layout.cost_function.beyond
            )

    def tighten(self, step_sizes: Array, enough: float, context: Context) -> None:
        """Go through a stage for each step size, unless the bound comes to be `enough`."""
        for step_size in step_sizes:
            if self.evaluate(self.mean_multipliers, context) >= enough:
                return
            self.stage(step_size, context)
        self.evaluate(self.mean_multipliers, context)

    def tightest(self, enough: float, context: Context) -> Self:
        """As far as the time allows; a quick bound first, in case it ends."""
        with optional(context):
            for effort in (0, len(ASCENT.schedules) - 1):
                self.tighten(schedule(effort, context), enough, context)
        return self

    def stage(self, step_size: float, context: Context) -> WorkingSet:
        """Improve λ and y, on the sites of least reduced cost when they were last priced."""
        working = self.working_set(max(ASCENT.margin * step_size, ASCENT.least_margin), context)
        working.ascend(ASCENT.steps, step_size, 0.0, context)
        state, unit = working.state, working.pairs.unit
        if self.adaptive:
            self._adapt(np.abs(unit * state.multiplier - self.multipliers) / step_size)
        self.multipliers = unit * state.multiplier
        self.mean_multipliers = unit * state.mean_multiplier
        self.cardinality, self.opening[working.sites] = working.cardinality, state.opening
        return working

    def _adapt(self, moves: Array) -> None:
        """A price of room can put a multiplier's place far from where it starts."""
        factor = np.where(moves > ASCENT.far * self.scale, ASCENT.boosting, 1 / ASCENT.calming)
        boost = (self._boost * factor).clip(1, ASCENT.most_boost)
        self.scale, self._boost = self.scale * boost / self._boost, boost

    def evaluate(self, multipliers: Array, context: Context) -> float:
        """L(λ) = Σ λ + Σ ρ over the fixed sites and the least of the rest. Returns the best yet."""
        cost_function, prices, started = (
            self.layout.cost_function,
            np.zeros(len(self.opening)),
            time.perf_counter(),
        )
        if self.layout.has_cost_function:
            multipliers, prices = (
                np.minimum(multipliers, cost_function.beyond),
                cost_function.opening,
            )
        reduced = prices + self.pricing.price(multipliers, np.arange(len(prices)), context)[0]
        self.reduced_costs = reduced
        self._site_seconds = (time.perf_counter() - started) / len(reduced)
        self._note(multipliers, reduced)
        if cost_function.free:
            self._lower(multipliers, reduced, context)
        return self.bound

    def _note(self, multipliers: Array, reduced: Array, offset: float = 0.0) -> None:
        fixed, count = self.layout.fixed_sites, self.layout.p - self.layout.fixed
        savings = np.sort(-np.delete(reduced, fixed))[::-1]
        if self.layout.cost_function.free:
            count = max(int((savings > 0).sum()), not len(fixed))
        total, saved = multipliers.sum(), savings[:count].sum() - reduced[fixed].sum()
        bound = total - saved - offset - ROUNDING * (total + abs(saved))
        self.cardinality = self.cardinality or float(savings[:count][-1:].sum())
        self.latest = float(bound)
        if bound > self.bound:
            self.bound = float(bound)
            self.best_multipliers, self.best_reduced_costs = multipliers, reduced

    def _lower(self, multipliers: Array, reduced: Array, context: Context) -> None:
        """If λ is a little too high, very many sites open at once, and L(tλ) is far better.

        A site saves at most t times as much at tλ, and for a cover just that. Where costs follow
        the distance it saves about t³ times as much, in the plane.
        """
        cost_function, sites = self.layout.cost_function, np.flatnonzero(reduced < 0)
        savings = cost_function.opening[sites] - reduced[sites]
        order = np.argsort(shares := cost_function.opening[sites] / savings)
        last = int(np.searchsorted(np.cumsum(savings[order]), multipliers.sum()))
        if last >= len(sites) or not shares[order[last]]:
            return
        lowered, reduced = (
            multipliers * shares[order[last]] ** (1 / 3 if cost_function.slope else 1),
            reduced.copy(),
        )
        if cost_function.slope or cost_function.step:
            savings = -self.pricing.price(lowered, sites, context)[0]
        else:
            savings *= shares[order[last]]
        reduced[sites] = cost_function.opening[sites] - savings
        self._note(lowered, reduced)  # the others' are higher now, so these are safe

    def core(self, size: int) -> Array:
        """About `size` free sites: those that are partly open, then those of least reduced cost."""
        rank = np.where(self.opening > 0, -np.inf, self.reduced_costs)
        rank[self.layout.fixed_sites] = np.inf
        # A cover's y can be spread over so many sites that none would ever join them.
        least = int(np.count_nonzero(self.opening)) + self.layout.has_cost_function * size // 2
        size = min(max(size, least), len(rank) - self.layout.fixed)
        return np.sort(np.argpartition(rank, size - 1)[:size])

    def working_set(self, margin: float, context: Context) -> WorkingSet:
        """The core and the fixed sites, with all pairs for λ up to `margin` times s higher."""
        layout, ceiling = self.layout, self.multipliers + margin * self.scale
        core = self.core(ASCENT.sites_a_center * layout.p + ASCENT.spare_sites)
        sites = np.concatenate([layout.fixed_sites, core])
        prices = np.zeros(len(sites))
        if layout.has_cost_function:
            ceiling, prices = (
                np.minimum(ceiling, layout.cost_function.beyond),
                layout.cost_function.opening[sites],
            )
        pairs = self.pricing.price(ceiling, sites, context, listing=True)[1]
        loads, unit = np.empty(len(sites)), pairs.unit
        scale, ceiling = self.scale / unit, ceiling / unit
        for first, last in slices(len(sites), len(pairs.point) // len(sites), context):
            sum_scales(pairs, scale, loads, first, last)
        bonus = -prices / unit
        bonus[: layout.fixed] = 10 * ceiling.sum()  # more than any site could save
        state = PrimalDual(
            p=0 if layout.cost_function.free else layout.p,
            multiplier=self.multipliers / unit,
            ceiling=ceiling,
            scale=scale,
            mean_multiplier=self.multipliers / unit,
            subgradient=np.empty_like(ceiling),
            opening=self.opening[sites],
            site_scale=1 / np.maximum(loads, ASCENT.least_load * scale.sum() / layout.p),
            bonus=bonus,
            goal=np.empty_like(bonus),
            cardinality=np.array([0.0 if layout.cost_function.free else self.cardinality / unit]),
            capacity=np.empty(0) if layout.limits is None else layout.limits.capacity[sites],
            price=np.zeros(0 if layout.limits is None else len(sites)),
            packed=np.zeros(0 if layout.limits is None else len(sites), np.bool_),
            served=np.empty(0 if layout.limits is None else len(pairs.point), np.float32),
            knapsack=self.pricing.knapsack,
            mean_opening=np.zeros(len(sites)),
            cuts=NO_CUTS,
        )
        knapsacks = 0.0 if layout.limits is None else self._site_seconds * len(sites)
        usual = float(prices @ state.opening) / max(state.opening.sum(), 1.0)
        return WorkingSet(sites, pairs, state, knapsacks, layout.fixed, usual)


def schedule(effort: int, context: Context) -> Array:
    """A falling step size for each stage. More effort, from 0 to 3, gives a closer bound."""
    (stages, last), first = ASCENT.schedules[effort], context.rng.uniform(*ASCENT.first_step)
    return np.geomspace(first, last, stages)


def _holding_scale(service: Array, losses: Array, p: int) -> Array:
    """(n,) s for the points that only their center may serve, which may be all that holds it."""
    holding = service["second_cost"] - service["nearest_cost"] > 2 * losses + losses.mean()
    counts = np.bincount(service["nearest"], holding)[service["nearest"]]
    return holding * losses.sum() / p / np.sqrt(counts.clip(1))


def _covering_scale(layout: Layout, start: Swapping) -> Array:
    """(n,) s, where no cost follows the distance. A few points carry most of a site's price."""
    cost_function, n, sites = layout.cost_function, len(layout.point_ids), start.sites
    price = cost_function.opening[sites].mean() or np.inf
    usual = np.minimum(cost_function.beyond, price * math.sqrt(len(sites) / n))
    if layout.dearest is not None and layout.dearest.any():
        usual = np.minimum(usual, layout.dearest + ASCENT.idle_scale * layout.dearest.mean())
    return usual + 1e-9 * (usual.mean() or 1.0)
