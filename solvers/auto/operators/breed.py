"""A new solution is crossed with other new ones, and last with the best: greedy elimination takes
the union of their centers back to p (Alp, Erkut and Drezner 2003)."""

from locant.instances.model import Instance
from locant.solvers.auto.state import State
from locant.solvers.greedy import elimination
from locant.solvers.greedy.genetic import offspring
from locant.solvers.local.alternation import alternation, seeded_alternation

MATES = 3  # new ones, doubled with effort
ALPHA = 0.25  # the share of the superfluous centers that close at once


def run(state: State) -> None:
    layout, best, context = state.layout, state.best, state.context
    state.restart(seeded_alternation(layout, "spread", context))
    for left in reversed(range(1 + (MATES << state.effort))):
        mate = seeded_alternation(layout, "spread", context) if left else best
        one, other = (elimination.Genes(own.sites, own.positions) for own in (state.best, mate))
        state.offer(alternation(layout, *offspring(layout, one, other, ALPHA, context), context))


def warm_up(instance: Instance) -> None:
    elimination.warm_up()
