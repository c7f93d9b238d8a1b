"""Limits on loads, on a network: the whole if it fits in a matrix, and otherwise region by region.

Each region is an instance of its own, with a sample of its sites, which `auto` solves as it would
any matrix.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from locant.instances.errors import InfeasibleError, NotFoundError
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model import Array, Instance
from locant.instances.model.flows import Flows
from locant.solvers.auto.networks.evening import evened
from locant.solvers.auto.networks.likely_sites import groups_of, likely_sites
from locant.solvers.auto.networks.parameters import LIMITED
from locant.solvers.auto.networks.parts import Part, Served, joined, solved_part
from locant.solvers.auto.networks.regions import regions_of
from locant.solvers.auto.parameters import ROUNDS
from locant.solvers.auto.plants.start import first_sites
from locant.solvers.capacitated.priced_layout import with_prices
from locant.solvers.core import preparing
from locant.solvers.core.clock import attempts, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, inverse
from locant.solvers.core.path_tables import path_keys
from locant.solvers.core.proof import proving_bound, stated_bound, with_whole_costs
from locant.solvers.core.solution import Solution
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.local.swapping import Swapping

Solve = Callable[[Instance, Context, int | None], Solution]  # with so many trials, and no bound


class _Whole(NamedTuple):
    instance: Instance
    layout: Layout
    solve: Solve


def in_matrix(instance: Instance, context: Context) -> Instance:
    """The same with all its costs, if there is room and time for them."""
    if instance.n * instance.m <= LIMITED.most_tabulated:
        with optional(context), context.leaving(1 - preparing.MATRIX_SHARE):
            layout = preparing.prepare(instance, context.aside())
            keys = path_keys(layout.space, context, columns=layout.point_ids)
            return instance.tabulated(keys[inverse(layout.site_ids)].T)
    return instance


def by_regions(instance: Instance, solve: Solve, context: Context, bound: bool | None) -> Solution:
    layout = with_prices(instance, preparing.prepare(instance, context))
    assert layout.nearest is not None
    layout = layout._replace(near_sites=layout.nearest[0][:, None])
    whole = _Whole(instance, with_whole_costs(instance, layout, context), solve)
    with context.leaving(ROUNDS.bound_share if bound else 0.0):
        best = _first(whole, context)
        context.report(best.cost)
        with optional(context):
            for _ in context.iterate(context.plan(None, LIMITED.default_passes)):
                best = _pass(whole, best, context)
    flows = Flows(best.point, best.center, best.share).in_order()
    solution = Solution(best.cost, flows.center[flows.firsts], None, layout.site_ids[best.sites])
    solution = solution if instance.split is None else replace(solution, flows=flows)
    return replace(solution, lower_bound=_bound(whole.layout, best, context)) if bound else solution


def _first(whole: _Whole, context: Context) -> Served:
    """An allocation to the sites that would do without limits; failing that, among others."""
    instance, layout, solve = whole
    sites, n = first_sites(instance, layout, context)[0], instance.n
    if context.initial is None and not instance.any_p:
        sites = evened(instance, layout, sites, context)
    require_room(
        f"limits on the loads of {len(sites):,} centers", n * len(sites), "costs", MOST_COSTS
    )
    for attempt in range(LIMITED.attempts):
        room = attempt * max(LIMITED.costs // n - len(sites), len(sites))
        closed = context.rng.permutation(np.setdiff1d(np.arange(instance.m), sites))
        offered = np.append(sites, closed[: min(room, count_for(LIMITED.sites, len(sites)))])
        part = Part(offered, len(sites), layout.fixed, np.arange(n), np.ones(n), math.inf)
        try:
            with context.leaving(1 - LIMITED.allocating_share):
                return solved_part(instance, layout, part, solve, attempt, context)
        except (InfeasibleError, NotFoundError):  # which proves nothing of the other sites
            continue
    raise NotFoundError


def _pass(whole: _Whole, best: Served, context: Context) -> Served:
    """Each center is in one region."""
    instance, layout, rng = whole.instance, whole.layout, context.rng
    start, p = Swapping(layout, best.sites, context=context), len(best.sites)
    likely = likely_sites(start, groups_of(start, context), context)
    size = math.sqrt(LIMITED.costs * p / instance.n / LIMITED.sites[0])
    regions = regions_of(start, int(np.clip(size, *LIMITED.region_centers)), rng)
    owners = np.where(
        best.center < 0, start.point_cells[inverse(layout.point_ids)[best.point]], best.center
    )
    shares = [best.among(region, np.isin(owners, region)) for region in regions]
    parts = [
        _part(start, region, own, likely, context)
        for region, own in zip(regions, shares, strict=True)
    ]
    order = rng.permutation(len(parts)).tolist()
    tasks = [parts[k] for k in order]
    for k, found in zip(order, attempts(context, _improved, tasks, whole), strict=False):
        shares[k] = found if found is not None and found.cost < shares[k].cost else shares[k]
        context.report(sum(own.cost for own in shares))
    return joined(shares, layout.fixed_sites)


def _part(start: Swapping, region: Array, own: Served, likely: Array, context: Context) -> Part:
    layout, rng, r = start.layout, context.rng, len(region)
    points, rows = np.unique(own.point, return_inverse=True)
    count = min(count_for(LIMITED.sites, r), LIMITED.costs // max(len(points), 1))
    count, labels = max(count, count_for(LIMITED.least_sites, r)), start.site_cells[0]
    kinds = (start.sites_near(region, rng), likely[np.isin(labels[likely], region)])
    others = np.concatenate([rng.permutation(sites)[: count // 2] for sites in kinds])
    sites = np.append(own.sites, np.setdiff1d(others, start.sites))
    second = start.swaps.service["second_key"][inverse(layout.point_ids)[points]]
    limit = LIMITED.reach * float(np.append(own.apart, second).max(initial=0.0))
    fixed = int(np.count_nonzero(region < layout.fixed))
    return Part(sites, r, fixed, points, np.bincount(rows, own.share), limit)


def _improved(whole: _Whole, part: Part, context: Context) -> Served | None:
    if not len(part.points):
        return None
    try:
        return solved_part(*whole[:2], part, whole.solve, LIMITED.trials, context)
    except (InfeasibleError, NotFoundError):
        return None


def _bound(layout: Layout, best: Served, context: Context) -> float:
    assert layout.limits is not None
    whole = not layout.limits.split
    layout, bound = layout._replace(p=len(best.sites)), 0.0
    with optional(context):
        start = Swapping(layout, best.sites, context=context)
        relaxation = Relaxation(layout, start, whole=whole)
        relaxation.hasty = True
        bound = relaxation.tightest(proving_bound(layout, best.cost), context).bound
    return stated_bound(layout, bound, best.cost)
