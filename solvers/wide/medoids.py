"""k-medoids in many dimensions: swap search among a pool of sites, priced on all the points."""

import time

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import Block, Places, positions_in
from locant.solvers.core.clock import slices
from locant.solvers.core.context import Context
from locant.solvers.kernels.listed_swaps import (
    CLOSED,
    LISTED_CENTERS,
    Listed,
    Lists,
    begin,
    jump,
    list_pairs,
    try_sites,
)
from locant.solvers.wide.likely_sites import in_turns
from locant.solvers.wide.problem import Centers, WideProblem

MOST_PAIRS = 8_000_000  # of 16 bytes each
LEAST_LISTED = 8  # sites that a point has room for
MOST_SWEEPS = 30  # of a descent


def served_from(problem: WideProblem, sites: Array, context: Context) -> Centers:
    """A pass."""
    started, positions = time.perf_counter(), positions_in(problem.sites, sites)
    ranking = Places(problem.points, positions).ranked(problem.points, context)
    costs = problem.costs(ranking.key)
    found = Centers(float(costs.sum()), positions, ranking.label, sites, costs)
    return found._replace(pass_seconds=time.perf_counter() - started)


def largest_pool(problem: WideProblem) -> int:
    """A point lists about three of every p sites; with fewer than three centers, it lists all."""
    if problem.p < LISTED_CENTERS:
        return _room_for(problem.n)
    return int(max(MOST_PAIRS / LISTED_CENTERS / problem.n, 2) * problem.p)


def _room_for(n: int) -> int:
    """The most sites that one of n points lists."""
    return max(2 * MOST_PAIRS // n, LEAST_LISTED)


class PoolSearch:
    """Centers among the sites of `pool`, which start on its first p. `cost` is about theirs."""

    def __init__(self, problem: WideProblem, pool: Array, cost: float, context: Context) -> None:
        n, p, w = problem.n, problem.p, len(pool)
        self._cloud, self.pool, weights = problem.points, pool, problem.weights * (n / cost)
        places = Places(problem.points, positions_in(problem.sites, pool))
        by_point = _listed(problem, places, weights, context)
        starts = np.append(0, np.cumsum(np.bincount(by_point.other, minlength=w)))
        loss, center = np.zeros(p), np.full(w, CLOSED, np.int32)
        loss[: problem.fixed], center[:p] = np.inf, np.arange(p)
        self.state = Listed(
            weights,
            places.positions,
            by_point,
            Lists(starts, *map(np.empty_like, by_point[1:])),
            np.arange(p),
            center,
            np.zeros(n, np.uint32),
            np.zeros(n, np.uint32),
            np.zeros((n, 2), np.float32),
            loss,
            np.zeros(p),
            np.full(w, np.inf),
            np.zeros(w, np.int64),
        )
        ends = starts.copy()
        for first, stop in slices(n, 2 * len(by_point.other) // n, context):
            begin(self._cloud, self.state, ends, first, stop)

    @property
    def cost(self) -> float:
        """In the unit of a point's mean cost. The centers' true cost is no higher."""
        return float(self.state.costs[:, 0].sum(dtype=np.float64))

    @property
    def sites(self) -> Array:
        return self.pool[self.state.site]

    def spares(self) -> Array:
        """The closed sites, by how nearly they gain: in turns for each center."""
        closed = np.flatnonzero(self.state.center == CLOSED)
        return self.pool[closed[in_turns(self.state.home[closed], self.state.change[closed])]]

    def descend(self, context: Context) -> None:
        """Give the sites turns until none gains, or the time ends."""
        order, state = context.rng.permutation(len(self.pool)), self.state
        for _ in range(MOST_SWEEPS):
            made = 0
            for first, stop in slices(len(order), len(state.nearest) // 8, None):
                if context.expired():
                    return
                made += try_sites(self._cloud, state, order[first:stop])
            if not made:
                return

    def kick(self, jumps: int, context: Context) -> None:
        """Move some centers to random sites and descend. That is taken back unless it gains."""
        state, rng, before = self.state, context.rng, self.cost
        changed = (
            state.site,
            state.center,
            state.nearest,
            state.second,
            state.costs,
            state.loss,
            state.change,
            state.home,
        )
        saved = [array.copy() for array in changed]
        for _ in range(jumps):
            center = rng.choice(np.flatnonzero(state.loss < np.inf))
            jump(
                self._cloud,
                state,
                int(center),
                int(rng.choice(np.flatnonzero(state.center == CLOSED))),
            )
        self.descend(context)
        if self.cost >= before:
            for array, old in zip(changed, saved, strict=True):
                array[:] = old


def _listed(problem: WideProblem, places: Places, weights: Array, context: Context) -> Lists:
    most = max(min(_room_for(problem.n), len(places.positions)), LISTED_CENTERS)
    found: dict[int, Lists] = {}

    def use(block: Block) -> None:
        rows = len(block.points)
        own = Lists(
            np.zeros(rows + 1, np.int64),
            np.empty(rows * most, np.uint32),
            np.empty(rows * most, np.float32),
        )
        list_pairs(problem.points, weights, block.points, block.keys, problem.p, own)
        found[block.first] = Lists(
            np.diff(own.start), *(v[: own.start[-1]].copy() for v in own[1:])
        )

    places.visit(problem.points, None, use, context)
    counts, sites, costs = map(np.concatenate, zip(*map(found.pop, sorted(found)), strict=True))
    return Lists(np.append(0, np.cumsum(counts)), sites, costs)
