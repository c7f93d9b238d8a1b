"""From an instance, or from coordinates, a matrix or a graph, to a layout."""

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.arrays import LEAST_WIDE, row_blocks
from locant.instances.model.metrics import ON_GLOBE
from locant.instances.model.problems import BY_RADIUS, OPENING, SERVICE, SPLIT
from locant.solvers.core.embedding import METRIC_CODES, embed, frozen
from locant.solvers.core.graphs import graph_of, with_points, with_sites
from locant.solvers.core.layout import Layout, inverse
from locant.solvers.core.unreachable import penalised
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.bins import Limits
from locant.solvers.kernels.graph import Graph
from locant.solvers.kernels.space import Shortlist, Space
from locant.solvers.kernels.tree import Tree, build_tree

LEAF_POINTS = 12  # a leaf holds from this many points to twice as many; the sieve takes up to 32
LEAST_INDEXED = 100
_NONE = frozen(np.empty(0))


def needs_cost_function(instance: Instance) -> bool:
    """A network always gets one, since only those searches never ask for a single pair's cost."""
    asked = {*instance.constraints} & {*OPENING, *SERVICE, SPLIT}
    return instance.discrete and bool(asked or instance.problem in BY_RADIUS or instance.is_sparse)


def lay_out(instance: Instance, indexed: bool = True) -> Layout:
    layout = _lay_out_costs(instance, indexed)
    if not instance.capacitated:
        return layout
    terms = instance.terms
    mean_demand = float(terms.demands.mean()) or 1.0
    sizes = (terms.least_size, terms.most_size)
    limits = Limits(terms.demands, terms.capacities, terms.min_load, *sizes, mean_demand, _NONE)
    limits = limits._replace(split=instance.split is not None, weber=instance.problem == "weber")
    return layout._replace(limits=some_limits(limits, layout.point_ids, layout.site_ids))


def some_limits(limits: Limits, points: Array | slice, sites: Array) -> Limits:
    demand, capacity = frozen(limits.demand[points]), frozen(limits.capacity[sites])
    opening = frozen(limits.opening[sites]) if len(limits.opening) else _NONE
    return limits._replace(demand=demand, capacity=capacity, opening=opening)


def _lay_out_costs(instance: Instance, indexed: bool) -> Layout:
    n, metric = instance.n, METRIC_CODES[instance.metric]
    weights = np.ones(n) if instance.weights is None else instance.weights
    fixed = instance.fixed_sites
    if instance.costs is not None:
        layout = from_matrix(instance.costs.T, weights, instance.p)
        if instance.unreachable is not None and not needs_cost_function(instance):
            costs, weights, dearest = penalised(
                layout.space.costs, weights, instance.unreachable[0]
            )
            space = layout.space._replace(costs=frozen(costs), weights=frozen(weights))
            layout = layout._replace(space=space, dearest=dearest)
        return layout._replace(fixed_sites=fixed, fixed_positions=np.empty((len(fixed), 0)))
    if network := instance.network:
        layout = from_graph(
            graph_of(network), network.point_nodes, weights, network.site_nodes, instance.p
        )
        fixed = inverse(layout.site_ids)[fixed]
        return layout._replace(fixed_sites=fixed, fixed_positions=np.empty((len(fixed), 0)))
    points = embed(instance.metric, instance.points)
    own_sites = instance.discrete and instance.candidates is not None
    sites = embed(instance.metric, instance.candidates) if own_sites else None
    layout = from_coordinates(
        metric, instance.discrete, points, weights, sites, instance.p, indexed
    )
    if instance.fixed is not None:
        positions = embed(instance.metric, instance.fixed_positions)
        fixed = inverse(layout.site_ids)[fixed if instance.discrete else range(len(positions))]
        layout = layout._replace(fixed_sites=fixed, fixed_positions=positions)
    return layout


def has_tree(metric: str, n: int, d: int) -> bool:
    return indexable(METRIC_CODES[metric], n, d + (metric in ON_GLOBE))


