"""Distances and nearest centers for checking results. It shares no code with the kernels."""

import numpy as np

from locant.instances.model.arrays import LEAST_WIDE, Array, row_blocks
from locant.instances.model.instance import Instance
from locant.instances.model.metrics import METRICS

LEAST_UNPRUNED = 16  # dimensions, from which a k-d tree compares nearly all pairs
MOST_COMPARED = 20_000_000  # coordinates, without an index: a quarter of a second
PRODUCT_ROUNDING = 1e-12  # of |x|² + |c|²


def distances(metric: str, a: Array, b: Array) -> Array:
    """The distance between each row of `a` and the same row of `b`."""
    between = METRICS[metric].between
    assert between is not None
    return between(a.astype(np.float64, copy=False), b.astype(np.float64, copy=False))


def distances_from(metric: str, points: Array, centers: Array, labels: Array) -> Array:
    """(n,) each point's distance from the center that its label names."""
    parts = row_blocks(*points.shape)
    return np.concatenate([distances(metric, points[at], centers[labels[at]]) for at in parts])


def nearest_centers(instance: Instance, centers: Array | None, index: Array | None) -> Array:
    """(n,) each point's nearest center."""
    if instance.costs is not None:
        return instance.costs[:, index].argmin(axis=1)
    if instance.network and index is not None:
        return instance.network.nearest(index)[0]
    assert instance.points is not None
    assert centers is not None
    return nearest_rows(instance.metric, instance.points, centers)


def distances_to_sites(instance: Instance) -> Array:
    """(n,) each point's distance from the nearest of all the sites."""
    if instance.costs is not None:
        return instance.costs.min(axis=1)
    if instance.network:
        return instance.network.nearest(np.arange(instance.m))[1]
    if instance.candidates is None:
        return np.zeros(instance.n)
    assert instance.points is not None
    arguments = (instance.metric, instance.points, instance.candidates)
    return distances_from(*arguments, nearest_rows(*arguments))


def distances_to_others(
    instance: Instance, centers: Array | None, index: Array | None, labels: Array
) -> Array | None:
    """(n,) each point's distance from the nearest center but its own; None if that takes long."""
    if instance.network and instance.is_sparse and index is not None:
        return instance.network.to_others(index, labels)
    points, metric, least = instance.points, instance.metric, np.full(instance.n, np.inf)
    if points is None:
        assert instance.costs is not None
        assert index is not None
        columns = (instance.costs[:, site] for site in index)
    elif centers is not None and len(centers) * points.size <= MOST_COMPARED:
        columns = (distances(metric, points, center[None]) for center in centers)
    elif (as_norm := METRICS[metric].as_norm) and points.shape[1] < LEAST_WIDE:
        from scipy.spatial import KDTree

        assert centers is not None
        queries, order = as_norm(points)
        first, second = KDTree(as_norm(centers)[0]).query(queries, 2, p=order)[1].T
        return distances_from(metric, points, centers, np.where(first == labels, second, first))
    else:
        return None
    for center, apart in enumerate(columns):
        np.minimum(least, apart, out=least, where=labels != center)
    return least


def nearest_rows(metric: str, a: Array, b: Array) -> Array:
    """For each row of `a`, the nearest row of `b`."""
    if (as_norm := METRICS[metric].as_norm) is None:
        nearest, least = np.zeros(len(a), np.int64), np.full(len(a), np.inf)
        for index, row in enumerate(b):
            apart = distances(metric, a, row[None])
            nearest[apart < least], least = index, np.minimum(apart, least)
        return nearest
    from scipy.spatial import KDTree

    (queries, order), (places, _) = (as_norm(x.astype(np.float64, copy=False)) for x in (a, b))
    if order == 2 and places.shape[1] >= LEAST_UNPRUNED:
        return _nearest_by_products(queries, places)
    return KDTree(places).query(queries, p=order)[1]


def _nearest_by_products(queries: Array, places: Array) -> Array:
    """Where rounding leaves a doubt, the differences decide."""
    origin, nearest = np.median(places, axis=0), np.empty(len(queries), np.int64)
    sizes = np.square(centred := places - origin).sum(axis=1)
    for part in row_blocks(len(queries), len(places), least=256):
        own = queries[part] - origin
        keys = own @ (-2 * centred.T) + sizes * (1 - PRODUCT_ROUNDING)
        nearest[part] = best = keys.argmin(axis=1)
        doubt = 2 * PRODUCT_ROUNDING * (sizes[best] + np.square(own).sum(axis=1))
        close = keys <= (keys.min(axis=1) + doubt)[:, None]
        for row in np.flatnonzero(close.sum(axis=1) > 1):
            rivals = np.flatnonzero(close[row])
            apart = np.square(places[rivals] - queries[part][row]).sum(axis=1)
            nearest[part][row] = rivals[apart.argmin()]
    return nearest
