"""`auto` and `exact` for the instances that need a tariff: which search each problem gets."""

import math
from dataclasses import replace

import numpy as np

from locant.instances.model import Array, Data, Instance
from locant.instances.model.problems import BY_RADIUS, CANDIDATES, FIXED
from locant.solvers.auto.networks.likely_sites import with_favourites
from locant.solvers.auto.parameters import ROUNDS
from locant.solvers.auto.planning import siting
from locant.solvers.auto.planning.centering import smallest_radius
from locant.solvers.auto.planning.covers import cheapest_cover, cover_problem
from locant.solvers.auto.planning.parameters import PROOF, TIES
from locant.solvers.auto.planning.partial_covers import PartialCover
from locant.solvers.auto.planning.priced_centering import cheapest_radius
from locant.solvers.auto.planning.reaching import fewest_within, reaching_all
from locant.solvers.auto.planning.shrinking import centering_of
from locant.solvers.auto.planning.ties import nearer
from locant.solvers.auto.rounds import default_trials
from locant.solvers.core.clock import optional
from locant.solvers.core.context import UNLIMITED, Budget, Context
from locant.solvers.core.decoding import served_by, under_tariff
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import LEAST_INDEXED, Layout, inverse
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.preparing import prepare
from locant.solvers.core.proof import WHOLE_MARGIN, Found, stated_bound, with_whole_costs
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import AnyRule, random_start, seeded_start
from locant.solvers.core.tariffs import (
    Prices,
    completed,
    distance_of,
    farthest_key,
    nearest_of,
    priced,
    prices_of,
)
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.space import EUCLIDEAN_FLOOR
from locant.solvers.kernels.tariff import NO_TARIFF
from locant.solvers.local import swapping

FINISHING_PASSES = 2  # over the points, which putting the answer together takes
SUBPROBLEM_TRIALS = 2
FIRST_RADIUS = 0.7  # about the share of a greedy start's radius that a search gets down to
RADII = 4  # that are tried for each trial that a search would get


