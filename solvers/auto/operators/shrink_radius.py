"""For `pcenter`: weighting looks for a cover by p sites at ever smaller radii (Zhang et al. 2020).
A radius that it fails at is given up for a larger one, with more patience."""

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import STEPS
from locant.solvers.auto.steps.radii import FIRST_SHRINKING
from locant.solvers.core.clock import optional
from locant.solvers.covering.search import Covering
from locant.solvers.lagrangian.lagrangian_params import count_for

RISE = 1.15  # of a radius that is sought from below
LISTINGS = 3  # a radius gets at least the steps that listing its pairs so many times counts as


def run(state: State) -> None:
    problem, layout, context = state.model, state.layout, state.context
    steps, ones = count_for(STEPS, layout.p) << state.effort, np.ones(len(layout.site_ids))
    while steps > 0 and not state.is_done:
        best = state.best
        radius = min(best.cost * (1 - best.share), best.most)
        radius = min(max(radius, state.bound * (1 + 1e-12)), state.cutoff)
        limits = problem.limits_at(radius)
        covering = Covering(layout, limits, problem.own, ones, best.present, best.weights, context)
        listing, found = covering.listing_steps, False
        with optional(context):
            allowed = max(min(best.patience, steps), LISTINGS * listing)
            found = covering.search(layout.p + 0.5, allowed, context)
        best = best._replace(present=covering.centers, weights=covering.weights)
        for sites in (best.present, covering.nearest_miss[1]):
            if (reached := problem.radius_of(sites)) < best.cost:
                best = best._replace(cost=reached, sites=sites)
        if not found and radius <= best.most < (1 - best.share) * best.cost:
            best = best._replace(most=RISE * best.most)
        elif not found:
            best = best._replace(share=best.share / 2, patience=min(2 * best.patience, 1 << 30))
        elif covering.steps < listing:
            best = best._replace(share=min(max(2 * best.share, 1e-4), FIRST_SHRINKING))
        state.offer(best)
        steps -= covering.steps + covering.listings * listing
