"""From too many centers down to p.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 5 from its
step 2. Its step 6 keeps two neighbouring centers from closing in one round; here neighbours are
centers that are some point's nearest and second nearest, since just then do their losses interact.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from locant.instances.errors import MismatchError
from locant.instances.model import Array, Instance
from locant.solvers.core.clock import check_time, followed_by, optional, run_kernel
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_centers, to_solution
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Alternative, Solution
from locant.solvers.core.starts import positions_of, random_start
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.centers import CLOSED
from locant.solvers.kernels.closing import eliminate, new_elimination
from locant.solvers.local import alternation
from locant.solvers.local.swapping import Swapping

CURVE_SHARE = 0.15  # of a time budget, for the smaller values of p
HURRIED_SHARE = 0.05  # of a time budget, to end a first start whose trials take too long
MOST_CURVE_VALUES = 200_000_000


class Genes(NamedTuple):
    """Any number of centers, the fixed ones first."""

    sites: Array
    positions: Array


@dataclass(frozen=True)
class CurveSettings:
    p_min: int | None = None  # also give a solution for each p down to this; clipped to p

    def __post_init__(self) -> None:
        require(self.p_min is None or self.p_min >= 1, "p_min", "at least 1")


@dataclass(frozen=True)
class GreedySettings(CurveSettings):
    alpha: float = 0.25

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.alpha <= 1, "alpha", "above 0 and at most 1")


def reduced(
    layout: Layout, genes: Genes, alpha: float, context: Context, relocates: bool = True
) -> Genes:
    """The layout's p centers. If the time ends, the least missed of the rest close at once;
    or, before it is known which those are, any."""
    p = layout.p
    with followed_by(layout.pass_seconds, context), optional(context):
        while (k := len(genes.sites)) > p:
            search = Swapping(layout, *genes, fewest=p, context=context)
            state = new_elimination(layout.space, k, layout.fixed, alpha, relocates)
            # An index that was made for many more centers is slow, so each half gets a new one.
            ended = run_kernel(partial(eliminate, *search.state, state, p, max(k // 2, p)), context)
            centers = search.centers
            kept = np.flatnonzero(centers.site != CLOSED)
            if not ended:
                kept = context.rng.permutation(kept)  # or ties would close a whole area
                kept = np.sort(kept[np.argpartition(-search.swaps.loss[kept], p - 1)[:p]])
            genes = Genes(centers.site[kept], centers.position[kept])
    if (free := len(genes.sites) - layout.fixed) > p - layout.fixed:
        check_time(context)
        spaced = np.linspace(0, free, p - layout.fixed, endpoint=False).astype(np.int64)
        kept = np.concatenate([np.arange(layout.fixed), layout.fixed + spaced])
        genes = Genes(genes.sites[kept], genes.positions[kept])
    return genes


def greedy(layout: Layout, genes: Genes, alpha: float, context: Context) -> Placement:
    """Elimination, and then location-allocation."""
    return alternation.alternation(layout, *reduced(layout, genes, alpha, context), context)


def reduced_by_trials(layout: Layout, genes: Genes, alpha: float, context: Context) -> Genes:
    """Steps 5 and 6 of Algorithm 3: close the centers without which location-allocation ends best.

    Each round takes a run of it for every center. If the time ends in a start that is needed, the
    rest close as in `reduced`.
    """
    needed = not context.droppable
    with context.leaving(HURRIED_SHARE * needed, finishing=True), optional(context, needed):
        while (k := len(genes.sites)) > layout.p:
            rests = (taken(genes, np.arange(k) != j) for j in range(layout.fixed, k))
            fitness = [
                alternation.Clustering(layout, *own, context).settle(context).cost for own in rests
            ]
            check_time(context)  # or the last would be unsettled
            count = max(math.ceil(alpha * (k - layout.p)), 1)
            chosen = layout.fixed + np.argsort(fitness, kind="stable")[:count]
            genes = taken(genes, np.delete(np.arange(k), _apart(layout, genes, chosen, context)))
    return reduced(layout, genes, alpha, context, relocates=False)


def _apart(layout: Layout, genes: Genes, chosen: Array, context: Context) -> list[int]:
    """The `chosen` centers, without those that are neighbours of an earlier one that is kept."""
    kept = [int(chosen[0])]
    if len(chosen) > 1:
        service = Swapping(layout, *genes, fewest=layout.p, context=context).swaps.service
        one, two = service["nearest"], service["second"]
        for center in chosen[1:].tolist():
            if not np.isin(kept, np.append(two[one == center], one[two == center])).any():
                kept.append(center)
    return kept


def taken(genes: Genes, which: Any) -> Genes:
    return Genes(genes.sites[which], genes.positions[which])


def genes_at(layout: Layout, sites: Array) -> Genes:
    return Genes(sites, positions_of(layout, sites))


def random_genes(layout: Layout, count: int, context: Context) -> Genes:
    """At most a center on every site."""
    count = min(count, len(layout.site_ids))
    return genes_at(layout, random_start(layout._replace(p=count), context.rng))


def all_genes(layout: Layout) -> Genes:
    sites = np.arange(len(layout.site_ids))
    others = np.delete(sites, layout.fixed_sites) if layout.space.discrete else sites
    return genes_at(layout, np.concatenate([layout.fixed_sites, others]))


def with_curve(
    instance: Instance, layout: Layout, best: Placement, p_min: int | None, context: Context
) -> Solution:
    """The solution, and if `p_min` is set, one pass that goes on eliminating down to it."""
    solution = to_solution(instance, layout, best)
    if p_min is None:
        return solution
    curve, found = [Alternative(best.cost, solution.centers, solution.center_index)], best
    least = max(min(p_min, layout.p), layout.fixed)
    with optional(context):
        for p in range(layout.p - 1, least - 1, -1):
            genes = Genes(found.sites, found.positions)
            found = greedy(layout._replace(p=p, pass_seconds=0.0), genes, 1.0, context)
            centers = to_centers(instance, layout, found.sites, found.positions)
            curve.append(Alternative(found.cost, *centers))
    # Once the time is up, the last centers close. The engine works out what that costs.
    last = curve[-1]
    for p in range(layout.p - len(curve), least - 1, -1):
        curve.append(
            Alternative(last.objective, *(None if own is None else own[:p] for own in last[1:]))
        )
    return replace(solution, curve=tuple(curve[::-1]))


def curve_share(settings: CurveSettings) -> float:
    return 0.0 if settings.p_min is None else CURVE_SHARE


def refuse_long_curve(instance: Instance, settings: CurveSettings) -> None:
    p, width = instance.p, 1 + (0 if instance.points is None else instance.points.shape[1])
    if (p * p - min(settings.p_min or p, p) ** 2) * width > 2 * MOST_CURVE_VALUES:
        raise MismatchError(
            f"solver.p_min={settings.p_min} would store over {MOST_CURVE_VALUES:,} values"
        )


@warm_up_step()
def warm_up() -> None:
    layout = toy_layout()
    alternation.warm_up()
    greedy(layout, all_genes(layout), 0.25, Context(np.random.SeedSequence(0)))
