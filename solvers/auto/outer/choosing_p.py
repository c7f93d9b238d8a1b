"""One opening cost for all centers: the p whose total is least, by solving for several."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from locant.instances.errors import InfeasibleError, NotFoundError
from locant.instances.model import Data, Instance
from locant.instances.model.feasibility import check_feasibility
from locant.solvers.auto import driver
from locant.solvers.auto.constraints import Kind, allowed
from locant.solvers.auto.outer.stand_in import on_points
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches import capacitated_location
from locant.solvers.core.context import Context
from locant.solvers.core.solution import Solution, count_of

# The two values of p from whose costs, on a sample, the first p is guessed.
FITTED = (4, 32)
# The first factor by which p changes until the total rises. It grows with each step.
GROWTH = 1.3
# p is sought to within this share. The total is so flat there that more would only see noise.
PRECISION = 0.04
# The share of a time budget that is kept for the p that is chosen.
LAST_SHARE = 0.5
# Up to this many points p starts from 1. Under capacities it is that of centers on the points,
# and up to this many its neighbours are tried too.
MOST_STEPPED = 200
# The most points for which each p gets trials, and the size of that sample.
MOST_TRIED = 3000


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    """The total falls with p and then rises, but for what a search misses."""
    assert instance.opening_costs is not None
    price, data = float(instance.opening_costs[0]), instance.changed(opening_costs=None)
    fewest, limit = _range_of_p(instance)
    trials, next_count = 2 * (instance.n <= MOST_TRIED), _next_count
    if instance.capacitated:
        trials = int(instance.n <= MOST_STEPPED)
        next_count = partial(_next_within_limits, stepping=bool(trials))
    totals: dict[int, float] = {}
    best = Solution(math.inf, np.empty(0))

    def total_at(p: int, trials: int | None) -> float:
        """It is infinite if the demands do not fit."""
        nonlocal best
        context.iterations = 0
        with suppress(InfeasibleError, NotFoundError):
            check_feasibility(posed := data.pose(instance.problem, instance.metric, p))
            with context.adding(price * p):
                found = driver.solve(posed, Goal(False, trials=trials), context)
            if (total := found.objective + price * count_of(found)) <= best.objective:
                best = replace(found, objective=total, lower_bound=None)
            return total
        return math.inf

    with context.leaving(LAST_SHARE):
        p: int | None = (
            min(max(_likely_count(instance, price, context), fewest), limit)
            if context.initial is None
            else len(context.initial)
        )
        while p is not None and not (best.objective < math.inf and context.expired()):
            totals[p], context.initial = total_at(p, trials), None
            most = int(min(limit, best.objective / price)) if price else limit
            p = next_count(totals, fewest, most)
    if best.objective == math.inf:
        raise NotFoundError
    if not context.expired():
        context.initial = best.center_index if instance.discrete else best.centers
        total_at(count_of(best), None)
    return best


def warm_up(instance: Instance) -> None:
    data = instance.changed(opening_costs=None)
    for p in {max(instance.p >> shift, instance.fewest) for shift in range(0, 30, 2)}:
        driver.warm_up(data.pose(instance.problem, instance.metric, p))
    if instance.capacitated:
        capacitated_location.warm_up(on_points(instance))


def _range_of_p(instance: Instance) -> tuple[int, int]:
    if not instance.capacitated:
        return instance.fewest, instance.p
    terms = instance.terms
    total, room, floor = terms.demands.sum(), terms.capacities[0], terms.min_load
    most = min(int(total / floor * (1 + 1e-9)), instance.p) if floor else instance.p
    return max(math.ceil(total / room * (1 - 1e-9)) if room else 1, instance.fewest), most


def _likely_count(instance: Instance, price: float, context: Context) -> int:
    """A sample's cost is fitted as c / p^a, whose total is least at (a c / f)^(1 / (1 + a))."""
    assert instance.points is not None
    if instance.capacitated:
        with suppress(NotFoundError), (aside := context.aside()).leaving(LAST_SHARE):
            if Kind.SAMPLE in allowed(instance):
                goal = Goal(False, trials=capacitated_location.TRIALS)
                return count_of(driver.solve(on_points(instance), goal, aside))
        return 1
    weights, (few, more) = instance.point_weights, FITTED
    if instance.n <= MOST_STEPPED or Kind.AGGREGATE not in allowed(instance):
        return 1
    drawn = context.rng.choice(instance.n, min(instance.n, MOST_TRIED), p=weights / weights.sum())
    sample = Data(points=instance.points[drawn])
    one, other = (
        driver.solve(
            sample.pose(instance.problem, instance.metric, p),
            Goal(False, trials=0),
            context.aside(),
        ).objective
        for p in FITTED
    )
    if not price or not 0 < other < one:
        return more if price else instance.p
    power = math.log(one / other) / math.log(more / few)
    saving = power * one * weights.sum() / len(drawn) / few  # by one more center, at `few`
    return math.ceil(min(few * (saving / price) ** (1 / (1 + power)), instance.p))


def _next_within_limits(
    totals: dict[int, float], fewest: int, most: int, stepping: bool
) -> int | None:
    """The first p was a good guess, so its neighbours are enough. More centers fit more easily."""
    best = min(totals, key=lambda p: (totals[p], -p))
    near = (best - 1, best + 1) if stepping or totals[best] == math.inf else ()
    return next((p for p in near if fewest <= p <= most and p not in totals), None)


def _next_count(totals: dict[int, float], fewest: int, most: int) -> int | None:
    """Outwards in growing steps; then in the wider gap beside the best p, until both are narrow."""
    best, growth = min(totals, key=totals.__getitem__), GROWTH ** min(len(totals), 4)
    lower = max((p for p in totals if p < best), default=best)
    upper = min((p for p in totals if p > best), default=best)
    if lower == best > fewest:
        return max(int(best / growth), fewest)
    if upper == best < most:
        return min(math.ceil(best * growth), most)
    other = max(lower, upper, key=lambda p: abs(p - best))
    if abs(other - best) <= max(1, PRECISION * best):
        near = (p for p in (best + 2, best - 2) if fewest <= p <= most and p not in totals)
        return next(near, None) if PRECISION * best < 1 else None
    return (other + best) // 2
