"""An instance laid out for the kernels, and its subproblems."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.arrays import LEAST_WIDE, row_blocks
from locant.instances.model.flows import Flows
from locant.instances.model.metrics import ON_GLOBE
from locant.instances.model.problems import BY_RADIUS, OPENING, SERVICE, SPLIT
from locant.solvers.core.embedding import METRIC_CODES, embed, frozen
from locant.solvers.core.graphs import graph_of, with_points, with_sites
from locant.solvers.core.unreachable import penalised
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.bins import Limits
from locant.solvers.kernels.graph import Graph
from locant.solvers.kernels.space import Shortlist, Space
from locant.solvers.kernels.tariff import NO_TARIFF, Tariff
from locant.solvers.kernels.tree import Tree, build_tree

LEAF_POINTS = 12  # a leaf holds from this many points to twice as many
LEAST_INDEXED = 100
_NONE = frozen(np.empty(0))


class Placement(NamedTuple):
    """A solution in the layout's numbering. Fixed centers come first."""

    cost: float
    sites: Array  # (p,)
    positions: Array  # (p, d)
    labels: Array  # (n,) under a tariff, p for a point with no center within its horizon
    costs: Array  # (n,) weighted
    shared: Flows | None = None  # where demands split, the rows of the points that are shared

    @property
    def flows(self) -> Flows:
        """Of all the points, in no order."""
        whole = Flows.whole(self.labels.astype(np.int64))
        if self.shared is None:
            return whole
        others = (np.delete(column, self.shared.point) for column in whole)
        return Flows._make(map(np.append, others, self.shared))


class Layout(NamedTuple):
    space: Space
    p: int  # where the tariff leaves it free, only a number to start from
    fixed_sites: Array  # (f,) where the problem is continuous, any sites
    fixed_positions: Array  # (f, d)
    point_ids: Array  # (n,) each point's index in what the layout was made from
    site_ids: Array  # (m,)
    whole_costs: bool = False  # known to make every solution cost a whole number
    limits: Limits | None = None  # where the problem is capacitated
    near_sites: Array | None = None  # (n, k) then, if they have been found
    spare: Placement | None = (
        None  # a rough solution, in case the time ends before there is another
    )
    pass_seconds: float = (
        0.0  # to give each point its nearest center; 0 if short, or without a budget
    )
    dearest: Array | None = None  # (n,) weighted, of the usable pairs where others are penalised
    tariff: Tariff = NO_TARIFF
    nearest: tuple[Array, Array] | None = None  # each point's nearest site and its key, if known
    favourites: Array | None = None  # the sites that samples are drawn from; None means all

    @property
    def has_tariff(self) -> bool:
        return len(self.tariff.horizon) > 0

    @property
    def fixed(self) -> int:
        return len(self.fixed_sites)

    @property
    def on_sphere(self) -> bool:
        return bool(self.space.metric & metrics.SPHERICAL)

    def or_spare(self, found: Placement | None) -> Placement:
        """What a search has found, unless that is nothing within the limits."""
        best = found if found is not None and found.cost < np.inf else self.spare or found
        assert best is not None
        return best


def needs_tariff(instance: Instance) -> bool:
    """A network always gets one, since only the searches under a tariff ask for no single cost."""
    asked = {*instance.constraints} & {*OPENING, *SERVICE, SPLIT}
    return instance.discrete and bool(asked or instance.problem in BY_RADIUS or instance.is_sparse)


def lay_out(instance: Instance) -> Layout:
    layout = _lay_out_costs(instance)
    if not instance.capacitated:
        return layout
    terms = instance.terms
    grain = float(terms.demands.mean()) or 1.0
    sizes = (terms.least_size, terms.most_size)
    limits = Limits(terms.demands, terms.capacities, terms.min_load, *sizes, grain, _NONE)
    limits = limits._replace(split=instance.split is not None, weber=instance.problem == "weber")
    return layout._replace(limits=some_limits(limits, layout.point_ids, layout.site_ids))


def some_limits(limits: Limits, points: Array | slice, sites: Array) -> Limits:
    demand, capacity = frozen(limits.demand[points]), frozen(limits.capacity[sites])
    opening = frozen(limits.opening[sites]) if len(limits.opening) else _NONE
    return limits._replace(demand=demand, capacity=capacity, opening=opening)


