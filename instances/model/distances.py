"""Distances and nearest centers for checking results. It shares no code with the kernels."""

import numpy as np

from locant.instances.model.arrays import Array, row_blocks
from locant.instances.model.instance import Instance
from locant.instances.model.metrics import METRICS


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
    assert instance.points is not None
    assert centers is not None
    return nearest_rows(instance.metric, instance.points, centers)


def distances_to_sites(instance: Instance) -> Array:
    """(n,) each point's distance from the nearest of all the sites."""
    if instance.costs is not None:
        return instance.costs.min(axis=1)
    if instance.candidates is None:
        return np.zeros(instance.n)
    assert instance.points is not None
    arguments = (instance.metric, instance.points, instance.candidates)
    return distances_from(*arguments, nearest_rows(*arguments))


def nearest_rows(metric: str, a: Array, b: Array) -> Array:
    """For each row of `a`, the nearest row of `b`."""
    if (as_norm := METRICS[metric].as_norm) is None:
        nearest, least = np.zeros(len(a), np.int64), np.full(len(a), np.inf)
        for index, row in enumerate(b):
            apart = distances(metric, a, row[None])
            nearest[apart < least], least = index, np.minimum(apart, least)
        return nearest
    from scipy.spatial import KDTree

    queries, order = as_norm(a.astype(np.float64, copy=False))
    return KDTree(as_norm(b.astype(np.float64, copy=False))[0]).query(queries, p=order)[1]
