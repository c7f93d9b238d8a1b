"""Each point's best few centers on a network, by cost plus potential.

Point i pays w_i d + q_i u at a center of potential u, so it ranks them by d + (q_i / w_i) u. One
search from all the centers serves the points of about the same rate q / w.
"""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.rates import rate_classes
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.path_tables import best_centers, trip_keys
from locant.solvers.kernels.bins import Bins

MOST_OFFSET = 100  # longest paths: a potential that stands for "full" must leave a key its digits


def list_by_paths(layout: Layout, bins: Bins, context: Context) -> None:
    """Fill the options and their keys. A point with too few centers in reach repeats its last."""
    graph, p, limits, weights = layout.space.graph, layout.p, bins.limits, layout.space.weights
    assert graph is not None
    prices = bins.bin["potential"] / limits.mean_demand
    nodes, k = graph.site_node[bins.site[:p]], min(bins.options.shape[1] - (len(prices) > p), p)
    rates, kinds = rate_classes(limits.demand, weights)
    rates = rates if np.ptp(prices[:p]) else rates[:1]
    for kind, rate in enumerate(rates):
        offsets = (rate * (prices[:p] - prices[:p].min())).clip(max=MOST_OFFSET * graph.longest)
        own = slice(None) if len(rates) == 1 else np.flatnonzero(kinds == kind)
        centers, keys = (
            found[graph.point_node[own]]
            for found in best_centers(graph, nodes, context, k, offsets, limits.farthest)
        )
        bins.options[own, :k] = centers
        bins.keys[own, :k] = (keys - np.append(offsets, 0.0)[centers]).clip(0)
    if limits.farthest < math.inf:  # the nearest may be the only one in reach
        center, key = (found[graph.point_node] for found in best_centers(graph, nodes, context))
        lacking = np.flatnonzero((bins.options[:, :k] != center).all(axis=1))
        bins.options[lacking, k - 1], bins.keys[lacking, k - 1] = (
            center[lacking, 0],
            key[lacking, 0],
        )
        for own, nearest in ((bins.options, center), (bins.keys, key)):
            np.copyto(own[:, :k], nearest.astype(own.dtype), where=np.isinf(bins.keys[:, :k]))
    bins.options[:, k:], bins.keys[:, k:] = p, limits.unserved
    if len(rates) > 1 or k < bins.options.shape[1] or limits.farthest < math.inf:
        priced = weights[:, None] * bins.keys + limits.demand[:, None] * prices[bins.options]
        barred = (bins.keys > limits.farthest) & (bins.options < p)
        order = np.argsort(np.where(barred, np.inf, priced), axis=1, kind="stable")
        for own in (bins.options, bins.keys):
            own[:] = np.take_along_axis(own, order, 1)


def list_too(layout: Layout, bins: Bins, points: Array, centers: Array, context: Context) -> None:
    """Put each of the `centers` among the options of one of the `points`, in place of the last."""
    assert layout.space.graph is not None
    lacking = (bins.options[points] != centers[:, None]).all(axis=1) & (centers < layout.p)
    points, centers = points[lacking], centers[lacking]
    last = min(bins.options.shape[1], layout.p) - 1
    keys = trip_keys(layout.space.graph, points, bins.site[centers], context)
    bins.options[points, last], bins.keys[points, last] = centers, keys
