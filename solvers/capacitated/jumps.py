"""Taillard's CLS, with a capacitated allocation step inside its ALT."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Placement


def candidate_list_search(
    packing: Packing, best: Placement, plan: range, context: Context
) -> Placement:
    """Each jump is an iteration of the context."""
    layout, rng = packing.layout, context.rng
    order, costs = np.empty(0, np.int64), None
    with optional(context):
        for step in plan if layout.p > layout.fixed else ():
            check_time(context)
            if not len(order):
                order = rng.permutation(np.arange(layout.fixed, layout.p))
            packing.restore(best)
            costs = packing.point_costs() if costs is None else costs
            threshold = min(costs.mean() + (costs.max() - costs.mean()) / (step + 1), costs.max())
            _jump_near(packing, order[0], rng.choice(np.flatnonzero(costs >= threshold)))
            order, found = order[1:], packing.settle(context)
            context.iterations += 1
            if found.cost < best.cost * (1 - 1e-9):
                best, costs = found, None
                context.report(best.cost)
    return best


def jump_somewhere(packing: Packing, among: int, context: Context) -> None:
    """Of `among` random free centers the emptiest, to a point drawn in proportion to its cost."""
    layout, rng = packing.layout, context.rng
    if layout.p > layout.fixed:
        costs: Array = np.cumsum(packing.point_costs())
        point = min(int(np.searchsorted(costs, rng.random() * costs[-1])), len(costs) - 1)
        drawn = rng.integers(layout.fixed, layout.p, size=among)
        _jump_near(packing, int(drawn[packing.bins.bin["load"][drawn].argmin()]), point)


def _jump_near(packing: Packing, center: int, point: int) -> None:
    if not packing.layout.space.discrete:
        packing.jump(center, point)
    elif len(free := [s for s in packing.search.near_sites[point] if not packing.bins.taken[s]]):
        packing.jump(center, free[0])
