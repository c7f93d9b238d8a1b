"""Swap search, for discrete centers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, run_kernel, run_through
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import cost_function, nearest_of, priced, with_own_sites
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.site_costs import key_beyond_all
from locant.solvers.core.starts import random_start
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.centers import CLOSED, new_centers
from locant.solvers.kernels.descent import descend
from locant.solvers.kernels.lanes import LANES, padded
from locant.solvers.kernels.sieve import can_sift
from locant.solvers.kernels.space import Space
from locant.solvers.kernels.swap import new_swaps, serve_some
from locant.solvers.local.blockwise import rank_two

SPARE_SHARE, LEAST_SPARE = 0.3, 8  # closed centers, where their number is free
NEAR = (4, 64)  # the k-th nearest site of a center gets a turn with the chance 4 / k, up to 64
LEAST_SIFTED = 64  # sites
# Sites for each center that have their turns first, from a random start. Turns of neighbours would
# settle the centers before they have spread, which costs up to 0.1%.
SPREADING = 12
_COLD = np.empty(0)

Watch = Callable[[float], None]


class Swapping:
    """Centers on sites, with each point's two nearest, which searches change in place."""

    def __init__(
        self,
        layout: Layout,
        sites: Array,
        positions: Array | None = None,
        fewest: int | None = None,
        context: Context | None = None,
    ) -> None:
        """Elimination gives `positions` that are no sites, and how few centers will be left."""
        check_time(context)
        self.layout = layout
        self.at_minimum = False  # whether the last descent ran to its end
        lone = (fewest or len(sites)) == 1 and not layout.has_cost_function
        self._place(sites, positions, key_beyond_all(layout.space) if lone else np.inf, context)

    @property
    def sites(self) -> Array:
        return self.centers.site[self.centers.site != CLOSED]

    @property
    def cost(self) -> float:
        opening = (
            self.layout.cost_function.opening[self.sites].sum()
            if self.layout.has_cost_function
            else 0.0
        )
        return float(self.swaps.service["nearest_cost"].sum() + opening)

    def descend(
        self,
        context: Context,
        order: Array | None = None,
        min_gain: float = 0.0,
        watch: Watch | None = None,
    ) -> "Swapping":
        """Swap until no site in `order` gains `min_gain` times the cost, or the time is up.

        `watch` is told the cost at each pause. By default all the sites get a turn.
        """
        space, m, rng = self.layout.space, len(self.centers.taken), context.rng
        if not can_sift(space) or (m if order is None else len(order)) < LEAST_SIFTED:
            return self._run(
                rng.permutation(m) if order is None else order, _COLD, min_gain, context, watch
            )
        order = _in_groups(space, np.arange(m) if order is None else order, rng)
        return self._run(order, _COLD, min_gain, context, watch, sifts=True)

    def relocate(self, context: Context, settled: Array | None = None) -> "Swapping":
        """On a network: the sites near each center get a turn, and those near any that moves,
        until none does. Centers on the `settled` sites get none."""
        graph, cells = self.layout.space.graph, self.centers.cells
        assert graph is not None
        assert cells is not None
        settled = self.sites[:0] if settled is None else settled
        while not context.expired():
            waiting = np.append(~np.isin(self.centers.site, np.append(settled, CLOSED)), False)
            labels, keys = cells.center[0, graph.site_node], cells.key[0, graph.site_node]
            if not len(sites := np.flatnonzero(waiting[labels])):
                break
            order, settled = sites[np.lexsort((keys[sites], labels[sites]))], self.sites
            ranks = np.arange(len(order)) - np.searchsorted(labels[order], labels[order])
            drawn = (ranks * context.rng.random(len(order)) < NEAR[0]) & (ranks < NEAR[1])
            order = order[drawn][::-1].copy()  # long moves first
            self.wander(order, np.zeros(len(order)), context)
        self.at_minimum = False
        return self

    def wander(self, order: Array, allowances: Array, context: Context) -> "Swapping":
        """Give each site in `order` one turn, in which it may raise the cost by its allowance."""
        return self._run(order, allowances, 0.0, context)

    def placement(self) -> Placement:
        centers, service = self.centers, self.swaps.service
        standing, labels = centers.site != CLOSED, service["nearest"].copy()
        if not standing.all():
            labels = np.append(0, np.cumsum(standing)).astype(np.uint32)[labels]
        arrays = (centers.position[standing], labels, service["nearest_cost"].copy())
        return Placement(self.cost, self.sites, *arrays)

    def _place(
        self, sites: Array, positions: Array | None, far: float, context: Context | None
    ) -> None:
        space, costs, count = self.layout.space, self.layout.cost_function, len(sites)
        if costs.free:
            sites = np.append(sites, np.full(int(SPARE_SHARE * count) + LEAST_SPARE, CLOSED))
        self.centers = new_centers(
            space, sites, space.sites[sites] if positions is None else positions
        )
        self.swaps = new_swaps(space, costs, sites, self.layout.fixed, far)
        self.state = (space, self.centers, self.swaps)  # the kernels' first arguments
        ranked = count > 1 and rank_two(*self.state, count, context)
        run_through(partial(serve_some, *self.state, ranked), len(space.weights), context)

    def _run(
        self,
        order: Array,
        allowances: Array,
        min_gain: float,
        context: Context,
        watch: Watch | None = None,
        sifts: bool = False,
    ) -> "Swapping":
        def step(work: int) -> bool:
            ended = descend(*self.state, order, allowances, min_gain, sifts, work)
            if watch and not ended:
                watch(self.cost)
            return ended

        self.swaps.progress[["cursor", "misses"]] = 0
        while True:
            self.at_minimum = run_kernel(step, context)
            if (
                not (self.at_minimum and self.layout.cost_function.free)
                or CLOSED in self.centers.site
            ):
                return self
            turns = self.swaps.progress[["cursor", "misses"]].copy()
            self._place(self.sites, None, np.inf, None)
            self.swaps.progress[["cursor", "misses"]] = turns


