"""For capacitated Weber: one or two centers jump to costly points. A minimum-cost flow and the
medians of its shares then alternate (Cooper 1972)."""

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.flow_alternation import alternate_and_offer
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.capacitated.shares import split_among

MOST_JUMPS = 2


def run(state: State) -> None:
    layout, rng = state.layout, state.context.rng
    packing = packing_of(state).stand(state.best.sites, state.best.positions)
    costs = split_among(packing, state.context).least.clip(0)
    count = rng.integers(1, MOST_JUMPS + 1)
    points = np.argsort(costs / rng.exponential(size=len(costs)))[-count:]
    centers = rng.integers(layout.fixed, layout.p, len(points))
    packing.bins.position[centers] = layout.space.points[points]
    alternate_and_offer(state)
