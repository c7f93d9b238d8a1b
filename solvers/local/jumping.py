"""Driving a search by jumps."""

import numpy as np

from locant.solvers.core.budget import UNLIMITED
from locant.solvers.core.clock import amounts
from locant.solvers.core.context import Context
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.jumps import CANDIDATE_LIST, Jumps, new_jumps, search
from locant.solvers.local.alternation import Clustering, seeded_clustering

LEAST_WORK, LATENESS = 5000, 0.1  # between two reports; and more, as a share of all so far


def jump_search(
    clustering: Clustering, jumps: Jumps, context: Context, counted: bool = False
) -> int:
    """Improve a clustering until the search or the budget ends. Returns the number of trials.

    If they are `counted`, they are the run's iterations.
    """
    totals, work, progress = clustering.clusters.totals, amounts(), jumps.progress
    watched = context.records is not None  # only a run's own context has a trace that is kept
    ended = False
    while not ended and not context.expired():
        # A gain is reported at the next pause, so early pauses come soon after each other.
        most = LEAST_WORK + int(LATENESS * totals["work"][0])
        amount = min(next(work), most) if watched else next(work)
        ended = clustering.step(search, context, jumps, amount)
        if counted:  # the trial that last gained
            context.iterations = int(progress["trials"][0] - progress["failures"][0])
        if counted or not ended:
            context.report(float(totals["cost_before" if totals["trying"][0] else "cost"][0]))
    if totals["trying"][0]:
        search(*clustering.state, jumps, 0)
    trials = int(progress["trials"][0])
    context.iterations = trials if counted else context.iterations
    return trials


def candidate_list_search(clustering: Clustering, q: int, context: Context) -> int:
    """Taillard's CLS(q)."""
    jumps = new_jumps(clustering.clusters, context.rng, CANDIDATE_LIST, q, UNLIMITED)
    return jump_search(clustering, jumps, context)


@warm_up_step()
def warm_up() -> None:
    context = Context(np.random.SeedSequence(0))
    candidate_list_search(seeded_clustering(toy_layout(), "farthest", context), 1, context)