def indexable(metric: int, n: int, d: int) -> bool:
    return bool(metric & metrics.BY_AXES) and d < LEAST_WIDE and n >= LEAST_INDEXED


_NO_COSTS = frozen(np.empty((0, 0)))
_NO_TREE = Tree(0, frozen(np.zeros(1, np.uint32)), frozen(np.zeros(1)), frozen(np.zeros((2, 0))))
NO_SHORTLIST = Shortlist(
    *(frozen(np.empty(0, kind)) for kind in (np.float64, np.int64, np.uint32) * 2),
)
_NO_SITES = np.empty(0, np.int64)


def from_coordinates(
    metric: int,
    discrete: bool,
    points: Array,
    weights: Array,
    sites: Array | None,
    p: int,
    indexed: bool = True,
) -> Layout:
    n, d = points.shape
    columns, order, tree = _transposed(points), np.arange(n), _NO_TREE
    if indexed and indexable(metric, n, d):
        depth = (n // LEAF_POINTS).bit_length() - 1
        leaves = 1 << depth
        tree = Tree(
            depth, np.zeros(leaves, np.uint32), np.zeros(leaves), np.zeros((2 << depth, 2 * d))
        )
        build_tree(tree, columns, order)
        tree = Tree(depth, *map(frozen, tree[1:]))
        points, weights = columns.T, weights[order]
    points = frozen(points)
    space = Space(
        metric=metric,
        plane=d == 2 and metric & (metrics.SQUARED | metrics.SPHERICAL) == metrics.SQUARED,
        discrete=discrete,
        sites_are_points=sites is None,
        points=points,
        columns=frozen(columns),
        weights=frozen(weights),
        sites=points if sites is None else frozen(sites),
        costs=_NO_COSTS,
        shortlist=NO_SHORTLIST,
        tree=tree,
    )
    site_ids = order if sites is None else np.arange(len(sites))
    return Layout(space, p, _NO_SITES, np.empty((0, d)), order, site_ids)


def _transposed(rows: Array) -> Array:
    """A copy. NumPy's own is several times slower on wide rows, as it leaves the cache."""
    columns = np.empty(rows.shape[::-1])
    for part in row_blocks(len(rows), len(columns), least=64):
        columns[:, part] = rows[part].T
    return columns


def from_matrix(costs: Array, weights: Array, p: int) -> Layout:
    m, n = costs.shape
    space = _without_coordinates(weights, m, m == n and not costs.diagonal().any())
    space = space._replace(costs=frozen(costs))
    return Layout(space, p, _NO_SITES, np.empty((0, 0)), np.arange(n), np.arange(m))


def from_graph(graph: Graph, points: Array, weights: Array, sites: Array | None, p: int) -> Layout:
    """The `points` and the `sites` are nodes. By default the sites are the points."""
    order = np.argsort(points, kind="stable")
    nodes, site_ids = (points[order], order) if sites is None else (sites, np.arange(len(sites)))
    space = _without_coordinates(weights[order], len(nodes), sites is None)._replace(
        metric=metrics.NETWORK,
        tree=_NO_TREE._replace(depth=max((len(points) // LEAF_POINTS).bit_length() - 1, 0)),
        graph=with_sites(with_points(graph, points[order]), nodes),
    )
    return Layout(space, p, _NO_SITES, np.empty((0, 0)), order, site_ids)


def _without_coordinates(weights: Array, m: int, sites_are_points: bool) -> Space:
    n = len(weights)
    return Space(
        metric=metrics.PRECOMPUTED,
        plane=False,
        discrete=True,
        sites_are_points=sites_are_points,
        points=frozen(np.empty((n, 0))),
        columns=frozen(np.empty((0, n))),
        weights=frozen(weights),
        sites=frozen(np.empty((m, 0))),
        costs=_NO_COSTS,
        shortlist=NO_SHORTLIST,
        tree=_NO_TREE,
    )