def _in_groups(space: Space, sites: Array, rng: np.random.Generator) -> Array:
    """In groups of sixteen, in a random order. On a tree they are neighbours, and share points."""
    sites = np.sort(sites) if space.tree.depth else rng.permutation(sites)
    if space.tree.depth and not space.sites_are_points:
        nodes, tree = np.ones(len(sites), np.int64), space.tree
        for _ in range(tree.depth):
            nodes = 2 * nodes + (space.sites[sites, tree.axis[nodes]] >= tree.cut[nodes])
        sites = sites[np.argsort(nodes, kind="stable")]
    groups = sites.take(np.arange(padded(len(sites))), mode="clip").reshape(-1, LANES)
    return groups[rng.permutation(len(groups))].ravel()


def swap_descent(
    layout: Layout, sites: Array, context: Context, min_gain: float = 0.0
) -> Placement:
    return Swapping(layout, sites, context=context).descend(context, None, min_gain).placement()


def random_descent(layout: Layout, min_gain: float, context: Context) -> Placement:
    """A local minimum from a random start, in the form that `Context.map` takes."""
    search = Swapping(layout, random_start(layout, context.rng), context=context)
    # A cost function's cost may hold penalties until the end.
    watch = None if layout.has_cost_function else context.report_interim
    m = len(layout.site_ids)
    if layout.space.tree.depth and can_sift(layout.space) and m >= 2 * LEAST_SIFTED:
        some = context.rng.choice(m, min(max(SPREADING * layout.p, LEAST_SIFTED), m // 2), False)
        search.descend(context, some, min_gain, watch)
    return search.descend(context, None, min_gain, watch).placement()


@warm_up_step([(False,), (True,)])
def warm_up(cost_functions: bool) -> None:
    layout = toy_layout()
    sites = random_descent(layout, 0.0, Context(np.random.SeedSequence(0))).sites
    if cost_functions:
        costs = cost_function(layout, np.ones(len(layout.site_ids)), True, 1.0)
        with_own_sites(
            priced(layout, costs),
            sites,
            np.zeros(len(costs.opening)),
            nearest_of(layout, sites)[0],
        )
