"""The p-center problem with opening costs or unserved points: the least r + F(r), by bisection.

F(r) is the least that those cost if no point is served from beyond r. It never rises with r, so
over the radii from a to b nothing costs less than a + F(b). An iteration is a round of radii.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.auto import driver
from locant.solvers.auto.plan import BY_NAME, Goal, Strategy
from locant.solvers.auto.searches.p_center import first_centers, solution_within
from locant.solvers.auto.searches.reaching import cheapest_cover
from locant.solvers.auto.searches.siting import Siting, warm_up
from locant.solvers.auto.sizes import default_trials
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import cover_problem
from locant.solvers.auto.steps.descents import first_descent
from locant.solvers.auto.steps.radii import PCenter
from locant.solvers.auto.steps.small_programs import MOST_COUNTED, MOST_PAIRS
from locant.solvers.core.budget import UNLIMITED
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import (
    completed,
    distance_of,
    distances_of,
    nearest_of,
    nearest_sites,
    priced,
    total_cost,
    varied,
)
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import stated_bound
from locant.solvers.core.site_costs import key_beyond_all, site_keys
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import random_start
from locant.solvers.kernels.cost_function import CostFunction

__all__ = ["solve", "warm_up"]

SAMPLED_SITES = 20  # whose distances are the radii that are tried, on a large instance
TRIALS = 2  # at each radius
RADII = 4  # that are tried for each trial that a search would get


class Served(NamedTuple):
    cost: float
    sites: Array
    key: float  # beyond which points go unserved


class Range(NamedTuple):
    bound: float
    first: int  # among the radii
    last: int
    least: float  # a bound on F at the last


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    siting = Siting(instance, goal, context)
    with siting.searching():
        problem, sites, _ = first_centers(siting)
        state = State(strategy, problem, _served(problem, siting.costs, sites), context)
        state.report(state.best.cost)
        to_the_end = goal.exact or instance.n * instance.m <= MOST_PAIRS
        plan = context.plan(
            None, UNLIMITED - 1 if to_the_end else RADII * default_trials(problem.layout)
        )
        driver.run(state, plan, _Bisection(siting, problem))
    return solution_within(siting, state, state.best.sites, state.best.key)


class _Bisection:
    def __init__(self, siting: Siting, problem: PCenter) -> None:
        self._problem, self._costs = problem, siting.costs
        self._shared = (problem.layout, siting.costs, siting.instance.serves_all, siting.nodes)
        self._keys, self._every = _radii(problem, siting.costs, siting.context)
        self._waiting, self._settled = [self._range(0, len(self._keys) - 1, 0.0)], math.inf

    def __call__(self, state: State) -> Iterator[None]:
        """Under a time budget alone, each worker gets a radius."""
        width = state.context.workers if state.planned == UNLIMITED else 1
        most = int(np.searchsorted(self._keys, self._problem.limits_at(state.best.cost)[0]))
        hopeful = (own for own in self._waiting if own.bound < state.cutoff and own.first <= most)
        self._waiting = sorted(own._replace(last=min(own.last, most)) for own in hopeful)
        while (
            0 < len(self._waiting) < width
            and (own := max(self._waiting, key=_size)).first < own.last
        ):
            self._split(own, middle := _middle(own), own.least)
            self._waiting.append(self._range(middle, middle, own.least))
        chosen, first = sorted(self._waiting)[:width], state.context.iterations
        items = [(self._keys[_middle(own)] * (1 + 1e-12), state.best.sites) for own in chosen]
        for own, (sites, least) in zip(
            chosen, state.map(_least_at, items, self._shared), strict=False
        ):
            state.context.iterations, middle, least = first + 1, _middle(own), max(least, own.least)
            state.offer(_served(self._problem, self._costs, sites))
            self._settled = min(self._settled, self._range(middle, middle, least).bound)
            self._split(own, middle, least)
            self._note_bound(state)
            yield
        self._note_bound(state)

    def _note_bound(self, state: State) -> None:
        """The radii that were dropped can give nothing below the best cost."""
        state.raise_bound(
            min(self._settled, state.best.cost, *(own.bound for own in self._waiting))
        )

    def _split(self, own: Range, middle: int, least: float) -> None:
        """`least` is a bound on F at the middle."""
        self._waiting.remove(own)
        halves = ((own.first, middle - 1, least), (middle + 1, own.last, own.least))
        self._waiting += [self._range(*half) for half in halves if half[0] <= half[1]]

    def _range(self, first: int, last: int, least: float) -> Range:
        """A sample of the radii may lack some just above the one before the first."""
        key = self._keys[first if self._every else max(first - 1, 0)]
        radius = self._problem.scale * distance_of(self._problem.layout.space, key)
        return Range(least + radius, first, last, least)


def _size(own: Range) -> int:
    return own.last - own.first


def _middle(own: Range) -> int:
    """Small radii are few among the keys, and a large one takes longer to solve."""
    return own.first + _size(own) // (2 if own.first else 4)


def _least_at(
    shared: tuple[Layout, CostFunction, bool, int], item: tuple[float, Array], context: Context
) -> tuple[Array, float]:
    """Sites for F at a key, from some; and a bound on F."""
    (layout, costs, serves_all, nodes), (key, sites), plan = shared, item, range(TRIALS)
    if serves_all:
        problem = cover_problem(layout, key, costs.opening if costs.free else None)
        cover = cheapest_cover(
            problem, sites, plan, context.aside(), nodes, layout.p * (not costs.free)
        )
        least = stated_bound(cover.layout, cover.bound, cover.best.cost)
        if costs.free:
            return cover.best.sites, least
        if cover.best.cost > layout.p:
            return sites, math.inf if least > layout.p else 0.0
        sites = random_start(layout, context.rng, cover.best.sites)
    own, context = priced(layout, costs := varied(costs, horizon=key), context), context.aside()
    state = State(BY_NAME["facility location"], own, first_descent(own, sites, context), context)
    with driver.bounding(state, Goal(exact=not nodes), in_passing=True):
        driver.run(state, plan)
    sites, _, keys = completed(own, costs, state.best.sites)
    return sites, stated_bound(own, state.bound, total_cost(own, costs, sites, keys))


def _radii(problem: PCenter, costs: CostFunction, context: Context) -> tuple[Array, bool]:
    """Keys, ascending, and whether they are all that there are."""
    layout, m, limit = problem.layout, len(problem.layout.site_ids), costs.horizon.max()
    every = m * len(problem.own) <= MOST_COUNTED
    sites = range(m) if every else context.rng.integers(m, size=SAMPLED_SITES).tolist()
    least = nearest_sites(layout, None)[1].max() if np.isinf(costs.beyond).all() else 0.0
    ends = [least] if every else [least, min(limit, key_beyond_all(layout.space))]
    keys = np.unique(np.concatenate([ends, *(site_keys(layout.space, site) for site in sites)]))
    return keys[(keys >= least) & (keys <= limit)], every


def _served(problem: PCenter, costs: CostFunction, sites: Array) -> Served:
    """With the radius up to which it pays to serve."""
    keys = nearest_of(problem.layout, sites)[1]
    order = np.argsort(keys)
    keys = np.append(0.0, keys[order])
    beyond = np.append(np.cumsum(costs.beyond[order][::-1])[::-1], 0.0)
    totals = problem.scale * distances_of(problem.layout.space, keys) + beyond
    totals[(keys > costs.horizon.max()) | np.append(np.diff(keys) == 0, False)] = math.inf
    last = len(totals) - 1 - int(totals[::-1].argmin())
    return Served(float(totals[last] + costs.opening[sites].sum()), sites, float(keys[last]))
