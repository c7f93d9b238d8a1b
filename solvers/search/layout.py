"""An instance laid out for the kernels, and the way back from their results to a solution."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.problems import METRICS
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.bins import Limits
from locant.solvers.kernels.space import Shortlist, Space, tabulate
from locant.solvers.kernels.tree import Tree, build_tree
from locant.solvers.search.nearest import least
from locant.solvers.solution import Solution

LEAF_POINTS = 12  # a leaf holds from this many points to twice as many
LEAST_INDEXED = 100
MOST_INDEXED_DIMENSIONS = 6
MOST_TABULATED = 25_000_000  # costs: 200 MB
WORK = 4_000_000  # what a kernel does before Python looks at the clock: 10 to 30 ms

_CODES = {name: getattr(metrics, name.upper()) for name in METRICS}


class Placement(NamedTuple):
    """A solution in the layout's numbering. Fixed centers come first."""

    cost: float
    sites: Array  # (p,)
    positions: Array  # (p, d)
    labels: Array  # (n,)
    costs: Array  # (n,) weighted


class Layout(NamedTuple):
    space: Space
    p: int
    fixed_sites: Array  # (f,) where the problem is continuous, any sites
    fixed_positions: Array  # (f, d)
    point_ids: Array  # (n,) each point's index in what the layout was made from
    site_ids: Array  # (m,)
    whole_costs: bool = False  # known to make every solution cost a whole number
    limits: Limits | None = None  # where the problem is capacitated

    @property
    def fixed(self) -> int:
        return len(self.fixed_sites)

    @property
    def on_sphere(self) -> bool:
        return self.space.metric in (metrics.HAVERSINE, metrics.ANGULAR)


def lay_out(instance: Instance, tabulated: bool = False) -> Layout:
    """`tabulated` allows a matrix in place of coordinates."""
    layout = as_matrix(_lay_out_costs(instance)) if tabulated else _lay_out_costs(instance)
    if not instance.capacitated:
        return layout
    terms = instance.terms
    grain = float(terms.demands.mean()) or 1.0
    sizes = (terms.least_size, terms.most_size)
    limits = Limits(terms.demands, terms.capacities, terms.min_load, *sizes, grain)
    return layout._replace(limits=some_limits(limits, layout.point_ids, layout.site_ids))


def some_limits(limits: Limits, points: Array | slice, sites: Array) -> Limits:
    demand, capacity = frozen(limits.demand[points]), frozen(limits.capacity[sites])
    return limits._replace(demand=demand, capacity=capacity)


def _lay_out_costs(instance: Instance) -> Layout:
    n, metric = instance.n, _CODES[instance.metric]
    weights = np.ones(n) if instance.weights is None else instance.weights
    fixed = instance.fixed_sites
    if instance.costs is not None:
        layout = _from_matrix(instance.costs.T, weights, instance.p)
        return layout._replace(fixed_sites=fixed, fixed_positions=np.empty((len(fixed), 0)))
    points = embed(instance.metric, instance.points)
    own_sites = instance.discrete and instance.candidates is not None
    sites = embed(instance.metric, instance.candidates) if own_sites else None
    layout = from_coordinates(metric, instance.discrete, points, weights, sites, instance.p)
    if instance.fixed is not None:
        positions = embed(instance.metric, instance.fixed_positions)
        fixed = np.argsort(layout.site_ids)[fixed if instance.discrete else range(len(positions))]
        layout = layout._replace(fixed_sites=fixed, fixed_positions=positions)
    return layout


def as_matrix(layout: Layout) -> Layout:
    """Trade a discrete problem's coordinates for a matrix, if it is small and no tree applies."""
    space = layout.space
    (n, d), m = space.points.shape, len(space.sites)
    indexable = _indexable(space.metric, LEAST_INDEXED, d)
    worth_it = space.discrete and d and not indexable and n * m <= MOST_TABULATED
    return _tabulated(layout) if worth_it else layout


def has_tree(metric: str, n: int, d: int) -> bool:
    return _indexable(_CODES[metric], n, d + (metric == "haversine"))


def _indexable(metric: int, n: int, d: int) -> bool:
    return metric <= metrics.MANHATTAN and d <= MOST_INDEXED_DIMENSIONS and n >= LEAST_INDEXED


