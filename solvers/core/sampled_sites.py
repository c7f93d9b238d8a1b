"""Some of very many sites: the centers, their neighbours at every scale, and others anywhere."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.coarsening import contracted
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.graph import count_nodes


def sampled_sites(
    layout: Layout,
    centers: Array,
    own: Array,
    count: int,
    context: Context,
    nearest: tuple[Array, Array] | None = None,
) -> Array:
    """About `count` sites, ascending. `own` (n,) has one near each point.

    Half are those of points whose chance falls as their rank in their cluster rises. `nearest` is
    `nearest_of` the centers, if that is at hand.
    """
    m, rng = len(layout.site_ids), context.rng
    if count >= m:
        return np.arange(m)
    labels, keys = nearest or nearest_of(layout, centers, context)
    sizes, sums = np.bincount(labels), np.bincount(labels, keys)
    ranks = keys * (sizes * sizes / np.maximum(sums, 1e-300))[labels]  # roughly, in the plane
    half = min(count // 2, len(keys) - 1)
    near = own[np.argpartition(ranks * rng.random(len(keys)), half)[:half]]
    others = _anywhere(layout, count - half, context)
    return np.unique(np.concatenate([centers, layout.fixed_sites, near, others]))


def _anywhere(layout: Layout, count: int, context: Context) -> Array:
    """On a network few sites are good, so they are those that a contraction keeps."""
    if (graph := layout.space.graph) is None:
        return context.rng.choice(len(layout.site_ids), count, replace=False)
    merits = np.full(count_nodes(graph), -np.inf)
    merits[graph.site_node] = 0.0
    lengths = np.add.reduceat(graph.outward.cost, graph.outward.start[:-1].astype(np.int64))
    nodes = contracted(graph, lengths, merits, count, context)[1]
    return context.rng.permutation(np.flatnonzero(np.isin(graph.site_node, nodes)))[:count]
