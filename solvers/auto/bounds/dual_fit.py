"""The multipliers are clipped to what complementary slackness allows if the best solution is
optimal. That can close the last of the gap exactly."""

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.local.swapping import Swapping


def supports(state: State) -> bool:
    return "relaxation" in state.scratch


def run(state: State) -> None:
    relaxation = state.scratch["relaxation"]
    service = Swapping(state.layout, state.best.sites, context=state.context).swaps.service
    limits = service["nearest_cost"], service["second_cost"]
    relaxation.evaluate(np.clip(relaxation.best_multipliers, *limits), state.context)
    state.raise_bound(relaxation.bound)
