"""One try at a better solution: sites are chosen as if demands could split, then made whole."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.plants.choosing import Choices, Task, good_choices
from locant.solvers.auto.plants.parameters import PLANTS
from locant.solvers.auto.plants.rounding import Rounding
from locant.solvers.auto.plants.site_search import Choice, choice_of
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import report, without_idle
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import proving_bound


class Known(NamedTuple):
    """What trials have found, and hand on."""

    solutions: list[Placement]  # the best first, each with other sites
    waiting: dict[Choice, float]  # choices that have not been made whole, by their split costs
    settled: dict[Choice, bool]  # those that have, and whether they can give nothing better
    reduced: Array | None = None  # as in `Choices`
    bound: float = 0.0

    @classmethod
    def of(cls, best: Placement, bound: float = 0.0) -> "Known":
        return cls([best], {}, {}, None, bound)

    @property
    def best(self) -> Placement:
        return self.solutions[0]

    def merged(self, other: "Known", fixed: int) -> "Known":
        ranked = sorted([*self.solutions, *other.solutions], key=lambda one: one.cost)
        distinct: dict[Choice, Placement] = {}
        for one in ranked:
            distinct.setdefault(choice_of(one.sites, fixed), one)
        settled = self.settled | other.settled | {k: v for k, v in self.settled.items() if v}
        costs = self.waiting | other.waiting
        hopeful = [one for one in costs if costs[one] < ranked[0].cost and one not in settled]
        hopeful.sort(key=costs.__getitem__)
        waiting = {one: costs[one] for one in hopeful[: PLANTS.waiting]}
        closer = other if other.bound > self.bound or self.reduced is None else self
        solutions = [*distinct.values()][: PLANTS.pool]
        return Known(solutions, waiting, settled, closer.reduced, max(self.bound, other.bound))


def trial(layout: Layout, known: Known, task: Task, context: Context) -> Known:
    """All that is known afterwards."""
    packing, found = Packing(layout, context), Choices({}, None, 0.0)
    with optional(context), context.leaving(PLANTS.rounding_share):
        found = good_choices(packing, known.best, known.reduced, task, context)
    known = known.merged(Known([], found.costs, {}, *found[1:]), layout.fixed)
    for step in (_screened, _worked_on):
        if known.bound < proving_bound(layout, known.best.cost):
            known = known.merged(step(packing, known, task.effort, context), layout.fixed)
    return known


def _screened(packing: Packing, known: Known, effort: int, context: Context) -> Known:
    """A solution for each of the choices of least split cost."""
    layout, found, cost = packing.layout, Known([], {}, {}), known.best.cost
    with optional(context):
        for choice in [*known.waiting][: PLANTS.screened[effort]]:
            if known.waiting[choice] >= proving_bound(layout, cost):
                break
            rounding = Rounding(packing, np.array(choice), context)
            whole = rounding.screen(cost, effort)
            if whole.cost < math.inf:
                found.solutions.append(without_idle(layout, whole))
                report(layout, cost := min(cost, found.solutions[-1].cost), context)
            if whole.cost < math.inf or rounding.settled or context.rng.random() < PLANTS.giving_up:
                found.settled[choice] = rounding.settled
    return found


def _worked_on(packing: Packing, known: Known, effort: int, context: Context) -> Known:
    """Better allocations for some of the best solutions."""
    layout, found, cost = packing.layout, Known([], {}, {}), known.best.cost
    leaders = [
        (choice, one)
        for one in known.solutions
        if not known.settled.get(choice := choice_of(one.sites, layout.fixed))
    ]
    with optional(context):
        for _ in range(0 if packing.limits.split else min(PLANTS.worked[effort], len(leaders))):
            rank = len(leaders) * context.rng.random() ** PLANTS.greed if effort else 0
            choice, start = leaders.pop(int(rank))
            rounding = Rounding(packing, start.sites, context)
            if hopeful := rounding.split.cost < proving_bound(layout, cost):
                found.solutions.append(without_idle(layout, rounding.improve(start, cost, effort)))
                report(layout, cost := min(cost, found.solutions[-1].cost), context)
            found.settled[choice] = rounding.settled or not hopeful
    return found
