"""From a placement in a layout's numbering to a solution in the instance's."""

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.core.cost_functions import completed, costs_of, farthest_key, total_cost
from locant.solvers.core.embedding import unembed
from locant.solvers.core.laying_out import needs_cost_function
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.solution import Solution
from locant.solvers.core.unreachable import nearest_for_weightless


def to_solution(instance: Instance, layout: Layout, placement: Placement) -> Solution:
    if needs_cost_function(instance):
        return under_cost_function(instance, layout, placement.sites)
    labels = np.empty(instance.n, np.int64)
    labels[layout.point_ids] = placement.labels
    centers, index = to_centers(instance, layout, placement.sites, placement.positions)
    if index is not None and instance.unreachable is not None and layout.limits is None:
        nearest_for_weightless(instance, index, labels)
    if index is not None and layout.space.sites_are_points and layout.limits is None:
        labels[index] = np.arange(len(index))  # among coincident centers, each serves its own point
    return Solution(placement.cost, labels, centers, index)


def under_cost_function(instance: Instance, layout: Layout, sites: Array) -> Solution:
    costs = costs_of(instance, layout)
    sites, labels, keys = completed(layout, costs, sites)
    farthest = instance.farthest(instance.max_distance)
    if instance.unserved_cost is not None and instance.problem == "pmedian":
        farthest = min(farthest, float(instance.unserved_cost[0]))
    served = keys <= farthest_key(layout.space, farthest)
    return served_by(
        instance, layout, sites, labels, served, total_cost(layout, costs, sites, keys)
    )


def served_by(
    instance: Instance, layout: Layout, sites: Array, labels: Array, served: Array, cost: float
) -> Solution:
    """A point that must be served and is not keeps its nearest center, for the check to see."""
    if layout.space.sites_are_points:
        labels[sites] = np.arange(len(sites))  # among coincident centers, each serves its own point
    own = np.empty(instance.n, np.int64)
    own[layout.point_ids] = np.where(served | instance.serves_all, labels, -1)
    return solution_at(instance, cost, own, layout.site_ids[sites], sites[:0])


def to_centers(
    instance: Instance, layout: Layout, sites: Array, positions: Array
) -> tuple[Array | None, Array | None]:
    """A solution's `centers` and `center_index`."""
    return _centers_at(instance, layout.site_ids[sites] if instance.discrete else sites, positions)


def solution_at(
    instance: Instance, cost: float, labels: Array, sites: Array, positions: Array
) -> Solution:
    """From labels and sites that are in the instance's numbering already."""
    return Solution(cost, labels, *_centers_at(instance, sites, positions))


def _centers_at(
    instance: Instance, sites: Array, positions: Array
) -> tuple[Array | None, Array | None]:
    if instance.discrete:
        return instance.positions_at(sites), sites
    centers, fixed = unembed(instance.metric, positions), instance.fixed_positions
    assert fixed is not None
    centers[: len(fixed)] = fixed
    return centers, None
