"""GA-MIX: recombination of subsets of fixed length (Sheng and Liu), a baseline.

As in Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", which gives no
details. A child has the centers that its parents share, and the rest are drawn from those of
either; a few give way to random points. With `keeps_shared=false`, all are drawn.
"""

from dataclasses import dataclass, field

import numpy as np

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.settings import STORED_IF_SET, require
from locant.solvers.greedy.elimination import Genes, random_genes, taken
from locant.solvers.greedy.genetic import GeneticSettings, Parts, evolve, joined, settled, shared
from locant.solvers.methods.kazakovtsev.family import greedy_method


@dataclass(frozen=True)
class MutatingSettings(GeneticSettings):
    mutation: float = 0.02  # the chance for each center

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.mutation <= 1, "mutation", "from 0 to 1")


@dataclass(frozen=True)
class Settings(MutatingSettings):
    keeps_shared: bool | None = field(default=None, metadata=STORED_IF_SET)  # None: true


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    return evolve(layout, Parts(settled, _recombine), settings, context)


def mutants(layout: Layout, settings: MutatingSettings, context: Context) -> Genes:
    """The fixed centers, and the random ones that mutation brings."""
    count = context.rng.binomial(layout.p - layout.fixed, settings.mutation)
    return random_genes(layout, layout.fixed + count, context)


def _recombine(
    layout: Layout, one: Genes, other: Genes, settings: Settings, context: Context
) -> Genes:
    both = Genes(*map(np.concatenate, zip(one, other, strict=True)))
    order, pieces = context.rng.permutation(2 * layout.p), [mutants(layout, settings, context)]
    if settings.keeps_shared is not False:
        here, there = shared(layout, one, other)
        both.positions[layout.p + there] = one.positions[here]  # so that each comes only once
        pieces.append(taken(one, here[context.rng.permutation(len(here))]))
    return taken(joined(layout, *pieces, taken(both, order)), slice(layout.p))


METHOD = greedy_method(search, Settings, "genetic algorithm that mixes the parents' centers")
