"""The genetic algorithm with the greedy heuristic, whose members are sets of points.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 3. With the
fitness of Algorithm 4, `ala`, each removal that is considered costs a location-allocation run.
`direct` is the cost of the points as centers.
"""

from dataclasses import dataclass
from typing import Literal

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.greedy.elimination import Genes, reduced, reduced_by_trials
from locant.solvers.greedy.genetic import (
    GeneticSettings,
    Member,
    Parts,
    evolve,
    joined,
    judged,
)
from locant.solvers.local.alternation import Clustering
from locant.solvers.methods.kazakovtsev.family import greedy_method


@dataclass(frozen=True)
class Settings(GeneticSettings):
    fitness: Literal["direct", "ala"] = "direct"


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    assess = judged if settings.fitness == "ala" else _direct
    return evolve(layout, Parts(assess, _recombine), settings, context)


def _direct(layout: Layout, genes: Genes, settings: Settings, context: Context) -> Member:
    return Member(Clustering(layout, *genes, context).cost, genes)


def _recombine(
    layout: Layout, one: Genes, other: Genes, settings: Settings, context: Context
) -> Genes:
    union = joined(layout, one, other)
    if settings.fitness == "ala":
        return reduced_by_trials(layout, union, 0.0, context)
    return reduced(layout, union, 0.0, context, relocates=False)


METHOD = greedy_method(search, Settings, "genetic algorithm with greedy elimination")
