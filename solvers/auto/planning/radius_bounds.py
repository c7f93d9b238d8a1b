"""Bounds for the p-center problem: radii at which no p sites cover all the points."""

import math

import numpy as np

from locant.solvers.auto.planning.covers import cover_problem
from locant.solvers.auto.planning.parameters import COVER
from locant.solvers.auto.planning.shrinking import Centering, Shrinking
from locant.solvers.auto.planning.small import covering_pairs
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.proof import WHOLE_MARGIN, proving_bound
from locant.solvers.covering.lists import Listing
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping
from locant.solvers.mip.cover_model import cheaper_cover

RADII_AT_ONCE = 3  # for the relaxation
IMPROVEMENTS_AT_ONCE = 4  # by HiGHS, unless it must go on to a proof
LEAST_STEP = 0.003  # between two radii, as a share
CLOSE = 0.97  # of the best radius


class RadiusBounds:
    """`radius` is a bound. `are_close` says that HiGHS may well prove the best radius."""

    def __init__(self, problem: Centering) -> None:
        self._problem, self.radius, self.are_close = problem, problem.least, False
        self._share = 1.0  # of the best radius, for the next relaxation

    def prove(self, best: Shrinking) -> bool:
        return self.radius >= proving_bound(self._problem.layout, best.radius)

    def relax(self, best: Shrinking, effort: int, context: Context) -> None:
        """It belongs in an `optional` block."""
        layout, highest = self._problem.layout, proving_bound(self._problem.layout, best.radius)
        listing = Listing(layout, self._problem.limits_at(highest), np.flatnonzero(best.weights))
        if listing.affordable(context) * COVER.priced_listings < len(layout.site_ids):
            return
        for left in range(RADII_AT_ONCE, 0, -1):
            radius = min(max(self._share * best.radius, self.radius * (1 + LEAST_STEP)), highest)
            if radius <= self.radius:
                return
            with context.leaving(1 - 1 / left):
                needed = self._sites_needed(radius, best, effort, context)
            self.radius = radius if needed > layout.p else self.radius
            self.are_close |= needed > layout.p - 1 and radius > CLOSE * highest
            # In the plane the sites that are needed go with the inverse square of the radius.
            factor = math.sqrt(max(needed / layout.p, 0.5)) - LEAST_STEP * (needed <= layout.p)
            self._share = factor * radius / best.radius

    def by_highs(self, best: Shrinking, context: Context, nodes: int) -> Shrinking:
        """Show that no radius is smaller, or find one that is. 0 `nodes` are any number."""
        problem, layout, found = self._problem, self._problem.layout, 0
        ones, most = np.ones(len(layout.site_ids)), covering_pairs(nodes, context)
        while not self.prove(best) and (found < IMPROVEMENTS_AT_ONCE or not nodes):
            radius = proving_bound(layout, best.radius)
            known = (problem.limits_at(radius), ones, best.weights, layout.p)
            sites, needed = cheaper_cover(layout, *known, layout.p + 0.5, context, nodes, most)
            if sites is None:
                self.radius = radius if needed > layout.p + WHOLE_MARGIN else self.radius
                break
            best = best._replace(radius=problem.radius_of(sites), sites=sites, present=sites)
            context.report(best.radius)
            found += 1
        return best

    def _sites_needed(self, radius: float, best: Shrinking, effort: int, context: Context) -> float:
        problem = cover_problem(self._problem.layout, self._problem.limits_at(radius))
        layout, learnt = problem.on_listed(best.weights)
        relaxation = Relaxation(layout, Swapping(layout, best.sites, context=context))
        with optional(context):
            relaxation.follow(learnt, context)
            relaxation.tighten(schedule(layout, effort, context), math.inf, context)
        return relaxation.bound
