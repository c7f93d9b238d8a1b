"""The deterministic greedy heuristic: elimination from a center on every point.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 6.
"""

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.greedy.elimination import GreedySettings, all_genes, greedy
from locant.solvers.methods.kazakovtsev.family import greedy_method


def search(layout: Layout, settings: GreedySettings, context: Context) -> Placement:
    context.iterations = 1
    return greedy(layout, all_genes(layout), settings.alpha, context)


METHOD = greedy_method(search, GreedySettings, "greedy elimination from all points", from_all=True)
