"""Some of the best solutions keep their sites, and their points get a longer annealing. Where whole
demands cost much more than split ones, the points of a few neighbours are dealt exactly."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.choices import learn, learn_whole
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.auto.steps.rounding import Rounding
from locant.solvers.auto.steps.site_search import choice_of


def supports(state: State) -> bool:
    return not packing_of(state).limits.split


def run(state: State) -> None:
    known, context, effort = learn(state), state.context, state.effort
    choices = ((choice_of(one.sites, known.fixed), one) for one in known.solutions)
    leaders = [(choice, one) for choice, one in choices if not known.settled.get(choice)]
    for choice, start in leaders[: 1 + 2 * effort]:
        rounding = Rounding(packing_of(state), start.sites, context)
        hopeful = rounding.split.cost < state.cutoff
        found = rounding.improve(start, state.best.cost, effort) if hopeful else None
        learn_whole(state, choice, found, rounding.settled or not hopeful)
