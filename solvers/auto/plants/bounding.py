"""The relaxation of a problem with plants, from a flow's duals or from a condensed problem."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.condensing import condense
from locant.solvers.auto.plants.parameters import BOUNDING, CHOOSING
from locant.solvers.auto.plants.site_search import SiteSearch
from locant.solvers.auto.plants.start import suited
from locant.solvers.auto.trials import log_uniform
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import with_tariff
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.preparing import with_matrix
from locant.solvers.core.proof import proving_bound
from locant.solvers.lagrangian.cutting import CutRelaxation
from locant.solvers.lagrangian.lagrangian_params import ASCENT, DIVE
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping


class Bounding:
    """The relaxation of the whole problem, where it is too slow for every trial to solve."""

    def __init__(
        self, layout: Layout, best: Placement, context: Context, cuts: bool = True
    ) -> None:
        """It has a first bound at once, if a condensed problem is like the whole."""
        self._layout, self._effort, self._step, self.bound = layout, 0, 1.0, 0.0
        self.relaxation: CutRelaxation | None = None
        self.rising = True  # whether the last tightening closed much of the gap
        self._cuts, self._is_cut, self._follows = cuts and CutRelaxation.suits(layout), False, False
        self._undived: CutRelaxation | None = None
        if is_condensed(layout, len(best.sites)):
            with optional(context), context.leaving(1 - BOUNDING.share):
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
                first = self._follows or self._is_cut
                steps = BOUNDING.cutting_steps if first else BOUNDING.first_cutting_steps
                self._is_cut = True
                self.relaxation.cut(steps, BOUNDING.pairs[first], enough, context)
            else:
                self._effort = min(self._effort + (not self.rising), len(ASCENT.schedules) - 1)
                steps_ = self._step * schedule(self._layout, self._effort, context)
                self.relaxation.tighten(steps_, enough, context)
        self.bound = max(self.bound, self.relaxation.bound if self.relaxation else 0.0)
        self.rising = (
            self.bound - before >= BOUNDING.progress * (best.cost - before) or not self.bound
        )

    def dives(self, best: Placement, count: int, context: Context) -> list[Array]:
        """On the whole only if the bound is close: otherwise a trial's own are as good."""
        part, self._undived = self._undived, None
        if part and count:
            starts, few = (
                dives(part, BOUNDING.condensed_dives, context),
                Packing(part.layout, context),
            )
            minima = best_descents(few, starts, BOUNDING.lifted, context)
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


def best_descents(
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


def is_condensed(layout: Layout, p: int) -> bool:
    return has_large_clusters(len(layout.point_ids), p) and bool(layout.space.tree.depth)


def has_large_clusters(n: int, p: int) -> bool:
    return n > max(CHOOSING.least_cluster * p, CHOOSING.most_uncondensed)


def condensed(
    layout: Layout, best: Placement, context: Context, guards: Array | None = None
) -> Packing:
    """A few points that stand for all, with centers at `best`'s sites."""
    layout = layout._replace(p=len(best.sites))
    count = max(CHOOSING.least_condensed, CHOOSING.condensed_a_center * layout.p)
    small, start = condense(layout, best, min(count, len(best.labels)), context, guards)
    small = with_matrix(with_tariff(small), context)
    small = small._replace(near_sites=near_sites(small.space, context))
    return Packing(small, context).stand(start.sites, small.space.sites[start.sites])


def relaxed_by_duals(packing: Packing, context: Context, whole: bool = True) -> CutRelaxation:
    """With multipliers from the split allocation to the centers where they stand."""
    layout, split = packing.layout, split_among(packing, context)
    start = Swapping(layout, packing.sites.copy(), context=context)
    relaxation = CutRelaxation(layout, start, whole and not packing.limits.split)
    if split.cost < math.inf:
        relaxation.follow_duals(*_with_rents(packing, split))
    return relaxation


def dives(relaxation: Relaxation, count: int, context: Context) -> list[Array]:
    """Choices of sites; fewer if the time ends."""
    found, rng = [], context.rng
    with optional(context):
        working = relaxation.working_set(DIVE.margin, context)
        for _ in range(count):
            sites = working.dive(log_uniform(*CHOOSING.noise, rng), context)
            found.append(suited(relaxation.layout, sites, rng))
    return found


def _with_rents(packing: Packing, split: Split) -> tuple[Array, Array]:
    """Each point's two least priced costs, at prices that pay for its site and are no penalty."""
    limits, tariff, p = packing.limits, packing.layout.tariff, packing.layout.p
    loads = packing.bins.bin["load"][:p].clip(limits.grain)
    rents = tariff.free * limits.opening[packing.sites] / loads - split.potentials / limits.grain
    rents = limits.demand * np.append(rents.clip(0), 0.0)[split.labels]
    penalty = limits.barred / 1e3 if limits.farthest < math.inf else math.inf
    near, usable = split.least.clip(0) + rents, np.abs(split.least) < penalty
    usual = float(near[usable].sum() / max(usable.sum(), 1)) or packing.mean_cost()
    near = np.where(usable, near, usual).clip(max=tariff.beyond)
    second = np.where(split.second < penalty, split.second + rents, near + usual)
    return near, np.maximum(second, near + 1e-3 * usual)
