"""The cheapest sites that cover every point: weighting, dives for the bound, and HiGHS."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.parameters import ROUNDS
from locant.solvers.auto.planning import siting
from locant.solvers.auto.planning.parameters import COVER
from locant.solvers.auto.planning.small import covering_pairs, for_a_proof
from locant.solvers.auto.rounds import chained, default_trials, effort_of, is_checkpoint
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, on_points
from locant.solvers.core.proof import proving_bound
from locant.solvers.core.tariffs import Prices, nearest_of, own_sites, priced, with_own_sites
from locant.solvers.covering.search import Covering, first_weights
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping
from locant.solvers.mip.cover_model import cheaper_cover


class Cover(NamedTuple):
    cost: float
    sites: Array
    weights: Array  # (n,) what the search has learnt of the points
    bound: float = 0.0


class CoverProblem(NamedTuple):
    layout: Layout  # with a tariff of the same optimum
    limits: Array  # (n,) keys; -1 for a point that needs no center
    own: Array  # (n,) a site that covers each point

    def completed(self, sites: Array, context: Context | None = None) -> Cover:
        """With a site of their own for the points that these leave out."""
        left = self.limits >= 0
        if len(sites):
            left &= nearest_of(self.layout, sites, context)[1] > self.limits
        sites = with_own_sites(self.layout, sites, np.where(left, self.limits, -1.0), self.own)
        return self.cover_of(sites, np.empty(0))

    def cover_of(self, sites: Array, weights: Array) -> Cover:
        opening = self.layout.tariff.opening
        sites = sites if len(sites) else np.array([opening.argmin()])
        return Cover(float(opening[sites].sum()), sites, weights)

    def covering(self, cover: Cover, context: Context) -> Covering:
        layout, limits, own = self
        return Covering(
            layout, limits, own, layout.tariff.opening, cover.sites, cover.weights, context
        )

    def on_listed(self, weights: Array) -> tuple[Layout, Array]:
        """The points that have a weight, whose bounds hold for all; and what they have gained."""
        if weights.all():
            return self.layout, weights - 1
        listed = on_points(self.layout, np.flatnonzero(weights))
        return listed, weights[listed.point_ids] - 1


def cover_problem(layout: Layout, limits: Array, opening: Array | None = None) -> CoverProblem:
    """By default the sites are counted."""
    if opening is None:
        layout, opening = layout._replace(whole_costs=True), np.ones(len(layout.site_ids))
    prices = Prices(opening, True, limits, np.where(limits < 0, 0.0, math.inf), slope=0.0)
    return CoverProblem(priced(layout, prices), limits, own_sites(layout, prices))


def least_opening(layout: Layout, opening: Array) -> float:
    return float(opening[layout.fixed_sites].sum() if layout.fixed else opening.min())


def cheapest_cover(
    problem: CoverProblem,
    sites: Array,
    plan: range,
    context: Context,
    nodes: int,
    enough: float = 0.0,
) -> Cover:
    """From some `sites`, until a cover is proved or costs `enough`. 0 `nodes` are any number."""
    layout, best = problem.layout, problem.completed(sites)
    bound = least_opening(layout, layout.tariff.opening)
    context.report(best.cost)
    with optional(context):
        # A descent spreads the centers at a fraction of the cost of weighting.
        if best.cost > max(enough, bound):
            spread = siting.first_descent(layout, sites if len(sites) else best.sites[:1], context)
            best = min(best, problem.completed(spread.sites), key=_cost)
            context.report(best.cost)
        best = best._replace(weights=first_weights(layout, len(best.sites), context))

    def is_done() -> bool:
        return best.cost <= enough or bound >= proving_bound(layout, best.cost)

    while not is_done() and context.iterations < len(plan) and not context.expired():
        number = context.iterations
        effort = effort_of(number, ROUNDS.most_effort)
        found = chained(_trial, (effort, max(enough, bound)), (problem, best), plan, context)
        best = min([*found, best], key=_cost)
        context.report(best.cost)
        # Bounds come at doubling intervals, so they take a falling share of the time.
        if not is_done() and is_checkpoint(number, context):
            with optional(context), context.leaving(1 - COVER.bound_share):
                listed, learnt = problem.on_listed(best.weights)
                start = Swapping(listed, best.sites, context=context).placement()
                dived, closer = siting.trial(listed, start, effort, context.aside(), learnt)
                other = problem.completed(dived.sites)._replace(weights=best.weights)
                best, bound = min(best, other, key=_cost), max(bound, closer)
        if not is_done() and number < min(len(plan), default_trials(layout)) <= context.iterations:
            with optional(context), for_a_proof(context, whole=not nodes):
                best, bound = _by_highs(problem, best, bound, context, nodes)
        context.report(best.cost)
        context.report_bound(bound)
    return best._replace(bound=bound)


def _by_highs(
    problem: CoverProblem, best: Cover, bound: float, context: Context, nodes: int
) -> tuple[Cover, float]:
    layout, cutoff = problem.layout, proving_bound(problem.layout, best.cost)
    known = (problem.limits, layout.tariff.opening, best.weights, len(best.sites))
    most = covering_pairs(nodes, context)
    sites, closer = cheaper_cover(layout, *known, cutoff, context, nodes, most)
    return best if sites is None else problem.cover_of(sites, best.weights), max(bound, closer)


def _trial(shared: tuple[CoverProblem, Cover], item: tuple[int, float], context: Context) -> Cover:
    (problem, best), (effort, enough) = shared, item
    covering, layout = problem.covering(best, context), problem.layout
    steps = count_for(COVER.steps, len(best.sites)) << effort
    with optional(context):
        while best.cost > enough and covering.search(
            proving_bound(layout, best.cost), steps, context
        ):
            best = problem.cover_of(covering.centers, best.weights)
    return best._replace(weights=covering.weights)


def _cost(cover: Cover) -> float:
    return cover.cost
