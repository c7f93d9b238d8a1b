"""Good choices of sites: descents from the best solution, from dives and after random moves."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.plants.parameters import CHOOSING, MOVES, PLANTS
from locant.solvers.auto.plants.relaxing import condensed, dives, is_condensed, relaxed_by_duals
from locant.solvers.auto.plants.site_search import Choice, SiteSearch, stirred
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.shares import Split
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import proving_bound
from locant.solvers.core.starts import evenly_spread
from locant.solvers.core.tariffs import nearest_of
from locant.solvers.lagrangian.relaxation import schedule


class Task(NamedTuple):
    effort: int  # from 0 to 3
    regional: bool = False  # then it is brief, and need prove nothing
    starts: Sequence[Array] = ()  # choices of sites to try as well


class Choices(NamedTuple):
    costs: dict[Choice, float]  # if demands split
    reduced: Array | None  # (m,) the sites' reduced costs in a relaxation
    bound: float


def good_choices(
    packing: Packing,
    best: Placement,
    reduced: Array | None,
    task: Task,
    context: Context,
) -> Choices:
    """It belongs in an `optional` block. If a relaxation gave `reduced`, few trials solve one."""
    layout, rng = packing.stand(best.sites, best.positions).layout, context.rng
    effort, regional = task.effort, task.regional
    if is_condensed(layout, len(best.sites)):
        return Choices(_lifted(packing, best, task, context), None, 0.0)
    starts, bound = [best.sites, *task.starts], 0.0
    wanted = reduced is None or rng.random() < CHOOSING.relaxing_chance
    if wanted and len(best.labels) <= PLANTS.most_relaxed and (effort or not regional):
        dived, reduced, bound = _dives(packing, best.cost, effort, regional, context)
        if bound >= proving_bound(layout, best.cost):
            return Choices({}, reduced, bound)
        starts += dived
    kicks = CHOOSING.kicks[effort] if len(best.labels) <= CHOOSING.most_descended else 0
    return Choices(_descents(packing, starts, reduced, kicks, context), reduced, bound)


def _dives(
    packing: Packing, cost: float, effort: int, rough: bool, context: Context
) -> tuple[list[Array], Array | None, float]:
    """From the relaxation at the centers that are placed: sites, its reduced costs, its bound."""
    layout, relaxation, found = packing.layout, None, []
    with optional(context), context.leaving(1 - CHOOSING.relaxing_share):
        relaxation = relaxed_by_duals(packing, context, whole=not rough)
        steps = schedule(layout, 0 if rough else min(effort, 2), context)
        relaxation.tighten(steps, enough := proving_bound(layout, cost), context)
        found = dives(relaxation, CHOOSING.dives[effort] * (relaxation.bound < enough), context)
    return (found, relaxation.reduced_costs, relaxation.bound) if relaxation else ([], None, 0.0)


def _descents(
    packing: Packing,
    starts: list[Array],
    reduced: Array | None,
    kicks: int,
    context: Context,
    rough: bool = False,
) -> dict[Choice, float]:
    rng, m = context.rng, len(packing.layout.site_ids)
    core = rng.permutation(m) if reduced is None else np.argsort(reduced)
    search = SiteSearch(packing, core[: MOVES.core], None if rough else reduced, context)
    large = rough or len(packing.limits.demand) > CHOOSING.most_uncondensed
    with optional(context):
        splits = sorted((search.relocated(search.split_at(sites)) for sites in starts), key=_cost)
        if not kicks:
            return search.costs
        minima = [search.descend(split) for split in splits[: 1 + kicks // CHOOSING.kicks_a_start]]
        for _ in range(kicks):
            rivals = rng.integers(len(minima), size=CHOOSING.rivals)
            start = min((minima[k] for k in rivals), key=_cost)
            kicked = _kicked(search, start, packing.layout.tariff.free, large, rng)
            split = search.descend(kicked, stirred(start, kicked))
            if all(split.cost != other.cost for other in minima):
                minima.append(split)
    return search.costs


def _kicked(
    search: SiteSearch, start: Split, free: bool, large: bool, rng: np.random.Generator
) -> Split:
    if free and rng.random() < CHOOSING.recounting_chance:
        closing = rng.random() < CHOOSING.closing_chance
        return search.jumped(start, closing, not closing)
    if rng.random() < CHOOSING.jumping_chance[large]:
        return search.jumped(start, True, True)
    return search.kicked(search.kicked(start))


def _lifted(packing: Packing, best: Placement, task: Task, context: Context) -> dict[Choice, float]:
    """The best choices for a few points that stand for all, moved a little for all of them."""
    layout = packing.layout
    with context.leaving(CHOOSING.lifting_share):
        choices = _condensed_choices(layout, best, task.effort, task.regional, context)
    search = SiteSearch(packing, best.sites, None, context)
    with optional(context):
        for sites in (*task.starts, *choices):
            split = search.relocated(search.split_at(sites))
            close = split.cost < CHOOSING.hopeless * best.cost and task.effort > 0
            reaches = split.cost < packing.limits.barred
            if (close or not reaches) and len(best.labels) <= CHOOSING.most_descended:
                search.descend(split, None if reaches else search.barred_in(split))
    return search.costs


def _condensed_choices(
    layout: Layout, best: Placement, effort: int, regional: bool, context: Context
) -> list[Array]:
    """Where all must be within reach, the remotest points are there too, with no weight.

    Those that a choice still leaves out are added, and it is mended.
    """
    limits, guards = layout.limits, np.empty(0, np.int64)
    assert limits is not None
    if guarded := limits.farthest < math.inf and limits.unserved == math.inf:
        remote = np.argsort(nearest_of(layout, best.sites, context)[1])[-CHOOSING.guards :]
        guards = np.union1d(evenly_spread(layout, CHOOSING.guards, context), remote)
    few = condensed(layout, best, context, guards)
    starts, reduced = [few.sites.copy()], None
    if effort or not regional:
        dived, reduced, _ = _dives(few, math.inf, effort, True, context)
        starts += dived
    with context.leaving(CHOOSING.mending_share * guarded):
        kicks = math.ceil(
            CHOOSING.kicks[effort] * min(CHOOSING.kicked_centers / len(best.sites), 1)
        )
        costs = _descents(few, starts, reduced, kicks, context, True)
    ranked = sorted(costs, key=costs.__getitem__)[: CHOOSING.lifted[effort]]
    choices = [few.layout.site_ids[list(choice)] for choice in ranked]
    with optional(context):
        for _ in range(CHOOSING.mendings if guarded and choices else 0):
            left = np.flatnonzero(nearest_of(layout, choices[0], context)[1] > limits.farthest)
            if not len(left):
                break
            guards = np.union1d(guards, context.rng.permutation(left)[: CHOOSING.guards])
            few = condensed(layout, best._replace(sites=choices[0]), context, guards)
            search = SiteSearch(few, few.sites.copy(), None, context)
            split = search.split_at(few.sites.copy())
            split = search.descend(split, search.barred_in(split))
            choices = [few.layout.site_ids[split.placement.sites]]
    return choices


def _cost(split: Split) -> float:
    return split.cost