def _lay_out_costs(instance: Instance) -> Layout:
    n, metric = instance.n, METRIC_CODES[instance.metric]
    weights = np.ones(n) if instance.weights is None else instance.weights
    fixed = instance.fixed_sites
    if instance.costs is not None:
        layout = from_matrix(instance.costs.T, weights, instance.p)
        if instance.unreachable is not None and not needs_tariff(instance):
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
    layout = from_coordinates(metric, instance.discrete, points, weights, sites, instance.p)
    if instance.fixed is not None:
        positions = embed(instance.metric, instance.fixed_positions)
        fixed = inverse(layout.site_ids)[fixed if instance.discrete else range(len(positions))]
        layout = layout._replace(fixed_sites=fixed, fixed_positions=positions)
    return layout


def has_tree(metric: str, n: int, d: int) -> bool:
    return indexable(METRIC_CODES[metric], n, d + (metric in ON_GLOBE))


def indexable(metric: int, n: int, d: int) -> bool:
    return bool(metric & metrics.BY_AXES) and d < LEAST_WIDE and n >= LEAST_INDEXED


def restrict(
    layout: Layout, points: Array, p: int, sites: Array | None = None, indexed: bool = True
) -> Layout:
    """The subproblem of some points, with no fixed center. By default they are its sites too."""
    space, weights = layout.space, layout.space.weights[points]
    if space.metric == metrics.PRECOMPUTED:
        if sites is None or 4 * len(sites) < len(space.sites):
            costs = space.costs[np.ix_(points if sites is None else sites, points)]
        else:
            costs = space.costs.take(points, axis=1)[sites]
        part = from_matrix(costs, weights, p)
    elif graph := space.graph:
        nodes = None if sites is None else graph.site_node[sites]
        part = from_graph(graph, graph.point_node[points], weights, nodes, p)
    else:
        places = None if sites is None else space.sites[sites]
        part = from_coordinates(
            space.metric, space.discrete, space.points[points], weights, places, p, indexed
        )
    site_ids = (points if sites is None else sites)[part.site_ids]
    point_ids = points[part.point_ids]
    limits = layout.limits and some_limits(layout.limits, point_ids, site_ids)
    tariff = _part_of_tariff(layout, point_ids, site_ids)
    return part._replace(point_ids=point_ids, site_ids=site_ids, limits=limits, tariff=tariff)


def among_points(layout: Layout, p: int) -> Layout:
    """The plain problem of p centers on the same points, with no fixed one, limit or tariff."""
    space = layout.space._replace(sites=layout.space.points, sites_are_points=True)
    if space.graph:
        space = space._replace(graph=with_sites(space.graph, space.graph.point_node))
    nowhere = (layout.fixed_sites[:0], layout.fixed_positions[:0])
    return Layout(space, p, *nowhere, layout.point_ids, layout.point_ids)


def on_points(layout: Layout, points: Array) -> Layout:
    """Some of the points, with all the sites and the fixed ones."""
    part = restrict(layout, points, layout.p, np.arange(len(layout.site_ids)))
    return part._replace(
        fixed_sites=layout.fixed_sites,
        fixed_positions=layout.fixed_positions,
        whole_costs=layout.whole_costs,
    )


def on_sites(layout: Layout, sites: Array) -> Layout:
    """The same points with only some `sites`, which ascend and include the fixed ones."""
    space = layout.space._replace(sites_are_points=False, sites=frozen(layout.space.sites[sites]))
    if space.costs.size:
        space = space._replace(costs=frozen(space.costs[sites]), shortlist=NO_SHORTLIST)
    if space.graph:
        space = space._replace(graph=with_sites(space.graph, space.graph.site_node[sites]))
    return layout._replace(
        space=space,
        site_ids=sites,
        fixed_sites=np.searchsorted(sites, layout.fixed_sites),
        limits=layout.limits and some_limits(layout.limits, slice(None), sites),
        tariff=_part_of_tariff(layout, slice(None), sites),
        nearest=None,
        favourites=None,
    )


def _part_of_tariff(layout: Layout, points: Array | slice, sites: Array) -> Tariff:
    if not layout.has_tariff:
        return NO_TARIFF
    tariff = layout.tariff
    horizon, beyond = frozen(tariff.horizon[points]), frozen(tariff.beyond[points])
    return tariff._replace(opening=frozen(tariff.opening[sites]), horizon=horizon, beyond=beyond)


def inverse(order: Array) -> Array:
    """Of a permutation: each item's place in it."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places


_NO_COSTS = frozen(np.empty((0, 0)))
_NO_TREE = Tree(0, frozen(np.zeros(1, np.uint32)), frozen(np.zeros(1)), frozen(np.zeros((2, 0))))
NO_SHORTLIST = Shortlist(
    frozen(np.empty((0, 0), np.uint32)),
    *(frozen(np.empty(0, kind)) for kind in (np.float64, np.int64, np.uint32, np.float64)),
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
