"""Every metric in plain NumPy, for checking results. It shares no code with the kernels."""

import numpy as np

from locant.instances.model import Array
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


def _great_circle(lat: Array, lon: Array, other_lat: Array, other_lon: Array) -> Array:
    """The haversine formula, with the half angle's cosine too so that antipodes stay exact."""
    across = np.cos(lat) * np.cos(other_lat)
    sine = np.sin((lat - other_lat) / 2) ** 2 + across * np.sin((lon - other_lon) / 2) ** 2
    cosine = np.sin((lat + other_lat) / 2) ** 2 + across * np.cos((lon - other_lon) / 2) ** 2
    return 2 * np.arctan2(np.sqrt(np.abs(sine)), np.sqrt(np.abs(cosine)))


def _directions(rows: Array) -> Array:
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
