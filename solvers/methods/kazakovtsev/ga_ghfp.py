"""GA-GHFP: the genetic algorithm with the greedy heuristic and a floating-point alphabet.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithms 3 and 5.
Partial joining takes a random number of the second parent's centers, few more often than many.
"""

from dataclasses import dataclass
from typing import Literal

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.greedy.elimination import Genes, GreedySettings, taken
from locant.solvers.greedy.genetic import GeneticSettings, Parts, evolve, offspring, settled
from locant.solvers.methods.kazakovtsev.family import greedy_method


@dataclass(frozen=True)
class Settings(GeneticSettings, GreedySettings):
    joining: Literal["full", "partial"] = "full"


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    return evolve(layout, Parts(settled, _recombine), settings, context)


def _recombine(
    layout: Layout, one: Genes, other: Genes, settings: Settings, context: Context
) -> Genes:
    if settings.joining == "partial":
        count = 1 + int(layout.p * context.rng.random() ** 2)
        other = taken(other, context.rng.permutation(layout.p)[:count])
    return offspring(layout, one, other, settings.alpha, context)


METHOD = greedy_method(search, Settings, "genetic algorithm with a floating-point alphabet")
