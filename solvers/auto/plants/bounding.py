"""The lower bound for large clusters, and the choices of sites that come with it."""

import math

from locant.instances.model import Array
from locant.solvers.auto.plants.parameters import BOUNDING
from locant.solvers.auto.plants.relaxing import condensed, dives, is_condensed, relaxed_by_duals
from locant.solvers.auto.plants.site_search import SiteSearch
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import proving_bound
from locant.solvers.lagrangian.cutting import CutRelaxation
from locant.solvers.lagrangian.lagrangian_params import ASCENT
from locant.solvers.lagrangian.relaxation import schedule


class Bounding:
    """The relaxation of the whole problem, where it is too slow for every trial to solve."""

    def __init__(
        self, layout: Layout, best: Placement, context: Context, cuts: bool = True
    ) -> None:
        """It has a first bound at once, if a condensed problem is like the whole."""
        self._layout, self._effort, self._step, self.bound = layout, 0, 1.0, 0.0
        self.relaxation: CutRelaxation | None = None
        self.rising = True  # whether the last tightening closed much of the gap
        self._cuts, self._is_cut = cuts and CutRelaxation.suits(layout), False
        self._follows = False  # whether it has started from a condensed problem
        self._undived: CutRelaxation | None = None  # that problem with cuts, until it is dived in
        with optional(context), context.leaving(1 - BOUNDING.share):
            for _ in range(BOUNDING.condensings * is_condensed(layout, len(best.sites))):
                if not self._follows:
                    self._follow(self._part(best, context), best, context)

    def tighten(self, best: Placement, context: Context, share: float = BOUNDING.share) -> None:
        """In a `share` of the time. Once the bound has stopped rising, the steps get finer."""
        before, enough = self.bound, proving_bound(self._layout, best.cost)
        settled = self._follows or self._is_cut or not self.rising
        cutting = self._cuts and settled and before < BOUNDING.uncut * best.cost
        with optional(context), context.leaving(1 - share):
            if cutting and self._follows and not self._is_cut:
                self._cut_part(best, context)
            self.relaxation = self.relaxation or self._by_duals(best, context)
            if cutting:
                later, self._is_cut = self._follows or self._is_cut, True
                ends = BOUNDING.cutting_steps if later else BOUNDING.first_cutting_steps
                self.relaxation.cut(ends, BOUNDING.pairs[later], enough, context)
            else:
                self._effort = min(self._effort + (not self.rising), len(ASCENT.schedules) - 1)
                steps = self._step * schedule(self._layout, self._effort, context)
                self.relaxation.tighten(steps, enough, context)
        self.bound = max(self.bound, self.relaxation.bound if self.relaxation else 0.0)
        gained = self.bound - before
        self.rising = not self.bound or gained >= BOUNDING.progress * (best.cost - before)

    def dives(self, best: Placement, count: int, context: Context) -> list[Array]:
        """On the whole only if the bound is close: otherwise a trial's own are as good."""
        part, self._undived = self._undived, None
        if part and count:
            starts = dives(part, BOUNDING.condensed_dives, context)
            minima = _best_descents(Packing(part.layout, context), starts, BOUNDING.lifted, context)
            return [part.layout.site_ids[sites] for sites in minima]
        if self.relaxation and self.bound > BOUNDING.close * best.cost:
            return dives(self.relaxation, count, context)
        return []

    def _part(self, best: Placement, context: Context) -> CutRelaxation:
        part = relaxed_by_duals(condensed(self._layout, best, context), context, whole=False)
        for _ in range(BOUNDING.condensed_schedules):
            part.tighten(schedule(part.layout, 0, context), math.inf, context)
        return part

    def _cut_part(self, best: Placement, context: Context) -> None:
        """Most cuts are found on a condensed problem, at a tenth of the cost."""
        part = self._part(best, context)
        with optional(context), context.leaving(BOUNDING.lifting_share):
            part.cut(BOUNDING.first_cutting_steps, BOUNDING.pairs[0], math.inf, context)
        self._undived = part
        self._follow(part, best, context)

    def _follow(self, part: CutRelaxation, best: Placement, context: Context) -> None:
        relaxation = self._by_duals(best, context)
        relaxation.follow_part(part, context)
        self.bound = max(self.bound, relaxation.bound)
        if relaxation.bound > BOUNDING.alike * best.cost:
            self.relaxation, self._step, self._follows = relaxation, BOUNDING.followed_step, True

    def _by_duals(self, best: Placement, context: Context) -> CutRelaxation:
        packing = Packing(self._layout, context).stand(best.sites, best.positions)
        return relaxed_by_duals(packing, context)


def _best_descents(
    packing: Packing, starts: list[Array], count: int, context: Context
) -> list[Array]:
    minima = {}
    with optional(context):
        for sites in starts:
            search = SiteSearch(
                packing.stand(sites, packing.layout.space.sites[sites]), sites, None, context
            )
            split = search.descend(search.relocated(search.split_at(sites)))
            minima[split.cost] = split.placement.sites
    return [minima[cost] for cost in sorted(minima)[:count]]
