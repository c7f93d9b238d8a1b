"""Every metric in plain NumPy, for checking results. It shares no code with the kernels."""

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.problems import EARTH_RADIUS_KM


def distances(metric: str, a: Array, b: Array) -> Array:
    """The distance between each row of `a` and the same row of `b`."""
    if metric == "haversine":
        return EARTH_RADIUS_KM * _great_circle(*np.radians(a.T), *np.radians(b.T))
    if metric == "angular":
        u, v = _directions(a), _directions(b)
        return 2 * np.arctan2(np.linalg.norm(u - v, axis=1), np.linalg.norm(u + v, axis=1))
    if metric == "hamming":
        return (a != b).mean(axis=1)
    if metric == "jaccard":
        either = ((a != 0) | (b != 0)).sum(axis=1)
        return ((a != 0) != (b != 0)).sum(axis=1) / np.maximum(either, 1)
    gaps = a - b
    if metric == "manhattan":
        return np.abs(gaps).sum(axis=1)
    squares = np.einsum("ij,ij->i", gaps, gaps)
    if metric == "sqeuclidean":
        return squares
    return np.floor(np.sqrt(squares)) if metric == "euclidean_floor" else np.sqrt(squares)


def nearest_centers(instance: Instance, centers: Array | None, index: Array | None) -> Array:
    """(n,) each point's nearest center."""
    if instance.costs is not None:
        return instance.costs[:, index].argmin(axis=1)
    assert instance.points is not None
    assert centers is not None
    return nearest_rows(instance.metric, instance.points, centers)


def nearest_rows(metric: str, a: Array, b: Array) -> Array:
    """For each row of `a`, the nearest row of `b`."""
    if metric in ("hamming", "jaccard"):
        nearest, least = np.zeros(len(a), np.int64), np.full(len(a), np.inf)
        for index, row in enumerate(b):
            apart = distances(metric, a, row[None])
            nearest[apart < least], least = index, np.minimum(apart, least)
        return nearest
    from scipy.spatial import KDTree

    if metric == "haversine":
        a, b = _on_globe(a), _on_globe(b)
    elif metric == "angular":
        a, b = _directions(a), _directions(b)
    return KDTree(b).query(a, p=1 if metric == "manhattan" else 2)[1]


def _on_globe(rows: Array) -> Array:
    lat, lon = np.radians(rows.T)
    return np.stack([np.sin(lat), np.cos(lat) * np.sin(lon), np.cos(lat) * np.cos(lon)], axis=1)


def _great_circle(lat: Array, lon: Array, other_lat: Array, other_lon: Array) -> Array:
    """The haversine formula, with the half angle's cosine too so that antipodes stay exact."""
    across = np.cos(lat) * np.cos(other_lat)
    sine = np.sin((lat - other_lat) / 2) ** 2 + across * np.sin((lon - other_lon) / 2) ** 2
    cosine = np.sin((lat + other_lat) / 2) ** 2 + across * np.cos((lon - other_lon) / 2) ** 2
    return 2 * np.arctan2(np.sqrt(np.abs(sine)), np.sqrt(np.abs(cosine)))


def _directions(rows: Array) -> Array:
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
