"""Limits on loads, on a network that is too large for a matrix.

Each region, with a sample of its sites, becomes a matrix and an instance of its own. Each point's
longest trip is kept, since it says how far a region's searches must go.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from locant.instances.errors import InfeasibleError, NotFoundError
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model import Array, Data, Instance
from locant.instances.model.flows import Flows
from locant.solvers.auto import driver
from locant.solvers.auto.constraints import Kind, carried
from locant.solvers.auto.outer.load_balancing import balanced_sites
from locant.solvers.auto.parts import Piece, places_in
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches import capacitated_clustering, capacitated_location
from locant.solvers.auto.searches.first_sites import first_sites
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.likely_sites import groups_of, likely_sites
from locant.solvers.auto.steps.network_cutting import regions_of
from locant.solvers.auto.subproblems.regions import Region, Regions
from locant.solvers.capacitated.flow_solutions import placement_of, solution_by_flows
from locant.solvers.capacitated.priced_layout import ceiling_of, with_prices
from locant.solvers.core import preparing
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.path_tables import path_keys
from locant.solvers.core.proof import with_whole_costs
from locant.solvers.core.restricting import restrict
from locant.solvers.core.solution import Solution
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping

COSTS = 3_000_000  # in a region's matrix. Its centers are always in.
REGION_CENTERS = (6, 30)  # the fewest and most
SITES, LEAST_SITES = (20, 20), (3, 5)  # of a region, as ap + b: if its matrix has room, and anyway
REACH = 2.0  # a region lists the pairs up to this many times its longest trip
ALLOCATING_SHARE = 0.9  # of the time, for a first allocation. One that is cut short is far worse.
ATTEMPTS = 3  # at that, each with more sites and trials
PASSES = 2  # without a budget

Solved = tuple[Piece, float, Array]  # with its cost or its gain, and the trip of each share


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    layout = with_prices(instance, preparing.prepare(instance, context))
    assert layout.nearest is not None
    layout = with_whole_costs(
        instance, layout._replace(near_sites=layout.nearest[0][:, None]), context
    )
    with context.leaving(driver.bound_share(goal, False)), context.ledger.counting("start"):
        piece, cost, trips = _first(instance, layout, context)
    regions = _NetworkRegions(instance, layout, piece.flows.point, trips)
    state = State(
        strategy, layout, placement_of(layout, *piece, cost), context, ceiling=ceiling_of(layout)
    )
    with driver.bounding(state, goal, in_passing=False):
        driver.run(state, driver.plan_of(goal, PASSES, context), regions)
    return driver.with_bound(solution_by_flows(instance, layout, state.best), state, goal)


class _NetworkRegions(Regions):
    """Each center is in one region of a round."""

    def __init__(self, instance: Instance, layout: Layout, points: Array, trips: Array) -> None:
        super().__init__(REGION_CENTERS)
        self._whole, self._trips = (instance, layout), np.zeros(instance.n)
        np.maximum.at(self._trips, points, trips)

    def cut(self, state: State, homes: Array) -> tuple[list[Array], list[Array | None]]:
        context, rng, p = state.context, state.context.rng, len(state.best.sites)
        start = Swapping(state.layout, state.best.sites, context=context)
        likely, cells = likely_sites(start, groups_of(start, context), context), start.site_cells[0]
        self._second, sizes = start.swaps.service["second_key"], np.bincount(homes, minlength=p)
        most = int(np.clip(math.sqrt(COSTS * p / len(homes) / SITES[0]), *self._centers))
        regions, offered = regions_of(start, most, rng), list[Array | None]()
        regions = [regions[k] for k in rng.permutation(len(regions))]
        for own in regions:
            count = min(count_for(SITES, len(own)), COSTS // max(sizes[own].sum(), 1))
            count = max(count, count_for(LEAST_SITES, len(own)))
            kinds = (start.sites_near(own, rng), likely[np.isin(cells[likely], own)])
            others = np.concatenate([rng.permutation(sites)[: count // 2] for sites in kinds])
            offered.append(np.setdiff1d(others, start.sites))
        return regions, offered

    def solved(self, state: State, regions: list[Region]) -> Iterator[tuple[Piece, float] | None]:
        longest = np.maximum(self._trips, self._second)
        items = [(own, REACH * longest[own.piece.flows.point].max(initial=0.0)) for own in regions]
        for found in state.map(_improved, items, self._whole):
            if found:
                point, _, share = found[0].flows
                self._trips[point[share == 1]] = 0.0  # a shared point may have a trip elsewhere
                np.maximum.at(self._trips, point, found[2])
            yield found and found[:2]

    def placed(self, state: State, whole: Piece, cost: float) -> Placement:
        return placement_of(state.layout, *whole, cost)


def _first(instance: Instance, layout: Layout, context: Context) -> Solved:
    """An allocation to the sites that would do without limits; failing that, among others."""
    sites, n = first_sites(instance, layout, context)[0], instance.n
    if context.initial is None and not instance.any_p:
        sites = balanced_sites(instance, layout, sites, context)
    require_room(
        f"limits on the loads of {len(sites):,} centers", n * len(sites), "costs", MOST_COSTS
    )
    piece = Piece(sites, layout.space.sites[sites], Flows.whole(np.full(n, len(sites))))
    for attempt in range(ATTEMPTS):
        room = min(attempt * max(COSTS // n - len(sites), len(sites)), count_for(SITES, len(sites)))
        closed = context.rng.permutation(np.setdiff1d(np.arange(instance.m), sites))
        # A failure proves nothing of the other sites.
        with suppress(InfeasibleError, NotFoundError), context.leaving(1 - ALLOCATING_SHARE):
            region = Region(piece, layout.fixed, closed[:room], attempt)
            return _solved(instance, layout, region, math.inf, context)[0]
    raise NotFoundError


def _improved(
    whole: tuple[Instance, Layout], item: tuple[Region, float], context: Context
) -> Solved | None:
    if len(item[0].piece.flows.point):
        with suppress(InfeasibleError, NotFoundError):
            (piece, cost, trips), before = _solved(
                *whole, item[0]._replace(effort=1), item[1], context
            )
            return (piece, before - cost, trips) if cost < before else None
    return None


def _solved(
    instance: Instance, layout: Layout, region: Region, limit: float, context: Context
) -> tuple[Solved, float]:
    """By as many trials as the region's effort, with no trip over the limit; and the old cost."""
    assert region.sites is not None
    p = len(region.piece.sites)
    flows = region.piece.flows
    sites = np.append(region.piece.sites, region.sites)
    points, rows = np.unique(flows.point, return_inverse=True)
    part = restrict(layout, points, p, sites)
    held = np.bincount(rows, flows.share)
    ids = layout.point_ids[points]
    costs = path_keys(part.space, context, limit, places_in(points, part.point_ids)).T
    costs[costs > limit] = 2 * limit + 1e-300
    costs.flags.writeable = False
    weights = instance.point_weights[ids] * held
    opening = instance.site_costs[layout.site_ids[sites]]
    price = 0.0 if instance.unserved_cost is None else instance.unserved_cost[0]

    def priced(chosen: Array, own: Flows) -> tuple[float, Array]:
        served = own.center < len(chosen)
        trips = np.where(served, costs[own.point, np.append(chosen, 0)[own.center]], 0.0)
        paid = own.share * weights[own.point] @ np.where(served, trips, price)
        return float(paid + opening[chosen].sum()), trips

    small = Data(
        **carried(instance, Kind.REGION | Kind.SAMPLE, layout.site_ids[sites]),
        costs=costs,
        weights=weights if weights.any() else None,
        demands=instance.terms.demands[ids] * held,
        fixed=np.arange(region.fixed) if region.fixed else None,
    ).pose("cpmp", "precomputed", None if instance.any_p else p)
    (aside := context.aside()).initial = np.arange(p)
    found = driver.solve(small, Goal(bound=False, trials=region.effort), aside)
    chosen = found.center_index
    assert chosen is not None
    point, center, share = found.flows or Flows.whole(found.labels)
    own = Flows(point, np.where(center < 0, len(chosen), center), share)
    cost, trips = priced(chosen, own)
    if trips.max() > min(limit, instance.farthest(instance.max_distance)):
        raise NotFoundError
    piece = Piece(
        sites[chosen],
        layout.space.sites[sites[chosen]],
        Flows(points[point], own.center, share * held[point]),
    )
    before, _ = priced(np.arange(p), Flows(rows, flows.center, flows.share / held[rows]))
    return (piece, cost, trips), before


def warm_up(instance: Instance) -> None:
    capacitated_clustering.warm_up(instance)
    capacitated_location.warm_up(instance)
