"""POPMUSIC (Taillard and Voss 2002): disjoint regions of neighbouring centers each get a trial.

A region's points stay in it, so the whole keeps every limit that its regions keep. An iteration is
a round of regions. A pass ends when most centers have been in one, and each pass has more effort.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.auto.parts import Piece, extract, places_in, put_back
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.state import State
from locant.solvers.capacitated.flow_solutions import placement_of
from locant.solvers.capacitated.nearness import disjoint_regions, near_sites
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.clock import followed_by, needed, optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.matrices import paths_as_matrix
from locant.solvers.core.partitioning import Cutter, Groups
from locant.solvers.core.path_tables import trip_keys
from locant.solvers.kernels.centers import LEAST_INDEXED
from locant.solvers.local.alternation import alternation

ROUNDS = 4  # without a budget, which is about one pass
PASS_ENDS_AT = 0.1  # the share of the centers that a pass may miss: the last seldom fit together
REACH = 1.5  # a region of a network has the pairs up to this many times its longest trip
SEEDS = 30  # that are tried in a round, for each region that could fit


class Region(NamedTuple):
    piece: Piece
    fixed: int
    sites: Array | None  # that it may use, ascending; None where they are its points
    effort: int


class Regions:
    """A step for the driver. `centers` are the fewest and the most in a region."""

    def __init__(self, centers: tuple[int, int], most_effort: int = 2) -> None:
        self._centers, self._most_effort, self._passes = centers, most_effort, 0
        self._cutter: Cutter | None = None
        self._shared: Any = None
        self._waiting = np.empty(0, np.bool_)

    def __call__(self, state: State) -> Iterator[None]:
        if "regions" in state.context.ledger.off:
            return
        with state.context.ledger.counting("regions") as count:
            before = state.best.cost
            self._round(state)
            count.gain += 1 - state.best.cost / before
        state.context.iterations += 1
        yield

    def cut(self, state: State, homes: Array) -> tuple[list[Array], list[Array | None]]:
        """Each region's centers, ascending, and its sites. `homes` (n,) are the points' centers."""
        layout, best, context = state.layout, state.best, state.context
        self._cutter = self._cutter or Cutter(layout, context)
        r = int(context.rng.integers(*self._centers, endpoint=True))
        at, seeds = best._replace(labels=homes), SEEDS * len(best.sites) // r + 1
        near, owner = disjoint_regions(layout, at, self._waiting, r, context, seeds)
        parts = self._cutter.cut(homes, best.sites, owner, len(near))
        return [*np.sort(near, axis=1)], [parts[k].sites for k in range(len(near))]

    def solved(self, state: State, regions: list[Region]) -> Iterator[tuple[Piece, float] | None]:
        """For each, a better piece and what it gains, or None."""
        self._shared = self._shared or (state.layout, state.strategy.name, state.ceiling)
        return state.map(_solve, regions, self._shared)

    def placed(self, state: State, whole: Piece, cost: float) -> Placement:
        return _placed(state.layout, whole, state.context)

    def _round(self, state: State) -> None:
        layout, best, context, p = state.layout, state.best, state.context, len(state.best.sites)
        if len(self._waiting) != p or self._waiting.mean() < PASS_ENDS_AT:
            self._passes += bool(self._waiting.size)
            self._waiting = np.ones(p, np.bool_)
        if layout.limits is None and layout.space.discrete and layout.space.sites_are_points:
            best = best._replace(labels=best.labels.copy())
            best.labels[best.sites] = np.arange(p)  # a center's point may be with a coincident one
        flows, homes, better, cost = best.flows, best.labels.astype(np.int64), [], best.cost
        with followed_by(2 * layout.pass_seconds, context), optional(context):
            if (flows.center == p).any():  # the unserved go with their nearest center
                homes = np.where(homes < p, homes, nearest_of(layout, best.sites, context)[0])
            centers, sites = self.cut(state, homes)
            owner = np.full(p, -1)
            owner[np.concatenate(centers)] = np.repeat(range(len(centers)), [*map(len, centers)])
            rows = Groups(
                owner[np.where(flows.center < p, flows.center, homes[flows.point])], len(centers)
            )
            effort, regions = min(self._passes, self._most_effort), []
            for k, own in enumerate(centers):
                point, center, share = (column[rows[k]] for column in flows)
                served = Flows(point, np.searchsorted(own, center), share)
                piece = Piece(best.sites[own], best.positions[own], served)
                regions.append(Region(piece, int((own < layout.fixed).sum()), sites[k], effort))
            for k, found in enumerate(self.solved(state, regions)):
                self._waiting[centers[k]] = False
                if found:
                    better.append((centers[k], rows[k], found[0]))
                    state.report(cost := cost - found[1])
                if context.reached_target():
                    break
        if better:
            with needed(context):
                state.restart(
                    self.placed(state, whole := put_back(best, layout.fixed, better), cost)
                )
            # `put_back` has the fixed centers first, then those that stay, and then the new.
            stay = np.delete(np.arange(p), np.concatenate([own for own, _, _ in better]))
            kept = self._waiting[np.append(np.arange(layout.fixed), stay[stay >= layout.fixed])]
            self._waiting = np.append(kept, np.zeros(len(whole.sites) - len(kept), np.bool_))


def _placed(layout: Layout, piece: Piece, context: Context) -> Placement:
    sites, positions, flows = piece
    if layout.limits is None:
        return alternation(layout, sites, positions, context)
    if layout.has_cost_function:
        return placement_of(layout, sites, positions, flows)
    labels = np.empty(len(flows.point), np.uint32)
    labels[flows.point] = flows.center
    return Packing(layout, context).load(sites, positions, labels).present()


def _in_a_matrix(layout: Layout, sites: Array, flows: Flows, context: Context) -> Layout:
    """A region of a network. Its searches go only so far, and longer trips are barred."""
    graph, limits, served = layout.space.graph, layout.limits, flows.center < len(sites)
    assert graph is not None
    assert limits is not None
    trips = trip_keys(graph, flows.point[served], sites[flows.center[served]], context)
    limit = min(REACH * trips.max(initial=0.0) + 1e-300, limits.farthest)
    horizon = frozen(layout.cost_function.horizon.clip(max=limit))
    return paths_as_matrix(layout, context, limit)._replace(
        limits=limits._replace(farthest=limit),
        cost_function=layout.cost_function._replace(horizon=horizon),
    )


def _solve(
    shared: tuple[Layout, str, float], region: Region, context: Context
) -> tuple[Piece, float] | None:
    (whole, name, ceiling), (sites, positions, flows) = shared, region.piece
    points, rows = np.unique(flows.point, return_inverse=True)
    flexible = whole.has_cost_function  # it may close centers, and hold shares of points
    if len(points) < (1 if flexible else len(sites)) or (
        region.fixed == len(sites) and not whole.limits
    ):
        return None
    held, weights, demands = np.bincount(rows, flows.share), None, None
    if whole.limits and whole.limits.split:
        weights, demands = held * whole.space.weights[points], held * whole.limits.demand[points]
    indexed = flexible or len(sites) >= LEAST_INDEXED
    part = extract(
        whole, (sites, positions, region.fixed), points, region.sites, weights, demands, indexed
    )
    layout = part.layout
    own = Flows(places_in(layout.point_ids, flows.point), flows.center, flows.share / held[rows])
    if layout.space.graph:
        layout = _in_a_matrix(layout, part.sites, own, context)
    if flexible:
        layout = layout._replace(near_sites=near_sites(layout.space, context))
    start = _placed(layout, Piece(part.sites, positions, own), context)
    state = State(
        BY_NAME[name],
        layout,
        start,
        context,
        ceiling=ceiling,
        is_part=True,
        whole_effort=region.effort,
    )
    if not start.cost:
        return None
    state.take(state.trial())
    if (found := state.best).cost == math.inf or found.cost >= start.cost * (1 - 1e-9):
        return None
    point, center, share = found.flows
    point = layout.point_ids[point]
    served = Flows(point, center, share * held[np.searchsorted(points, point)])
    return Piece(*part.lifted(whole, found), served), start.cost - found.cost