def with_shortlist(layout: Layout) -> Layout:
    """Index a matrix, which repays the effort after a few searches."""
    costs, p = layout.space.costs, layout.p
    length = 10 * len(costs) // p  # two centers are among these in all but 1 case of 2,000
    if p < 24 or length == 0:
        return layout
    lists = []
    for start in range(0, costs.shape[1], 256):
        rows = np.ascontiguousarray(costs[:, start : start + 256].T)
        lists.append(least(rows, length + 1))
    sites = np.vstack(lists)
    horizon, sites = costs[sites[:, -1], np.arange(len(sites))], sites[:, :-1]
    pairs = np.argsort(sites, axis=None, kind="stable")
    points, owners = (pairs // length).astype(np.uint32), sites.ravel()[pairs]
    starts = np.searchsorted(owners, np.arange(len(costs) + 1))
    shortlist = Shortlist(*map(frozen, (sites, horizon, starts, points, costs[owners, points])))
    return layout._replace(space=layout.space._replace(shortlist=shortlist))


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
        part = _from_matrix(costs, weights, p)
    else:
        places = None if sites is None else space.sites[sites]
        part = from_coordinates(
            space.metric, space.discrete, space.points[points], weights, places, p, indexed
        )
    site_ids = (points if sites is None else sites)[part.site_ids]
    point_ids = points[part.point_ids]
    limits = layout.limits and some_limits(layout.limits, point_ids, site_ids)
    return part._replace(point_ids=point_ids, site_ids=site_ids, limits=limits)


def to_solution(instance: Instance, layout: Layout, placement: Placement) -> Solution:
    labels = np.empty(instance.n, np.int64)
    labels[layout.point_ids] = placement.labels
    centers, index = to_centers(instance, layout, placement.sites, placement.positions)
    if index is not None and layout.space.sites_are_points and layout.limits is None:
        labels[index] = np.arange(len(index))  # among coincident centers, each serves its own point
    return Solution(placement.cost, labels, centers, index)


def to_centers(
    instance: Instance, layout: Layout, sites: Array, positions: Array
) -> tuple[Array | None, Array | None]:
    """A solution's `centers` and `center_index`."""
    if instance.discrete:
        index = layout.site_ids[sites]
        return None if instance.sites is None else instance.sites[index], index
    centers = _unembed(instance.metric, positions)
    centers[: layout.fixed] = instance.fixed_positions
    return centers, None


def site_costs(space: Space, site: int) -> Array:
    """(n,) the weighted cost of each point from a site."""
    if space.metric == metrics.PRECOMPUTED:
        return space.weights * space.costs[site]
    costs = np.empty((1, len(space.weights)))
    tabulate(space._replace(sites=space.sites[site : site + 1]), costs)
    return space.weights * costs[0]


def embed(metric: str, rows: Array | None) -> Array:
    """Coordinates as the kernels take them: unit vectors on a sphere, 0 or 1 for jaccard."""
    assert rows is not None
    if metric == "haversine":
        lat, lon = np.radians(rows.T)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    if metric == "angular":
        rows = rows / np.abs(rows).max(axis=1, keepdims=True)
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return (rows != 0).astype(np.float64) if metric == "jaccard" else rows


def frozen(array: Array) -> Array:
    """A read-only view. Numba would compile again for writable arrays, and Ray delivers none."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def _unembed(metric: str, positions: Array) -> Array:
    if metric != "haversine":
        return positions.copy()
    x, y, z = positions.T
    return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))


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
    columns, order, tree = np.array(points.T, order="C"), np.arange(n), _NO_TREE
    if indexed and _indexable(metric, n, d):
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
        plane=d == 2 and metric <= metrics.SQEUCLIDEAN,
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


def _from_matrix(costs: Array, weights: Array, p: int) -> Layout:
    m, n = costs.shape
    space = Space(
        metric=metrics.PRECOMPUTED,
        plane=False,
        discrete=True,
        sites_are_points=m == n and not costs.diagonal().any(),
        points=frozen(np.empty((n, 0))),
        columns=frozen(np.empty((0, n))),
        weights=frozen(weights),
        sites=frozen(np.empty((m, 0))),
        costs=frozen(costs),
        shortlist=NO_SHORTLIST,
        tree=_NO_TREE,
    )
    return Layout(space, p, _NO_SITES, np.empty((0, 0)), np.arange(n), np.arange(m))


def _tabulated(layout: Layout) -> Layout:
    space = layout.space
    costs = np.empty((len(space.sites), len(space.weights)))
    tabulate(space, costs)
    matrix = _from_matrix(costs, space.weights, layout.p).space
    matrix = matrix._replace(sites_are_points=space.sites_are_points)
    return layout._replace(space=matrix, fixed_positions=np.empty((layout.fixed, 0)))


def toy_layout() -> Layout:
    """A small layout, for calling each kernel once so that it is compiled."""
    points = np.random.default_rng(0).random((LEAST_INDEXED, 2))
    layout = lay_out(Instance(points=points, problem="pmedian", metric="euclidean", p=3))
    return _tabulated(layout)
