"""Dives for centers that stand anywhere. Between the stages of the relaxation, sites move to where
their reduced costs are lower (column generation; du Merle et al. 2000). Location-allocation
(Cooper 1964) ends each dive. Other places could be better still, so this proves nothing."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.diving import DIVES, DIVING_SHARE, dived
from locant.solvers.auto.steps.point_moves import annealed_points
from locant.solvers.lagrangian.column_pricing import relax_freely, swapped_among_points
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import schedule
from locant.solvers.local.alternation import alternation


def run(state: State) -> None:
    layout, context, sites = state.layout, state.context, state.best.sites
    start = swapped_among_points(layout, state.best.positions, context)
    with context.leaving(DIVING_SHARE):
        relaxation = relax_freely(start, schedule(state.effort, context), context)
    working = relaxation.working_set(DIVE.margin, context)
    for turn in range(DIVES << state.effort):
        positions = dived(relaxation.layout, working, context).centers.position
        found = annealed_points(layout, alternation(layout, sites, positions, context), 0, context)
        # A solution of its own gives the search's crossover more to work with.
        (state.offer if turn else state.restart)(found)
        state.follow(["crossover"])
