"""Good choices of sites: descents from the best solution, from dives and after random moves."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.depots import condensed, is_condensed, relaxed_by_duals
from locant.solvers.auto.parameters import DEPOTS
from locant.solvers.auto.plants.parameters import PLANTS
from locant.solvers.auto.plants.site_search import Choice, SiteSearch, stirred
from locant.solvers.auto.plants.start import suited
from locant.solvers.auto.trials import log_uniform
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.shares import Split
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import proving_bound
from locant.solvers.core.starts import evenly_spread
from locant.solvers.core.tariffs import nearest_of
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import schedule


class Choices(NamedTuple):
    costs: dict[Choice, float]  # if demands split
    reduced: Array | None  # (m,) the sites' reduced costs in a relaxation
    bound: float


def good_choices(
    packing: Packing,
    best: Placement,
    reduced: Array | None,
    effort: int,
    regional: bool,
    context: Context,
) -> Choices:
    """A relaxation that gave `reduced` is seldom solved again. It belongs in an `optional` block."""
    layout, rng = packing.layout, context.rng
    if is_condensed(layout, len(best.sites)):
        return Choices(_lifted(packing, best, effort, regional, context), None, 0.0)
    starts, bound = [best.sites], 0.0
    wanted = reduced is None or rng.random() < PLANTS.relaxing_chance
    if wanted and len(best.labels) <= PLANTS.most_relaxed and (effort or not regional):
        packing.stand(best.sites, best.positions)
        dives, reduced, bound = _dives(packing, best.cost, effort, regional, context)
        if bound >= proving_bound(layout, best.cost):
            return Choices({}, reduced, bound)
        starts += dives
    kicks = PLANTS.kicks[effort] if len(best.labels) <= DEPOTS.most_descended else 0
    return Choices(_descents(packing, starts, reduced, kicks, context), reduced, bound)


def _dives(
    packing: Packing, cost: float, effort: int, rough: bool, context: Context
) -> tuple[list[Array], Array | None, float]:
    """From the relaxation at the centers that are placed: sites, its reduced costs, its bound."""
    layout, rng, relaxation, dives = packing.layout, context.rng, None, []
    with optional(context), context.leaving(1 - PLANTS.relaxing_share):
        relaxation, enough = relaxed_by_duals(packing, context, not rough), proving_bound(layout, cost)
        relaxation.tighten(schedule(layout, 0 if rough else min(effort, 2), context), enough, context)
        working = relaxation.working_set(DIVE.margin, context)
        for _ in range(PLANTS.dives[effort] if relaxation.bound < enough else 0):
            sites = working.dive(log_uniform(*PLANTS.noise, rng), context)
            dives.append(suited(layout, sites, rng))
    return (dives, relaxation.reduced_costs, relaxation.bound) if relaxation else ([], None, 0.0)


def _descents(
    packing: Packing, starts: list[Array], reduced: Array | None, kicks: int, context: Context
) -> dict[Choice, float]:
    rng, m = context.rng, len(packing.layout.site_ids)
    core = rng.permutation(m) if reduced is None else np.argsort(reduced)
    search = SiteSearch(packing, core[: PLANTS.core], reduced, context)
    with optional(context):
        splits = sorted((search.relocated(search.split_at(sites)) for sites in starts), key=_cost)
        if not kicks:
            return search.costs
        minima = [search.descend(split) for split in splits[: 1 + kicks // PLANTS.kicks_a_start]]
        for _ in range(kicks):
            start = min((minima[k] for k in rng.integers(len(minima), size=3)), key=_cost)
            kicked = search.kicked(search.kicked(start))
            split = search.descend(kicked, stirred(start, kicked))
            if all(split.cost != other.cost for other in minima):
                minima.append(split)
    return search.costs


def _lifted(
    packing: Packing, best: Placement, effort: int, regional: bool, context: Context
) -> dict[Choice, float]:
    """The best choices for a few points that stand for all, moved a little for all of them."""
    layout = packing.layout
    with context.leaving(DEPOTS.lifting_share):
        choices = _condensed_choices(layout, best, effort, regional, context)
    search = SiteSearch(packing, best.sites, None, context)
    with optional(context):
        for sites in choices:
            split = search.relocated(search.split_at(sites))
            close = split.cost < DEPOTS.close * best.cost and effort > 1
            reaches = split.cost < packing.limits.barred
            if (close or not reaches) and len(best.labels) <= DEPOTS.most_descended:
                search.descend(split, None if reaches else search.barred_in(split))
    return search.costs


def _condensed_choices(
    layout: Layout, best: Placement, effort: int, regional: bool, context: Context
) -> list[Array]:
    """Where all must be within reach, the remotest points are there too, with no weight. Those
    that a choice still leaves out are added, and it is mended."""
    limits, guards = layout.limits, np.empty(0, np.int64)
    assert limits is not None
    if guarded := limits.farthest < math.inf and limits.unserved == math.inf:
        remote = np.argsort(nearest_of(layout, best.sites, context)[1])[-PLANTS.guards :]
        guards = np.union1d(evenly_spread(layout, PLANTS.guards, context), remote)
    few = condensed(layout, best, context, guards)
    starts, reduced = [few.sites.copy()], None
    if effort or not regional:
        dives, reduced, _ = _dives(few, math.inf, effort, True, context)
        starts += dives
    with context.leaving(PLANTS.mending_share * guarded):
        costs = _descents(few, starts, reduced, PLANTS.kicks[effort], context)
    ranked = sorted(costs, key=costs.__getitem__)[: DEPOTS.lifted[effort]]
    choices = [few.layout.site_ids[list(choice)] for choice in ranked]
    with optional(context):
        for _ in range(PLANTS.mendings if guarded and choices else 0):
            left = np.flatnonzero(nearest_of(layout, choices[0], context)[1] > limits.farthest)
            if not len(left):
                break
            guards = np.union1d(guards, context.rng.permutation(left)[: PLANTS.guards])
            few = condensed(layout, best._replace(sites=choices[0]), context, guards)
            search = SiteSearch(few, few.sites.copy(), None, context)
            split = search.split_at(few.sites.copy())
            split = search.descend(split, search.barred_in(split))
            choices = [few.layout.site_ids[split.placement.sites]]
    return choices


def _cost(split: Split) -> float:
    return split.cost
