"""GA-MIX: recombination of subsets of fixed length (Sheng and Liu), a baseline.

As in Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems". The parents'
centers are shuffled together, a few are replaced by random points, and the first p make the child.
"""

from dataclasses import dataclass

import numpy as np

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.settings import require
from locant.solvers.greedy.elimination import Genes, random_genes
from locant.solvers.greedy.genetic import GeneticSettings, Parts, evolve, joined, settled, taken
from locant.solvers.methods.kazakovtsev.family import greedy_method


@dataclass(frozen=True)
class Settings(GeneticSettings):
    mutation: float = 0.02  # the chance for each center

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.mutation <= 1, "mutation", "from 0 to 1")


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    return evolve(layout, Parts(settled, _recombine), settings, context)


def mutants(layout: Layout, settings: Settings, context: Context) -> Genes:
    """The fixed centers, and the random ones that mutation brings."""
    count = context.rng.binomial(layout.p - layout.fixed, settings.mutation)
    return random_genes(layout, layout.fixed + count, context)


def _recombine(
    layout: Layout, one: Genes, other: Genes, settings: Settings, context: Context
) -> Genes:
    both = Genes(*map(np.concatenate, zip(one, other, strict=True)))
    mixed = taken(both, context.rng.permutation(2 * layout.p))
    return taken(joined(layout, mutants(layout, settings, context), mixed), slice(layout.p))


METHOD = greedy_method(search, Settings, "genetic algorithm that mixes the parents' centers")