class Question:
    """`exact` gives HiGHS whatever it takes. `bound` is `auto`'s setting.

    Each search returns its sites, the limits that a solution which ties must keep, and a bound.
    """

    def __init__(
        self, instance: Instance, context: Context, exact: bool, bound: bool | None
    ) -> None:
        self._instance, self._context, self._bound = instance, context, bound
        self._nodes = 0 if exact else PROOF.nodes
        layout = prepare(instance, context, tabulated=True, shortlisted=not instance.any_p)
        self._tariffed = with_whole_costs(instance, layout, context)
        self._layout = self._tariffed._replace(tariff=NO_TARIFF, dearest=None)
        self._prices = prices_of(instance, layout)
        self._farthest = farthest_key(layout.space, instance.farthest(instance.max_distance))
        context.reserve(FINISHING_PASSES * layout.pass_seconds)
        trials = default_trials(layout)
        self._plan = context.plan(trials if exact else None, trials)

    def solve(self) -> Solution:
        instance, context, layout = self._instance, self._context, self._layout
        searches = {"pcenter": self._center, "setcover": self._cover}
        with context.leaving(0.0 if instance.problem == "pmedian" else TIES.share, finishing=True):
            sites, limits, bound = searches.get(instance.problem, self._site)()
        if instance.problem != "pmedian":
            sites = nearer(instance, layout, sites, limits, self._farthest, context.aside())
        solution = self._solution(sites, limits[0][0])
        if self._bound is False:
            return solution
        return replace(solution, lower_bound=stated_bound(layout, bound, solution.objective))

    def _site(self) -> tuple[Array, list[tuple[Prices, float]], float]:
        layout, context, prices = self._tariffed, self._context, self._prices
        sites = self._first_sites("spread")
        if self._instance.problem == "maxcover":
            self._favour(min(prices.radius, np.max(prices.limit)), layout.space.weights)
        elif self._instance.max_distance is not None:
            self._favour(self._farthest)
        layout = self._tariffed
        if not prices.free and self._instance.serves_all:
            sites = self._reaching_all(sites)
        best = siting.first_descent(layout, sites, context).placement()
        apart = bool(self._bound) and siting.is_heavy(layout, len(best.sites))
        with context.leaving(ROUNDS.bound_share if apart else 0.0 if self._nodes else 0.5):
            found = siting.improved(layout, best, self._plan, context, self._nodes)
        if not self._nodes:
            found = siting.proved(layout, found, context)
        elif apart:
            with optional(context):
                found = Found(found.best, siting.relaxation_for(layout, found.best, context).bound)
        sites, _, keys = completed(layout, prices, found.best.sites)
        return sites, [(prices, prices.total(layout, sites, keys))], found.bound

    def _cover(self) -> tuple[Array, list[tuple[Prices, float]], float]:
        prices, most = self._prices, self._instance.most_uncovered
        radius = min(prices.radius, np.max(prices.limit))
        layout = self._favour(radius, self._layout.space.weights if most else None)
        sites = self._first_sites("spread")
        if most:
            partial = PartialCover(layout, prices, most, self._context)
            partial.solve(sites, self._plan, self._nodes)
            sites, bound = partial.sites, partial.bound
        else:
            weightless = self._farthest if self._instance.serves_all else -1.0
            limits = np.where(layout.space.weights > 0, radius, weightless)
            problem = cover_problem(layout, limits, prices.opening)
            _, sites, _, bound = cheapest_cover(
                problem, sites, self._plan, self._context, self._nodes
            )
        opening = Prices(prices.opening, True, -1.0, 0.0, slope=0.0)
        uncovered = prices._replace(opening=np.zeros_like(prices.opening))
        return sites, [(opening, prices.opening[sites].sum()), (uncovered, most)], bound

    def _center(self) -> tuple[Array, list[tuple[Prices, float]], float]:
        instance, layout, context = self._instance, self._layout, self._context
        prices = self._prices
        sites = self._first_sites("farthest")
        if layout.space.graph:
            layout = self._favour(FIRST_RADIUS * nearest_of(layout, sites)[1].max())
        problem = centering_of(layout, 1.0 if instance.stretch is None else instance.stretch[0])
        if instance.serves_all:
            sites = self._reaching_all(sites)
        if instance.opening_costs is None and instance.unserved_cost is None:
            bounded = self._bound is not False
            sites, bound = smallest_radius(
                problem, sites, self._plan, context, self._nodes, bounded
            )
            sites = random_start(layout, context.rng, sites)
            key = nearest_of(layout, sites)[1].max()
        else:
            to_the_end = not self._nodes or instance.n * instance.m <= PROOF.most_pairs
            plan = context.plan(None, UNLIMITED if to_the_end else RADII * default_trials(layout))
            sites, key, bound = cheapest_radius(problem, prices, sites, self._least, plan, context)
        self._farthest = min(key * (1 + 1e-12), self._farthest)
        if layout.space.metric == EUCLIDEAN_FLOOR:
            self._farthest = farthest_key(layout.space, distance_of(layout.space, key))
        prices = prices._replace(limit=self._farthest)
        return sites, [(prices, prices.total(layout, sites, nearest_of(layout, sites)[1]))], bound

    def _least(self, prices: Prices, sites: Array, context: Context) -> tuple[Array, float]:
        """For `cheapest_radius`."""
        context, plan = context.aside(), range(SUBPROBLEM_TRIALS)
        if prices.free and self._instance.serves_all:
            limits = np.full(self._instance.n, prices.limit)
            problem = cover_problem(self._layout, limits, prices.opening)
            cover = cheapest_cover(problem, sites, plan, context, self._nodes)
            return cover.sites, stated_bound(self._layout, cover.bound, cover.cost)
        layout = priced(self._layout, prices, context)
        if not prices.free and self._instance.serves_all:
            cover = fewest_within(
                self._layout, np.max(prices.limit), sites, plan, context, self._nodes
            )
            if cover.cost > layout.p:
                return sites, math.inf if cover.bound > layout.p + WHOLE_MARGIN else 0.0
            sites = random_start(layout, context.rng, cover.sites)
        start = siting.first_descent(layout, sites, context).placement()
        found = siting.improved(layout, start, plan, context, self._nodes)
        found = found if self._nodes else siting.proved(layout, found, context)
        sites, _, keys = completed(layout, prices, found.best.sites)
        return sites, stated_bound(layout, found.bound, prices.total(layout, sites, keys))

    def _favour(self, key: float, weights: Array | None = None) -> Layout:
        """By default the points are counted."""
        weights = np.ones(len(self._layout.point_ids)) if weights is None else weights
        self._layout = with_favourites(self._layout, key, weights, self._context)
        self._tariffed = self._tariffed._replace(favourites=self._layout.favourites)
        return self._layout

    def _first_sites(self, rule: AnyRule) -> Array:
        layout, context = self._layout, self._context
        if context.initial is not None:
            return inverse(layout.site_ids)[context.initial]
        if rule == "farthest":  # weights do not count
            ones = frozen(np.ones(len(layout.point_ids)))
            layout = layout._replace(space=layout.space._replace(weights=ones))
        return seeded_start(layout, rule, context)

    def _reaching_all(self, sites: Array) -> Array:
        context = self._context.aside()
        return reaching_all(self._instance, self._layout, sites, self._plan, context, self._nodes)

    def _solution(self, sites: Array, prices: Prices) -> Solution:
        instance, layout = self._instance, self._layout
        if instance.problem in ("pmedian", "maxcover"):
            return under_tariff(instance, self._tariffed, sites)
        labels, keys = nearest_of(layout, sites)
        served, cost = keys <= self._farthest, prices.total(layout, sites, keys)
        if instance.problem == "pcenter":
            longest = distance_of(layout.space, keys.max(where=served, initial=0.0))
            cost += longest * (1.0 if instance.stretch is None else float(instance.stretch[0]))
        return served_by(instance, layout, sites, labels, served, cost)


def warm_up(instance: Instance) -> None:
    """A cover is also the way to meet a longest trip, and to find the least one."""
    _warm_up("maxcover")
    plain = instance.points is not None and {*instance.constraints} <= {CANDIDATES, FIXED}
    if instance.problem != "maxcover" or not plain:
        _warm_up("pcenter")
        _warm_up("setcover")
        swapping.warm_up(True)


@warm_up_step((problem,) for problem in BY_RADIUS)
def _warm_up(problem: str) -> None:
    toy = Data(points=np.random.default_rng(0).random((LEAST_INDEXED, 2)), radius=np.array([0.2]))
    instance = toy.pose(problem, "euclidean", None if problem == "setcover" else 9)
    Question(
        instance, Context(np.random.SeedSequence(0), Budget(iterations=1)), False, None
    ).solve()
    toy_layout()
