"""One try at a better solution: sites are chosen as if demands could split, then made whole."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.depots import condensed, is_condensed, relaxed_by_duals
from locant.solvers.auto.parameters import DEPOTS
from locant.solvers.auto.plants.parameters import PLANTS
from locant.solvers.auto.plants.rounding import Rounding
from locant.solvers.auto.plants.site_search import Choice, SiteSearch, choice_of
from locant.solvers.auto.plants.start import suited
from locant.solvers.auto.trials import log_uniform
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import report, without_idle
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import proving_bound
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation, schedule


class Known(NamedTuple):
    """What trials have found, and hand on."""

    solutions: list[Placement]  # the best first, each with other sites
    waiting: dict[Choice, float]  # choices that have not been made whole, and their split costs
    settled: dict[Choice, bool]  # those that have, and whether that is their best
    reduced: Array | None = None  # (m,) the sites' reduced costs in a relaxation
    bound: float = 0.0

    @property
    def best(self) -> Placement:
        return self.solutions[0]

    def merged(self, other: "Known", fixed: int) -> "Known":
        ranked = sorted([*self.solutions, *other.solutions], key=lambda one: one.cost)
        distinct: dict[Choice, Placement] = {}
        for one in ranked:
            distinct.setdefault(choice_of(one.sites, fixed), one)
        settled = self.settled | {k: v or self.settled.get(k, False) for k, v in other.settled.items()}
        costs = self.waiting | other.waiting
        hopeful = (one for one in costs if costs[one] < ranked[0].cost and one not in settled)
        waiting = {one: costs[one] for one in sorted(hopeful, key=costs.__getitem__)[: PLANTS.waiting]}
        closer = other if other.bound > self.bound or self.reduced is None else self
        solutions = [*distinct.values()][: PLANTS.pool]
        return Known(solutions, waiting, settled, closer.reduced, max(self.bound, other.bound))


def trial(layout: Layout, known: Known, effort: int, context: Context, regional: bool = False) -> Known:
    packing, found = Packing(layout, context), Known([], {}, {})
    with optional(context), context.leaving(PLANTS.rounding_share):
        found = _choices(packing, known, effort, context, regional)
    known = known.merged(found, layout.fixed)
    if known.bound >= proving_bound(layout, known.best.cost):
        return known
    return known.merged(_solutions(packing, known, effort, context), layout.fixed)


def _choices(packing: Packing, known: Known, effort: int, context: Context, regional: bool) -> Known:
    layout, best = packing.layout, known.best
    if not is_condensed(layout, len(best.sites)):
        return _searched(packing.stand(best.sites, best.positions), known, effort, context, regional)
    few = condensed(layout, best, context)
    own = Known([best._replace(cost=math.inf, sites=few.sites.copy())], {}, {})
    costs = _searched(few, own, effort, context, rough=True).waiting
    search = SiteSearch(packing, best.sites, None, context)
    with optional(context):
        for choice in sorted(costs, key=costs.__getitem__)[: DEPOTS.lifted[effort]]:
            split = search.split_at(few.layout.site_ids[list(choice)])
            if split.cost < PLANTS.hopeless * best.cost:
                search.descend(split)
    return Known([], search.costs, {})


def _searched(
    packing: Packing, known: Known, effort: int, context: Context, rough: bool = False
) -> Known:
    """Descents from the sites where the `packing` stands, from dives, and after random moves."""
    layout, rng, reduced = packing.layout, context.rng, known.reduced
    relaxation: Relaxation | None = None
    starts, small = [packing.sites.copy()], len(layout.point_ids) <= PLANTS.most_relaxed
    if small and (reduced is None or rng.random() < PLANTS.relaxing_chance):
        with optional(context), context.leaving(1 - PLANTS.relaxing_share):
            relaxation = relaxed_by_duals(packing, context, not rough)
            enough = proving_bound(layout, known.best.cost)
            relaxation.tighten(schedule(layout, 0 if rough else min(effort, 2), context), enough, context)
            reduced = relaxation.reduced_costs
            working = relaxation.working_set(DIVE.margin, context)
            for _ in range(PLANTS.dives[effort] * (relaxation.bound < enough)):
                starts.append(suited(layout, working.dive(log_uniform(*PLANTS.noise, rng), context), rng))
    bound = relaxation.bound if relaxation else 0.0
    if bound >= proving_bound(layout, known.best.cost):
        return Known([], {}, {}, reduced, bound)
    m = len(layout.site_ids)
    core = rng.permutation(m) if reduced is None else np.argsort(reduced)
    search = SiteSearch(packing, core[: PLANTS.core], reduced, context)
    with optional(context):
        splits = sorted(map(search.split_at, starts), key=lambda one: one.cost)
        minima = [search.descend(split) for split in splits[: 1 + effort]]
        for _ in range(PLANTS.kicks[effort]):
            start = min((minima[k] for k in rng.integers(len(minima), size=3)), key=lambda one: one.cost)
            split = search.descend(search.kicked(search.kicked(start)), start)
            if all(split.cost != other.cost for other in minima):
                minima.append(split)
    return Known([], search.costs, {}, reduced, bound)


def _solutions(packing: Packing, known: Known, effort: int, context: Context) -> Known:
    """The choices of least split cost are annealed, and the best solutions are worked on."""
    layout, rng = packing.layout, context.rng
    solutions: list[Placement] = []
    settled: dict[Choice, bool] = {}
    cost = known.best.cost

    def note(found: Placement) -> None:
        nonlocal cost
        if found.cost < math.inf:
            solutions.append(without_idle(layout, found))
            cost = min(cost, solutions[-1].cost)
            report(layout, cost, context)

    with optional(context):
        for choice in [*known.waiting][: PLANTS.screened[effort]]:
            if known.waiting[choice] >= proving_bound(layout, cost):
                break
            rounding = Rounding(packing, np.array(choice), context)
            note(found := rounding.screen(cost, effort))
            if found.cost < math.inf or rounding.settled or rng.random() < PLANTS.giving_up:
                settled[choice] = rounding.settled
    with optional(context):
        pool = known.merged(Known(solutions, {}, settled), layout.fixed)
        leaders = [one for one in pool.solutions if not pool.settled.get(choice_of(one.sites, layout.fixed))]
        for _ in range(0 if packing.limits.split else PLANTS.worked[effort]):
            if not leaders:
                break
            start = leaders.pop(int(len(leaders) * rng.random() ** PLANTS.greed) * bool(effort))
            rounding = Rounding(packing, start.sites, context)
            rounding.offer(start)
            if rounding.split.cost < proving_bound(layout, cost):
                note(rounding.improve(cost, effort))
            settled[choice_of(start.sites, layout.fixed)] = rounding.settled or rounding.split.cost >= cost
    return Known(solutions, {}, settled)
