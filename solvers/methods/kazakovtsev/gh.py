"""GH: the greedy heuristic with multistart.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 7. Each
start opens (1 + beta) p random centers, or one on every site if there are fewer. An iteration is a
start.
"""

import math
from dataclasses import dataclass

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.multistart import multistart
from locant.solvers.core.settings import require
from locant.solvers.greedy.elimination import Genes, GreedySettings, greedy, random_genes
from locant.solvers.methods.kazakovtsev.family import greedy_method


@dataclass(frozen=True)
class Settings(GreedySettings):
    beta: float = 1.0
    starts: int | None = None  # None: as many as the budget allows; 10 without one

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.beta >= 0, "beta", "at least 0")
        require(self.starts is None or self.starts >= 1, "starts", "at least 1")


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    return multistart(_start, settings, layout, context.plan(settings.starts, default=10), context)


def first_genes(layout: Layout, settings: Settings, context: Context) -> Genes:
    return random_genes(layout, layout.p + math.ceil(settings.beta * layout.p), context)


def _start(layout: Layout, settings: Settings, context: Context) -> Placement:
    return greedy(layout, first_genes(layout, settings, context), settings.alpha, context)


METHOD = greedy_method(search, Settings, "greedy elimination from random centers")
