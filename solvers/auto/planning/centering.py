"""The p-center problem: covers by p sites at ever smaller radii.

A radius at which no p sites cover all the points is a lower bound.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.parameters import ROUNDS
from locant.solvers.auto.planning import siting
from locant.solvers.auto.planning.covers import cover_problem
from locant.solvers.auto.planning.parameters import COVER, PROOF
from locant.solvers.auto.planning.small import for_a_proof
from locant.solvers.auto.rounds import chained, effort_of, is_checkpoint
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import proving_bound
from locant.solvers.core.tariffs import distance_of, farthest_key, nearest_of, nearest_sites
from locant.solvers.covering.search import Covering
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping
from locant.solvers.mip.cover_model import cheaper_cover

BOUNDS_AT_ONCE = 3  # radii


class Centering(NamedTuple):
    layout: Layout
    stretch: float  # a radius is this times a distance
    own: Array  # (n,) each point's nearest site
    least: float  # the radius with every site open

    def radius_of(self, sites: Array, context: Context | None = None) -> float:
        key = nearest_of(self.layout, sites, context)[1].max()
        return self.stretch * distance_of(self.layout.space, key)

    def limits_at(self, radius: float) -> Array:
        return np.full(len(self.own), farthest_key(self.layout.space, radius / self.stretch))

    def covering(self, radius: float, state: "Shrinking", context: Context) -> Covering:
        covering = Covering(self.layout, self.limits_at(radius), self.own, state.present, context)
        covering.start(state.present, np.ones(len(self.layout.site_ids)), state.weights, context)
        return covering


class Shrinking(NamedTuple):
    """The best solution, which may have fewer than p sites, and where the search stands."""

    radius: float
    sites: Array
    present: Array  # sites
    weights: Array  # (n,)
    share: float  # by which the next radius is smaller
    patience: int  # steps


def centering_of(layout: Layout, stretch: float) -> Centering:
    own, keys = nearest_sites(layout, None)
    return Centering(layout, stretch, own, stretch * distance_of(layout.space, keys.max()))


def smallest_radius(
    problem: Centering, sites: Array, plan: range, context: Context, nodes: int, bounded: bool
) -> tuple[Shrinking, float]:
    """The best solution, and a bound. 0 `nodes` are any number."""
    layout, bound, weights = problem.layout, problem.least, np.ones(len(problem.own), np.int64)
    patience = count_for(COVER.patience, layout.p)
    best = Shrinking(
        problem.radius_of(sites), sites, sites, weights, COVER.first_shrinking, patience
    )
    context.report(best.radius)
    if layout.p == layout.fixed:
        return best, best.radius

    def is_done() -> bool:
        return bound >= proving_bound(layout, best.radius)

    bounds = _Bounds(problem)
    while not is_done() and context.iterations < len(plan) and not context.expired():
        number = context.iterations
        effort = effort_of(number, ROUNDS.most_effort)
        found = chained(_trial, (effort, bound), (problem, best), plan, context)
        best = min([*found, best], key=lambda one: one.radius)
        context.report(best.radius)
        last = context.iterations >= len(plan)
        if not bounded or not (last or is_checkpoint(number, context)):
            continue
        if not is_done() and (layout.p <= PROOF.few_centers or bounds.are_close or last):
            with optional(context), for_a_proof(context, whole=last and not nodes):
                for better, closer in _by_highs(
                    problem, best, context, nodes if last else PROOF.nodes
                ):
                    best, bound = better, max(bound, closer)
                    context.report(best.radius)
        if not is_done():
            with optional(context), context.leaving(1 - COVER.bound_share):
                bounds.raise_towards(best, effort, context)
            bound = max(bound, bounds.radius)
    return best, bound


class _Bounds:
    """The relaxation of set covering needs more than p sites at `radius`."""

    def __init__(self, problem: Centering) -> None:
        self._problem, self.radius, self.are_close = problem, problem.least, False
        self._share = 1.0  # of the best radius, for the next attempt

    def raise_towards(self, best: Shrinking, effort: int, context: Context) -> None:
        layout, highest = self._problem.layout, proving_bound(self._problem.layout, best.radius)
        radius = min(max(self._share * best.radius, self.radius * 1.002), highest)
        for left in range(BOUNDS_AT_ONCE, 0, -1):
            if siting.is_heavy(layout, layout.p) or not self.radius < radius:
                return
            with context.leaving(1 - 1 / left):
                needed = self._sites_needed(radius, best, effort, context)
            if needed > layout.p:
                self.radius = radius
            self.are_close |= needed > layout.p - 1 and radius > 0.97 * highest
            # In the plane the sites that are needed go with the inverse square of the radius.
            factor = math.sqrt(max(needed / layout.p, 0.5)) * (0.995 if needed <= layout.p else 1)
            radius = min(radius * factor, highest)
            self._share = radius / best.radius

    def _sites_needed(self, radius: float, best: Shrinking, effort: int, context: Context) -> float:
        layout = cover_problem(self._problem.layout, self._problem.limits_at(radius)).layout
        relaxation = Relaxation(layout, Swapping(layout, best.sites, context=context))
        with optional(context):
            relaxation.follow(best.weights - 1, context)
            relaxation.tighten(schedule(layout, effort, context), math.inf, context)
        return relaxation.bound


def _by_highs(
    problem: Centering, best: Shrinking, context: Context, nodes: int
) -> Iterator[tuple[Shrinking, float]]:
    """Yields each better solution, and last the bound that HiGHS has shown, if any."""
    layout, most = problem.layout, PROOF.most_covering_pairs if nodes else math.inf
    while (radius := proving_bound(layout, best.radius)) >= problem.least and best.radius:
        covering, ones = problem.covering(radius, best, context), np.ones(len(layout.site_ids))
        sites, needed = cheaper_cover(covering, ones, layout.p + 0.5, context, nodes, most)
        if sites is None:
            yield best, radius if needed > layout.p + 0.01 else 0.0
            return
        best = best._replace(radius=problem.radius_of(sites), sites=sites, present=sites)
        yield best, 0.0


def _trial(
    shared: tuple[Centering, Shrinking], item: tuple[int, float], context: Context
) -> Shrinking:
    (problem, state), (effort, bound), layout = shared, item, shared[0].layout
    steps = count_for(COVER.steps, layout.p) << effort
    with optional(context):
        while steps > 0 and bound < (highest := proving_bound(layout, state.radius)):
            radius = min(max(state.radius * (1 - state.share), bound * (1 + 1e-12)), highest)
            covering = problem.covering(radius, state, context)
            listing = len(covering.sites) // COVER.sites_a_step + 10
            allowed = min(max(state.patience, listing), max(steps, listing))
            found = covering.search(layout.p + 0.5, allowed, context)
            state = state._replace(present=covering.centers, weights=covering.weights)
            if (reached := problem.radius_of(state.present)) < state.radius:
                state = state._replace(radius=reached, sites=state.present)
            if not found:
                state = state._replace(
                    share=state.share / 2, patience=min(2 * state.patience, 1 << 30)
                )
            elif covering.steps < listing:
                state = state._replace(share=min(max(2 * state.share, 1e-4), COVER.first_shrinking))
            steps -= covering.steps + listing
    return state
