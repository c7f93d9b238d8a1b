"""`auto`'s trial for large clusters of uneven demands: sites are chosen as if demands could split.

At most p - 1 points are then shared, so a local search makes them whole at little cost.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.condensing import condense
from locant.solvers.auto.parameters import DEPOTS
from locant.solvers.auto.split_descent import SplitDescent
from locant.solvers.auto.trials import log_uniform
from locant.solvers.capacitated.first_packing import packing_at
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.packed_jumps import jump_somewhere
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import with_tariff
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.preparing import with_matrix
from locant.solvers.core.proof import proving_bound
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping


def depot_trial(
    layout: Layout, best: Placement, effort: int, context: Context
) -> tuple[Placement, bool]:
    """`best` or a better solution, and whether this kind of trial is enough for the instance.

    It is not if a group of points hides large demands of little weight, which are best sent far
    away, nor if whole demands cost much more than shared ones.
    """
    with optional(context):
        packing, few = Packing(layout, context), condensed(layout, best, context)
        if split_among(few, context).cost > DEPOTS.misleading * best.cost:
            return best, False
        choices = [few.layout.site_ids[sites] for sites in _good_sites(few, effort, context)]
        best = annealed(packing, _best_at(choices, layout, best, context), context)
        split = split_among(packing.restore(best), context)
        return best, best.cost <= DEPOTS.misleading * split.cost
    return best, True


class Bounding:
    """The relaxation of the whole problem, which is too slow for every trial to solve."""

    def __init__(self, layout: Layout, best: Placement, context: Context) -> None:
        """It has a first bound at once, if the condensed problem is like the whole."""
        self._layout, self._effort, self._step = layout, 0, 1.0
        self._relaxation: Relaxation | None = None
        if not is_condensed(layout, len(best.sites)):
            return
        with optional(context), context.leaving(1 - DEPOTS.bounding_share):
            relaxation = relaxed_by_duals(Packing(layout, context).restore(best), context)
            part = _relaxed_roughly(condensed(layout, best, context), 2, context)
            relaxation.follow_part(part, context)
            if relaxation.bound > DEPOTS.alike * best.cost:
                self._relaxation, self._step = relaxation, DEPOTS.followed_step

    @property
    def bound(self) -> float:
        return self._relaxation.bound if self._relaxation else 0.0

    def tighten(self, best: Placement, context: Context) -> None:
        """With more effort each time."""
        layout, enough = self._layout, proving_bound(self._layout, best.cost)
        effort, self._effort = self._effort, min(self._effort + 1, len(DEPOTS.dives) - 1)
        with optional(context), context.leaving(1 - DEPOTS.bounding_share):
            if self._relaxation is None:
                self._relaxation = relaxed_by_duals(Packing(layout, context).restore(best), context)
            steps = self._step * schedule(layout, effort, context)
            self._relaxation.tighten(steps, enough, context)

    def advance(self, best: Placement, context: Context) -> Placement:
        """Tighten it, and dive."""
        layout, enough, effort = self._layout, proving_bound(self._layout, best.cost), self._effort
        self.tighten(best, context)
        if self._relaxation and DEPOTS.tight * best.cost < self.bound < enough:
            with optional(context):
                dives = _dives(self._relaxation, DEPOTS.dives[effort], context)
                best = _best_at(dives, layout, best, context)
        return best


def is_condensed(layout: Layout, p: int) -> bool:
    large = len(layout.point_ids) > max(DEPOTS.least_cluster * p, DEPOTS.most_uncondensed)
    return bool(large and layout.space.tree.depth)


def condensed(layout: Layout, best: Placement, context: Context, guards: Array | None = None) -> Packing:
    """A few points that stand for all, with centers at `best`'s sites."""
    layout = layout._replace(p=len(best.sites))
    count = max(DEPOTS.least_condensed, DEPOTS.condensed_a_center * layout.p)
    small, start = condense(layout, best, min(count, len(best.labels)), context, guards)
    small = with_matrix(with_tariff(small) if layout.has_tariff else small, context)
    small = small._replace(near_sites=near_sites(small.space, context))
    return packing_at(Packing(small, context), start.sites)


def _relaxed_roughly(packing: Packing, schedules: int, context: Context) -> Relaxation:
    relaxation = relaxed_by_duals(packing, context, whole=False)
    for _ in range(schedules):
        relaxation.tighten(schedule(packing.layout, 0, context), math.inf, context)
    return relaxation


