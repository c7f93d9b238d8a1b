"""The moves are made on weighted points that stand for all. Location-allocation then refines their
result on the whole."""

from locant.instances.model import Instance
from locant.solvers.auto import sizes
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.aggregation import aggregated
from locant.solvers.core.preparing import with_matrix
from locant.solvers.local import alternation


def supports(state: State) -> bool:
    return sizes.sizes_in(state.layout)[0] > 0


def run(state: State) -> None:
    layout, context = state.layout, state.context
    part = aggregated(layout, state.best, sizes.sizes_in(layout)[0], context)
    start = alternation.Clustering(part.layout, part.sites, state.best.positions).placement()
    found = state.solve_part(with_matrix(part.layout, context), start).best
    if found is not start:
        state.restart(alternation.alternation(layout, *part.lifted(layout, found), context))
        state.follow(["anneal_points"])


def warm_up(instance: Instance) -> None:
    if any(sizes.sizes_of(instance)):
        alternation.warm_up()
