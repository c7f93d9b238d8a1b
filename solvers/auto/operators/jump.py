"""A center moves to a costly point, and stays if location-allocation then gains (candidate list
search; Taillard 2003). In many dimensions multipliers say little, so a move is best tried."""

from locant.instances.model import Instance
from locant.solvers.auto.state import State
from locant.solvers.local import jumping
from locant.solvers.local.alternation import Clustering, seeded_clustering

RESTART_SHARE = 0.25  # the chance to start anew, and not from the best solution
MOST_RESTARTED = 20  # centers; with more, a new start seldom catches up
SPARE_JUMPS = 20  # beyond one for each center; all are doubled with effort
# A jump costs more the larger the clusters are: so many are made whatever the size, and beyond
# those only as many as read this many coordinates.
LEAST_JUMPS, MOST_READ = 5, 4_000_000


def run(state: State) -> None:
    layout, best, context = state.layout, state.best, state.context
    if context.rng.random() < RESTART_SHARE and layout.p <= MOST_RESTARTED:
        clustering = seeded_clustering(layout, "kmeans++", context)
    else:
        clustering = Clustering(layout, best.sites, best.positions, context).settle(context)
    affordable = MOST_READ * layout.p // layout.space.points.size + LEAST_JUMPS
    jumps = min(layout.p + SPARE_JUMPS, affordable) << state.effort
    jumping.candidate_list_search(clustering, jumps, context)
    state.restart(clustering.placement())


def warm_up(instance: Instance) -> None:
    jumping.warm_up()