def relaxed_by_duals(packing: Packing, context: Context, whole: bool = True) -> Relaxation:
    """The relaxation, with multipliers from the split allocation to the centers that are placed."""
    layout, split = packing.layout, split_among(packing, context)
    start = Swapping(layout, packing.sites.copy(), context=context)
    relaxation = Relaxation(layout, start, whole and not packing.limits.split)
    if split.cost < math.inf:
        relaxation.follow_duals(*(_with_rents(packing, split) if layout.has_tariff else split[2:]))
    return relaxation


def _with_rents(packing: Packing, split: Split) -> tuple[Array, Array]:
    """Each point's two least priced costs, at prices that pay for its site and are no penalty."""
    limits, tariff, p = packing.limits, packing.layout.tariff, packing.layout.p
    loads = packing.bins.bin["load"][:p].clip(limits.grain)
    rents = tariff.free * limits.opening[packing.sites] / loads - split.potentials / limits.grain
    rents = limits.demand * np.append(rents.clip(0), 0.0)[split.labels]
    usable = (np.abs(split.least) < limits.barred / 1e3) | (limits.farthest == math.inf)
    usual = float((split.least.clip(0) + rents)[usable].sum() / max(usable.sum(), 1))
    usual = usual or packing.mean_cost()
    near = np.where(usable, split.least.clip(0) + rents, usual).clip(max=tariff.beyond)
    second = np.where(split.second < limits.barred / 1e3, split.second + rents, near + usual)
    return near, second.clip(near + 1e-3 * usual, 3 * (near + usual))


def _good_sites(packing: Packing, effort: int, context: Context) -> list[Array]:
    """The best local minima of dives, and then of jumps from those or from the placed centers."""
    layout, start = packing.layout, packing.bins.site.copy()
    search, minima = SplitDescent(packing, context), dict[tuple[int, ...], float]()

    def descend(centers: Array | None = None) -> None:
        cost, sites = search.descend(centers), packing.bins.site
        minima[(*sites[: layout.fixed], *np.sort(sites[layout.fixed :]))] = cost

    def ranked() -> list[Array]:
        return [np.array(sites) for sites in sorted(minima, key=minima.__getitem__)]

    with optional(context), context.leaving(DEPOTS.lifting_share):
        relaxation = _relaxed_roughly(packing, 1, context)
        for dived in _dives(relaxation, DEPOTS.dives[effort], context):
            packing_at(packing, dived)
            descend()
        for _ in range(DEPOTS.jumps[effort]):
            packing_at(packing, ranked()[0] if context.rng.random() < DEPOTS.own else start)
            before = split_among(packing, context).labels
            jump_somewhere(packing, 1, context)
            after = split_among(packing, context).labels
            descend(np.union1d(before[before != after], after[before != after]))
    return ranked()[: DEPOTS.lifted[effort]]


def _dives(relaxation: Relaxation, count: int, context: Context) -> Iterator[Array]:
    working = relaxation.working_set(DIVE.margin, context)
    for _ in range(count):
        yield working.dive(log_uniform(*DEPOTS.noise, context.rng), context)


def _best_at(
    choices: Iterable[Array], layout: Layout, best: Placement, context: Context
) -> Placement:
    """Of `best` and a solution from each choice of sites, improved as far as it seems worth."""
    with optional(context):
        packing = Packing(layout, context)
        search = SplitDescent(packing, context)
        for sites in choices:
            found, rival = made_whole(packing_at(packing, sites), np.empty(0), context), best.cost
            best = _better(best, found, context)
            if found.cost < DEPOTS.hopeless * rival and len(best.labels) <= DEPOTS.most_descended:
                search.descend()
                found = min(found, made_whole(packing, np.empty(0), context), key=lambda one: one.cost)
                best = _better(best, found, context)
            if found.cost < DEPOTS.close * rival:
                best = _better(best, annealed(packing, found, context), context)
    return best


def made_whole(packing: Packing, temperatures: Array, context: Context) -> Placement:
    """Give each shared point to its largest share, and mend the limits by penalties."""
    split = split_among(packing, context)
    packing.forget()
    if split.cost < math.inf:
        packing.penalise_by_potentials()
    return packing.anneal(temperatures, context)


def annealed(packing: Packing, best: Placement, context: Context) -> Placement:
    with optional(context):
        for _ in range(DEPOTS.annealings):
            hottest = log_uniform(*DEPOTS.temperature, context.rng) * best.cost / len(best.labels)
            found = made_whole(packing.restore(best), np.linspace(hottest, 0, DEPOTS.sweeps), context)
            best = _better(best, found, context)
    return best


def _better(best: Placement, found: Placement, context: Context) -> Placement:
    if found.cost >= best.cost:
        return best
    context.report(found.cost)
    return found
