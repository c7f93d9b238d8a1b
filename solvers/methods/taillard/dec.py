"""DEC: decomposition.

Taillard, "Heuristic Methods for Large Centroid Clustering Problems", Algorithm 5. CLS(u) cuts the
points into t parts, CLS(v) solves each for a few numbers of centers, and a dynamic program shares
the p centers among them. At the end each point goes to its nearest center, in whichever part.

Over 20,000 points it departs from the paper twice. CLS(u), which workers cannot share, runs on a
sample. And a part starts from its likely number of centers, not from p / t: with many centers in a
part, one more gains less than CLS varies, and the widening loop stalls far from the best counts.

With an `opening_cost` (section 3.2) it takes the number of centers, up to p, whose total is least.
The paper does not say how to choose t then; here a few ALT runs estimate that number first.
An iteration is one whole decomposition.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.problems import ANY_P, CANDIDATES, UNCAPACITATED, UNREACHABLE
from locant.solvers.core.apportionment import Apportionment
from locant.solvers.core.clock import followed_by, optional
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_centers, to_solution
from locant.solvers.core.layout import Layout
from locant.solvers.core.method import Method, Solve
from locant.solvers.core.preparing import prepare
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Alternative, Solution, count_of
from locant.solvers.core.starts import positions_of, random_start
from locant.solvers.local import jumping
from locant.solvers.local.alternation import Clustering, seeded_clustering
from locant.solvers.methods.taillard.decomposition import Decomposition, coarse_clustering

LARGE = 20_000  # points
CURVE_REACH = 20  # the curve holds this many values of p on each side of the chosen one


@dataclass(frozen=True)
class Settings:
    u: int = 20
    v: int = 50
    t: int | None = None  # None: the square root of p; clipped to p
    opening_cost: float | None = None

    def __post_init__(self) -> None:
        require(self.u >= 0, "u", "at least 0")
        require(self.v >= 0, "v", "at least 0")
        require(self.t is None or self.t >= 1, "t", "at least 1")
        require(self.opening_cost is None or self.opening_cost >= 0, "opening_cost", "at least 0")


def taking_opening_cost(solve: Solve) -> Solve:
    """The key `opening_cost` does what the setting does, and counts in the objective."""

    def solve_with_it(instance: Instance, settings: Any, context: Context) -> Solution:
        if not instance.any_p or instance.opening_costs is None:
            return solve(instance, settings, context)
        price, data = float(instance.opening_costs[0]), instance.changed(opening_costs=None)
        plain = data.pose(instance.problem, instance.metric, min(instance.n, instance.m))
        with context.adding(math.inf):  # what it reports lacks the opening costs
            found = solve(plain, replace(settings, opening_cost=price), context)
        return replace(found, objective=found.objective + price * count_of(found))

    return solve_with_it


@taking_opening_cost
def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout, opening_cost = prepare(instance, context), settings.opening_cost or 0.0
    best, least = None, math.inf
    for _ in context.iterate(context.plan(None, default=1)):
        with optional(context, best is not None):
            clustering, curve = decompose(instance, layout, settings, context)
            if (total := clustering.cost + opening_cost * clustering.layout.p) < least:
                best, least = to_solution(instance, layout, clustering.placement()), total
                best = replace(best, curve=curve)
                if settings.opening_cost is None:
                    context.report(best.objective)
    assert best is not None
    return best


def decompose(
    instance: Instance, layout: Layout, settings: Settings, context: Context
) -> tuple[Clustering, tuple[Alternative, ...]]:
    """If the time ends before there are parts, the centers stand at random sites."""
    p, found = layout.p, None
    with followed_by(layout.pass_seconds, context), optional(context):
        layout = layout._replace(pass_seconds=0.0)
        if settings.opening_cost is not None:
            p = _estimate_p(layout, settings.opening_cost, context)
        found = _centers_by_parts(instance, layout, p, settings, context)
    if found is None:
        sites = random_start(layout._replace(p=p), context.rng)
        found = sites, positions_of(layout, sites), ()
    sites, positions, curve = found
    return Clustering(layout._replace(p=len(sites)), sites, positions, context), curve


def _centers_by_parts(
    instance: Instance, layout: Layout, p: int, settings: Settings, context: Context
) -> tuple[Array, Array, tuple[Alternative, ...]]:
    opening_cost, rng = settings.opening_cost, context.rng
    t = min(settings.t or math.isqrt(p), p)
    large = len(layout.point_ids) > LARGE
    coarse = coarse_clustering(layout._replace(p=t), settings.u, large, context.aside())
    parts, shares = Decomposition(coarse, settings.v, context), None
    counts = parts.likely_counts(p, context) if large else [p // t] * len(parts.parts)
    while (pairs := parts.unsolved_around(counts)) and parts.solve(pairs, context):
        shares = parts.apportionment()
        counts = shares.counts(_best_total(shares, layout.p, opening_cost))
    context.record(parts=t, subproblems=parts.solved)
    p = layout.p if opening_cost is None else sum(counts)
    curve = []
    if opening_cost is not None and shares is not None:
        least, most = (max(p - CURVE_REACH, shares.least), min(p + CURVE_REACH, shares.most))
        for total in range(least, min(most, layout.p) + 1):
            found = to_centers(instance, layout, *parts.centers(shares.counts(total), total, rng))
            curve.append(Alternative(float(shares.cost[total - shares.least]), *found))
    return *parts.centers(counts, p, rng), tuple(curve)


def _best_total(shares: Apportionment, p: int, opening_cost: float | None) -> int:
    if opening_cost is None:
        return min(p, shares.most)
    costs = shares.cost[: p - shares.least + 1]
    return shares.least + int(np.argmin(costs + opening_cost * np.arange(len(costs))))


def _estimate_p(layout: Layout, opening_cost: float, context: Context) -> int:
    """Grow p by half at a time, for as long as ALT's total cost falls."""
    best, least, p = 1, math.inf, 1
    with optional(context):
        while best < layout.p:
            total = (
                seeded_clustering(layout._replace(p=p), "kmeans++", context).cost + opening_cost * p
            )
            if total >= least:
                break
            best, least, p = p, total, min(p + (p + 1) // 2, layout.p)
    return best


METHOD = Method(
    solve,
    Settings,
    problems=UNCAPACITATED,
    summary="decomposition into t parts, joined by dynamic programming (Taillard)",
    warm_up=lambda instance: jumping.warm_up(),
    honours=(CANDIDATES, UNREACHABLE, ANY_P),
    chooses_p=lambda settings: settings.opening_cost is not None,
)
