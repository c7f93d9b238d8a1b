"""The layout of some points or some sites of another."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.embedding import frozen
from locant.solvers.core.graphs import with_sites
from locant.solvers.core.laying_out import (
    NO_SHORTLIST,
    from_coordinates,
    from_graph,
    from_matrix,
    some_limits,
)
from locant.solvers.core.layout import Layout
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.cost_function import NO_COST_FUNCTION, CostFunction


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
        own = None if sites is None else space.sites[sites]
        part = from_coordinates(
            space.metric, space.discrete, space.points[points], weights, own, p, indexed
        )
    site_ids = (points if sites is None else sites)[part.site_ids]
    point_ids = points[part.point_ids]
    limits = layout.limits and some_limits(layout.limits, point_ids, site_ids)
    cost_function = _part_of_cost_function(layout, point_ids, site_ids)
    places = layout.places and (layout.places[0][point_ids], layout.places[1][site_ids])
    return part._replace(
        point_ids=point_ids,
        site_ids=site_ids,
        limits=limits,
        cost_function=cost_function,
        places=places,
    )


def among_points(layout: Layout, p: int) -> Layout:
    """The plain problem of p centers on the same points, with none fixed, and no other terms."""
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
        cost_function=_part_of_cost_function(layout, slice(None), sites),
        nearest=None,
        places=layout.places and (layout.places[0], layout.places[1][sites]),
    )


def _part_of_cost_function(layout: Layout, points: Array | slice, sites: Array) -> CostFunction:
    if not layout.has_cost_function:
        return NO_COST_FUNCTION
    cost_function = layout.cost_function
    horizon, beyond = frozen(cost_function.horizon[points]), frozen(cost_function.beyond[points])
    return cost_function._replace(
        opening=frozen(cost_function.opening[sites]), horizon=horizon, beyond=beyond
    )
