"""The genetic algorithm with classical crossover, a baseline.

As in Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", which gives no
details. A member is a string of points with Algorithm 4's fitness, and the crossover has one cut.
"""

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.greedy.elimination import Genes, taken
from locant.solvers.greedy.genetic import Parts, evolve, joined, judged
from locant.solvers.methods.kazakovtsev.family import greedy_method
from locant.solvers.methods.kazakovtsev.ga_mix import MutatingSettings as Settings
from locant.solvers.methods.kazakovtsev.ga_mix import mutants


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    return evolve(layout, Parts(judged, _recombine), settings, context)


def _recombine(
    layout: Layout, one: Genes, other: Genes, settings: Settings, context: Context
) -> Genes:
    cut = context.rng.integers(layout.p + 1)
    # The last piece fills in for repeats.
    pieces = (taken(one, slice(cut)), taken(other, slice(cut, None)), one)
    return taken(joined(layout, mutants(layout, settings, context), *pieces), slice(layout.p))


METHOD = greedy_method(search, Settings, "genetic algorithm with one-point crossover")
