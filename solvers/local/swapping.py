"""Swap search, for discrete centers."""

from functools import cache, partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, run_kernel, run_through
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.starts import random_start
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.centers import new_centers
from locant.solvers.kernels.swap import descend, new_swaps, serve_some
from locant.solvers.local.blockwise import rank_two

_COLD = np.empty(0)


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
        self.layout, space = layout, layout.space
        self.at_minimum = False  # whether the last descent ran to its end
        self.centers = new_centers(
            space, sites, space.sites[sites] if positions is None else positions
        )
        self.swaps = new_swaps(
            space, len(sites), layout.fixed, _beyond_all(space, fewest or len(sites))
        )
        self.state = (space, self.centers, self.swaps)  # the kernels' first arguments
        ranked = len(sites) > 1 and rank_two(*self.state, context)
        run_through(partial(serve_some, *self.state, ranked), len(space.weights), context)

    @property
    def cost(self) -> float:
        return float(self.swaps.service["nearest_cost"].sum())

    def descend(
        self, context: Context, order: Array | None = None, min_gain: float = 0.0
    ) -> "Swapping":
        """Swap until no site in `order` gains `min_gain` times the cost, or the time is up."""
        if order is None:
            order = context.rng.permutation(len(self.centers.taken))
        return self._run(order, _COLD, min_gain, context)

    def wander(self, order: Array, allowances: Array, context: Context) -> "Swapping":
        """Give each site in `order` one turn, in which it may raise the cost by its allowance."""
        return self._run(order, allowances, 0.0, context)

    def placement(self) -> Placement:
        centers, service = self.centers, self.swaps.service
        arrays = (centers.site, centers.position, service["nearest"], service["nearest_cost"])
        return Placement(self.cost, *(array.copy() for array in arrays))

    def _run(
        self, order: Array, allowances: Array, min_gain: float, context: Context
    ) -> "Swapping":
        self.swaps.progress[["cursor", "misses"]] = 0
        step = partial(descend, *self.state, order, allowances, min_gain)
        self.at_minimum = run_kernel(step, context)
        return self


def swap_descent(
    layout: Layout, sites: Array, context: Context, min_gain: float = 0.0
) -> Placement:
    return Swapping(layout, sites, context=context).descend(context, None, min_gain).placement()


def random_descent(layout: Layout, min_gain: float, context: Context) -> Placement:
    """A local minimum from a random start, in the form that `Context.map` takes."""
    return swap_descent(layout, random_start(layout, context.rng), context, min_gain)


@cache
def warm_up() -> None:
    random_descent(toy_layout(), 0.0, Context(np.random.SeedSequence(0)))


def _beyond_all(space: metrics.Space, p: int) -> float:
    """A key above any between a point and a site; finite only where a lone center needs one."""
    if p > 1:
        return np.inf
    if space.metric == metrics.PRECOMPUTED:
        return 2 * float(space.costs.max()) + 1e-300
    if not space.metric & metrics.BY_AXES:
        return 2.0
    both = [space.points] if space.sites_are_points else [space.points, space.sites]
    corners = [extreme(rows, axis=0) for rows in both for extreme in (np.min, np.max)]
    span = 2 * float(np.ptp(corners, axis=0).sum())
    return (span if space.metric == metrics.MANHATTAN else span**2) + 1e-300
