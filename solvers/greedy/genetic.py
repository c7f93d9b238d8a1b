"""The steady-state genetic algorithm, on islands.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 3. A
generation is one child, which replaces the worse of two members unless it is already there. After
each epoch, every island sends its best member to the next. One island is the paper's algorithm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from locant.solvers.context import Context
from locant.solvers.greedy.elimination import CurveSettings, Genes, genes_at
from locant.solvers.search.alternation import alternation
from locant.solvers.search.layout import Layout, Placement
from locant.solvers.search.starts import seeded_start
from locant.solvers.settings import require


@dataclass(frozen=True)
class GeneticSettings(CurveSettings):
    population: int = 15  # on each island
    generations: int | None = None  # None: as many as the budget allows; 200 without one
    islands: int = 1
    epoch: int = 25  # generations between migrations

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.population >= 2, "population", "at least 2")
        require(self.generations is None or self.generations >= 1, "generations", "at least 1")
        require(self.islands >= 1, "islands", "at least 1")
        require(self.epoch >= 1, "epoch", "at least 1")


class Member(NamedTuple):
    cost: float
    genes: Genes


class Parts(NamedTuple):
    """What makes one genetic algorithm differ from another."""

    assess: Callable[[Layout, Genes, Any, Context], Member]
    recombine: Callable[[Layout, Genes, Genes, Any, Context], Genes]


def evolve(layout: Layout, parts: Parts, settings: GeneticSettings, context: Context) -> Placement:
    """The best member, after location-allocation. An iteration is a generation on every island."""
    plan, shared = context.plan(settings.generations, default=200), (layout, parts, settings)
    islands: list[list[Member]] = [[] for _ in range(settings.islands)]
    best = None
    while best is None or (context.iterations < len(plan) and not context.expired()):
        length = min(settings.epoch, len(plan) - context.iterations)
        items = [(population, length, index == 0) for index, population in enumerate(islands)]
        results = list(context.map(_epoch, items, shared))
        islands = [population for population, _ in results]
        context.iterations += max(generations for _, generations in results)
        champions = [min(island, key=_cost) for island in islands if island]
        best = min(champions, key=_cost)
        context.report(best.cost)
        for island, migrant in zip(islands, champions[-1:] + champions[:-1], strict=False):
            if island and _is_new(migrant, island):
                island[int(np.argmax([member.cost for member in island]))] = migrant
    return alternation(layout, *best.genes, context)


def settled(layout: Layout, genes: Genes, settings: Any, context: Context) -> Member:
    """A member whose centers are those that location-allocation ends at."""
    found = alternation(layout, *genes, context)
    return Member(found.cost, Genes(found.sites, found.positions))


def judged(layout: Layout, genes: Genes, settings: Any, context: Context) -> Member:
    """Algorithm 4: a member keeps its centers, and is worth what location-allocation reaches."""
    return Member(alternation(layout, *genes, context).cost, genes)


def joined(layout: Layout, *parents: Genes) -> Genes:
    """The centers of all, in order, each once. There are never fewer than p."""
    sites, positions = map(np.concatenate, zip(*parents, strict=True))
    keys = sites if layout.space.discrete else positions
    kept = np.zeros(len(sites), np.bool_)
    kept[np.unique(keys, axis=0, return_index=True)[1]] = True
    kept[: layout.fixed] = True
    kept[np.flatnonzero(~kept)[: max(layout.p - kept.sum(), 0)]] = True  # coincident centers
    return Genes(sites[kept], positions[kept])


def taken(genes: Genes, which: Any) -> Genes:
    return Genes(genes.sites[which], genes.positions[which])


def _epoch(
    shared: tuple[Layout, Parts, GeneticSettings],
    item: tuple[list[Member], int, bool],
    context: Context,
) -> tuple[list[Member], int]:
    """Only the first island makes a member when the time is already up."""
    (layout, parts, settings), (population, length, first) = shared, item
    population, rng = list(population), context.rng
    while len(population) < settings.population and (
        not context.expired() or (first and not population)
    ):
        genes = genes_at(layout, seeded_start(layout, "spread", context))
        population.append(parts.assess(layout, genes, settings, context))
    for generation in range(length):
        if context.expired():
            return population, generation
        one, other = (population[k].genes for k in rng.choice(len(population), 2, replace=False))
        genes = parts.recombine(layout, one, other, settings, context)
        child = parts.assess(layout, genes, settings, context)
        if _is_new(child, population):
            rivals = rng.choice(len(population), 2, replace=False)
            population[max(rivals, key=lambda k: population[k].cost)] = child
    return population, length


def _cost(member: Member) -> float:
    return member.cost


def _is_new(member: Member, population: list[Member]) -> bool:
    def centers(genes: Genes) -> Any:
        return np.sort(genes.positions, axis=0) if genes.positions.size else np.sort(genes.sites)

    twins = (other for other in population if abs(other.cost - member.cost) <= 1e-9 * member.cost)
    return not any(np.allclose(centers(twin.genes), centers(member.genes)) for twin in twins)
