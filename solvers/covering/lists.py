"""Which sites cover which points. A point wants a center within its limit: a key, or -1."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import slices
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout
from locant.solvers.core.restricting import on_points
from locant.solvers.covering.balls import KeptBalls
from locant.solvers.kernels.cost_function import CostFunction
from locant.solvers.kernels.graph import count_nodes
from locant.solvers.kernels.primal_dual import Pairs
from locant.solvers.kernels.weighting import Lists, list_by_point
from locant.solvers.lagrangian.pricing import Pricing

MOST_PAIRS = 12_000_000  # beyond that, only some of the sites are listed
MOST_COMPARED = 2e9  # coordinates in one listing, where there is no tree
MOST_PASSED = 15_000_000  # nodes in one listing, on a network
PROBED = 40  # sites, to estimate the pairs


class Listing:
    """Of the `rows`, which are the points that are listed, in an order of its own."""

    def __init__(self, layout: Layout, limits: Array, rows: Array) -> None:
        self.rows = np.arange(len(limits))
        if len(rows) < len(limits):
            layout = on_points(layout, rows)
            self.rows = layout.point_ids
        self._wanted = ones = frozen(np.ones(len(rows)))
        cost_function = CostFunction(
            ones[:0], False, 0.0, np.inf, 0.0, frozen(limits[self.rows]), ones
        )
        self._layout, self._pricing = (
            layout,
            Pricing(layout._replace(cost_function=cost_function, limits=None)),
        )

    def affordable(self, context: Context) -> int:
        """How many sites can be listed. A matrix is larger than its lists."""
        space, m = self._layout.space, len(self._layout.site_ids)
        if space.costs.size:
            return m
        probed = context.rng.integers(m, size=PROBED)
        size = 1 - self._pricing.price(self._wanted, probed, context)[0].mean()
        count = MOST_PAIRS / size
        if space.graph:  # a search passes the nodes between the points too
            count = min(count, MOST_PASSED / size * len(self.rows) / count_nodes(space.graph))
        elif not space.tree.depth:
            count = min(count, MOST_COMPARED / space.points.size)
        return max(int(count), PROBED)

    def pairs(self, sites: Array, context: Context) -> Pairs:
        return self._pricing.price(self._wanted, sites, context, listing=True)[1]

    def both_ways(self, sites: Array, own: Array, context: Context) -> tuple[Array, Lists]:
        """The `sites`, the fixed first, and their lists. A row that they miss brings its `own`."""
        layout, own = self._layout, own[self.rows]
        while True:
            sites = np.append(layout.fixed_sites, np.setdiff1d(sites, layout.fixed_sites))
            pairs = self.pairs(sites, context)
            counts = np.bincount(pairs.point, minlength=len(own))
            if not len(missed := np.setdiff1d(own[counts == 0], sites)):
                break
            sites = np.append(sites, missed)
        return sites, both_ways(pairs, len(own), context)


def both_ways(pairs: Pairs, rows: int, context: Context) -> Lists:
    first = np.append(0, np.cumsum(np.bincount(pairs.point, minlength=rows)))
    lists, ends = Lists(pairs.start, pairs.point, first, np.empty_like(pairs.point)), first.copy()
    count = len(pairs.start) - 1
    for start, stop in slices(count, 2 * len(pairs.point) // count, context):
        list_by_point(lists, ends, start, stop)
    return lists


def by_balls(
    layout: Layout, limits: Array, rows: Array, prices: Array, wanted: Array, context: Context
) -> tuple[Array, Pairs, int]:
    """Of a network with more sites than `rows`: the fixed and the `wanted` sites and all others
    of use, and the places among the `rows` of the points that they cover."""
    graph = layout.space.graph
    assert graph is not None
    own, places = np.full(len(limits), -1.0), np.zeros(len(limits), np.uint32)
    own[rows], places[rows] = limits[rows], np.arange(len(rows))
    wanted = np.append(layout.fixed_sites, np.setdiff1d(wanted, layout.fixed_sites))
    sites, pairs, size = (layout.balls or KeptBalls()).useful_sites(
        graph, own, prices, wanted, context
    )
    return sites, pairs._replace(point=places[pairs.point]), size


def missed_by(nearest: tuple[Array, Array], limits: Array, count: int, context: Context) -> Array:
    """Of the points too far from their `nearest`: each center's farthest, and `count` more."""
    labels, keys = nearest
    missed = np.flatnonzero((keys > limits) & (limits >= 0))
    longest = np.zeros(labels.max() + 1)
    np.maximum.at(longest, labels[missed], keys[missed])
    farthest = missed[keys[missed] == longest[labels[missed]]]
    farthest = farthest[np.unique(labels[farthest], return_index=True)[1]]
    return np.union1d(farthest, context.rng.choice(missed, min(count, len(missed)), replace=False))
