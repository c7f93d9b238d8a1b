"""The steady-state genetic algorithm, on islands.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 3. A
generation is one child, which replaces the worse of two members unless it is already there. After
each epoch, every island sends its best member to the next. One island is the paper's algorithm.

The paper's population, which has no mutation, ends up breeding only what it has. Here an island
that has done so for as many generations as it has members keeps its best, and draws the rest anew.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, followed_by, optional
from locant.solvers.core.context import Context
from locant.solvers.core.hashing import row_hashes
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.settings import require
from locant.solvers.core.starts import seeded_start
from locant.solvers.core.tracing import traced
from locant.solvers.greedy.elimination import (
    CurveSettings,
    Genes,
    genes_at,
    random_genes,
    reduced,
)
from locant.solvers.local.alternation import alternation

SAME_PLACE = 1e-4  # of the span of the centers; Weiszfeld's steps end about 1e-6 from a median
SETTLING_SHARE = 0.05  # of a time budget, for the last location-allocation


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


class _Island(NamedTuple):
    members: list[Member]
    barren: int  # generations since a child had a cost that no member had


class Parts(NamedTuple):
    """What makes one genetic algorithm differ from another."""

    assess: Callable[[Layout, Genes, Any, Context], Member]
    recombine: Callable[[Layout, Genes, Genes, Any, Context], Genes]


def evolve(layout: Layout, parts: Parts, settings: GeneticSettings, context: Context) -> Placement:
    """The best member, after location-allocation. An iteration is a generation on every island."""
    share = 0.0 if parts.assess is settled else SETTLING_SHARE
    with followed_by(layout.pass_seconds, context), context.leaving(share, finishing=True):
        best = _breed(layout, parts, settings, context)
    return alternation(layout, *best.genes, context)


def _breed(layout: Layout, parts: Parts, settings: GeneticSettings, context: Context) -> Member:
    plan, given = context.plan(settings.generations, default=200), (layout, parts, settings)
    islands, best = [_Island([], 0)] * settings.islands, None
    while best is None or (context.iterations < len(plan) and not context.expired()):
        length = min(settings.epoch, len(plan) - context.iterations)
        items = [(island, length, index == 0) for index, island in enumerate(islands)]
        results = list(traced(context, _epoch, items, given))
        islands = [island for island, _ in results]
        context.iterations += max(generations for _, generations in results)
        champions = [min(members, key=_cost) for members, _ in islands if members]
        best = min(champions, key=_cost)
        context.report(best.cost)
        for (members, _), migrant in zip(islands, champions[-1:] + champions[:-1], strict=False):
            if members and _is_new(migrant, members):
                members[int(np.argmax([member.cost for member in members]))] = migrant
    return best


def settled(layout: Layout, genes: Genes, settings: Any, context: Context) -> Member:
    """A member whose centers are those that location-allocation ends at."""
    found = alternation(layout, *genes, context)
    return Member(found.cost, Genes(found.sites, found.positions))


def judged(layout: Layout, genes: Genes, settings: Any, context: Context) -> Member:
    """Algorithm 4: a member keeps its centers, and is worth what location-allocation reaches."""
    return Member(alternation(layout, *genes, context).cost, genes)


def shared(layout: Layout, one: Genes, other: Genes) -> tuple[Array, Array]:
    """For each center that both have, its places in the two. Free ones need only round alike."""
    ours, theirs = one.sites, other.sites
    if not layout.space.discrete:
        low, span = one.positions.min(axis=0), np.ptp(one.positions, axis=0).max()
        grids = (
            np.rint((own.positions - low) / (SAME_PLACE * span or 1.0)) for own in (one, other)
        )
        ours, theirs = (row_hashes(grid + 0.0) for grid in grids)  # which makes -0 into 0
    _, here, there = np.intersect1d(ours, theirs, return_indices=True)
    order = here.argsort()
    return here[order], there[order]


def joined(layout: Layout, *parents: Genes) -> Genes:
    """The centers of all, in order, each once. There are never fewer than p."""
    sites, positions = map(np.concatenate, zip(*parents, strict=True))
    keys = sites if layout.space.discrete else row_hashes(positions)
    kept = np.zeros(len(sites), np.bool_)
    kept[np.unique(keys, return_index=True)[1]] = True
    kept[: layout.fixed] = True
    kept[np.flatnonzero(~kept)[: max(layout.p - kept.sum(), 0)]] = True  # coincident centers
    return Genes(sites[kept], positions[kept])


def offspring(layout: Layout, one: Genes, other: Genes, alpha: float, context: Context) -> Genes:
    """Algorithm 5: both parents' centers, settled and then thinned out to p."""
    union = alternation(layout, *joined(layout, one, other), context)
    return reduced(layout, Genes(union.sites, union.positions), alpha, context)


def _epoch(
    given: tuple[Layout, Parts, GeneticSettings],
    item: tuple[_Island, int, bool],
    context: Context,
) -> tuple[_Island, int]:
    """If the time ends before the first island has a member, it gets one that was not assessed."""
    (layout, parts, settings), ((members, barren), length, first) = given, item
    members, rng, generations, genes = list(members), context.rng, 0, None
    with optional(context):
        while generations < length:
            if barren >= settings.population:
                members, barren = [min(members, key=_cost)], 0
            while len(members) < settings.population:
                genes = genes_at(layout, seeded_start(layout, "spread", context))
                members.append(parts.assess(layout, genes, settings, context))
                context.report_interim(members[-1].cost)
            check_time(context)
            one, other = (members[k].genes for k in rng.choice(len(members), 2, replace=False))
            genes = parts.recombine(layout, one, other, settings, context)
            child = parts.assess(layout, genes, settings, context)
            context.report_interim(child.cost)
            barren, generations = barren + 1 if _twins(child, members) else 0, generations + 1
            if _is_new(child, members):
                rivals = rng.choice(len(members), 2, replace=False)
                members[max(rivals, key=lambda k: members[k].cost)] = child
    if first and not members:
        members.append(Member(math.inf, genes or random_genes(layout, layout.p, context)))
    return _Island(members, barren), generations


def _cost(member: Member) -> float:
    return member.cost


def _is_new(member: Member, population: list[Member]) -> bool:
    def centers(genes: Genes) -> Any:
        return np.sort(genes.positions, axis=0) if genes.positions.size else np.sort(genes.sites)

    twins = _twins(member, population)
    return not any(np.allclose(centers(twin.genes), centers(member.genes)) for twin in twins)


def _twins(member: Member, population: list[Member]) -> list[Member]:
    return [other for other in population if abs(other.cost - member.cost) <= 1e-9 * member.cost]
