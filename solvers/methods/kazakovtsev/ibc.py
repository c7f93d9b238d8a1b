"""IBC: information bottleneck clustering, a baseline.

As in Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems". Every point
starts as a cluster, and the center that is missed least closes, one at a time.
"""

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.greedy.elimination import CurveSettings, all_genes, greedy
from locant.solvers.methods.kazakovtsev.family import greedy_method


def search(layout: Layout, settings: CurveSettings, context: Context) -> Placement:
    context.iterations = 1
    return greedy(layout, all_genes(layout), 0.0, context)


METHOD = greedy_method(search, CurveSettings, "one-by-one elimination", from_all=True)
