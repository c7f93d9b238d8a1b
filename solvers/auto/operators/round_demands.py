"""The choices of sites that are cheapest with split demands are made whole: large shared points are
pinned, the rest flow anew, and the points near a border are annealed. Few points are dealt exactly,
by column generation."""

import math

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.choices import learn, learn_whole
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.auto.steps.rounding import Rounding

CHOICES = 2  # doubled with effort
GIVING_UP = 0.4  # the chance that one is dropped if this fails. A close fit may be the best of all.


def run(state: State) -> None:
    context = state.context
    for choice, cost in [*learn(state).waiting.items()][
        : (CHOICES + bool(state.effort)) << state.effort
    ]:
        if cost >= state.cutoff or context.reached_target():
            return
        rounding = Rounding(packing_of(state), np.array(choice), context)
        whole = rounding.screen(state.best.cost, state.effort)
        ends = whole.cost < math.inf or rounding.settled or context.rng.random() < GIVING_UP
        learn_whole(state, choice, whole, rounding.settled if ends else None)
