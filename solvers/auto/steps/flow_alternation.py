"""For capacitated Weber: a flow and the medians of its shares alternate (Cooper 1972)."""

import math

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.auto.steps.rounding import Rounding
from locant.solvers.capacitated.medians import locate_medians
from locant.solvers.capacitated.packing import SETTLED
from locant.solvers.capacitated.shares import split_among

PATIENCE = 10  # it ends early if this many steps like the last would not reach the best cost


def alternate_and_offer(state: State) -> None:
    """From the centers that are placed in the state's packing."""
    packing, context, rival = packing_of(state), state.context, state.best.cost
    split, gain = split_among(packing, context), math.inf
    while gain > max(SETTLED * split.cost, (split.cost - rival) / PATIENCE):
        locate_medians(packing.layout, split.placement.flows, packing.bins.position)
        before, split = split.cost, split_among(packing, context)
        gain = before - split.cost
    if (found := split.placement).cost < rival * (1 - 1e-12):
        if not packing.limits.split:
            rounding = Rounding(packing, found.sites, context, found.positions)
            found = rounding.improve(rounding.screen(rival, 0), rival, 1)
            found = packing.restore(found).anneal(np.empty(0), context)
        state.offer(found)
