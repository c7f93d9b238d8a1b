"""The mean silhouette (Rousseeuw 1987): the mean of (b - a) / max(a, b) over the points.

a is a point's mean distance from the others in its cluster, and b the least mean distance from
another cluster. The simplified one (Hruschka, de Castro and Campello 2004) takes the distances from
the centers instead, in one pass. A point that is alone counts as 0, and weights do not count.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from locant.instances.model import Array, Data
from locant.instances.model.distances import distances_from
from locant.instances.model.metrics import METRICS
from locant.solvers.core.context import Context
from locant.solvers.core.measuring import distance_tables, nearest_places
from locant.solvers.core.solution import Solution

MOST_EXACT = 5000  # points


def mean_silhouette(data: Data, metric: str, solution: Solution, context: Context) -> float:
    """Of the points that are served. NaN where they are all in one cluster."""
    if not (served := solution.labels >= 0).all():
        if not served.any():
            return math.nan
        points, costs = (None if own is None else own[served] for own in (data.points, data.costs))
        data = Data(
            points=points, costs=costs, network=data.network and data.network.of_points(served)
        )
        solution = replace(solution, labels=solution.labels[served])
    labels, metric = solution.labels, METRICS[metric].unsquared or metric
    sizes = np.bincount(labels)
    if np.count_nonzero(sizes) < 2:
        return math.nan
    square = data.costs is not None and data.n == data.m and not data.costs.diagonal().any()
    if data.n <= MOST_EXACT and (square or data.points is not None):
        own, other = _from_members(data, metric, labels, context)
    else:
        own, other = _from_centers(data, metric, solution, context)
    larger = np.maximum(own, other)
    counted = (sizes[labels] > 1) & (larger > 0)
    return float(((other - own)[counted] / larger[counted]).sum() / data.n)


def _from_members(data: Data, metric: str, labels: Array, context: Context) -> tuple[Array, Array]:
    _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    order, (own, other) = np.argsort(labels), np.empty((2, data.n))
    tables: Iterable[tuple[slice, Array]]
    if data.points is None:
        assert data.costs is not None
        tables = [(slice(None), data.costs[:, order])]
    else:
        tables = distance_tables(metric, data.points, data.points[order], context)
    for part, table in tables:
        sums = np.add.reduceat(table, np.cumsum(sizes) - sizes, axis=1)
        at_home = (np.arange(len(sums)), labels[part])
        own[part], sums[at_home] = sums[at_home] / np.maximum(sizes[labels[part]] - 1, 1), np.inf
        other[part] = (sums / sizes).min(axis=1)
    return own, other


def _from_centers(
    data: Data, metric: str, solution: Solution, context: Context
) -> tuple[Array, Array]:
    labels, centers = solution.labels, solution.centers
    if data.network and data.is_sparse:
        sites = solution.center_index
        assert sites is not None
        return data.network.trips(sites, labels), data.network.to_others(sites, labels)
    if data.points is None:
        assert data.costs is not None
        costs, at_home = data.costs[:, solution.center_index], (np.arange(data.n), labels)
        own, costs[at_home] = costs[at_home], np.inf
        return own, costs.min(axis=1)
    assert centers is not None
    others = nearest_places(metric, data.points, centers, context, barred=labels)
    own, other = (distances_from(metric, data.points, centers, at) for at in (labels, others))
    return own, other
