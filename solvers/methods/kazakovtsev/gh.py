"""GH: the greedy heuristic with multistart.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 7. Each
start opens (1 + beta) p random centers, or one on every site if there are fewer. An iteration is a
start.
"""

import math
from dataclasses import dataclass, field

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.multistart import multistart
from locant.solvers.core.settings import STORED_IF_SET, require
from locant.solvers.greedy.elimination import Genes, GreedySettings, greedy, random_genes
from locant.solvers.greedy.genetic import settled
from locant.solvers.methods.kazakovtsev.family import greedy_method

SETTLING_LEAVES = 0.5  # of the time that remains, for the elimination


@dataclass(frozen=True)
class StartSettings(GreedySettings):
    beta: float = 1.0
    starts: int | None = None  # None: as many as the budget allows; 10 without one

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.beta >= 0, "beta", "at least 0")
        require(self.starts is None or self.starts >= 1, "starts", "at least 1")


@dataclass(frozen=True)
class Settings(StartSettings):
    # None: false. Whether a start has location-allocation first, as in Algorithm 5's step 1.
    settles: bool | None = field(default=None, metadata=STORED_IF_SET)


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    return multistart(_start, settings, layout, context.plan(settings.starts, default=10), context)


def first_genes(layout: Layout, settings: StartSettings, context: Context) -> Genes:
    return random_genes(layout, layout.p + math.ceil(settings.beta * layout.p), context)


def _start(layout: Layout, settings: Settings, context: Context) -> Placement:
    genes = first_genes(layout, settings, context)
    if settings.settles:
        with context.leaving(SETTLING_LEAVES):
            genes = settled(layout, genes, settings, context).genes
    return greedy(layout, genes, settings.alpha, context)


METHOD = greedy_method(search, Settings, "greedy elimination from random centers")
