"""Coordinates as the kernels take them, and back."""

import numpy as np

from locant.instances.model import Array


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


def unembed(metric: str, positions: Array) -> Array:
    if metric != "haversine":
        return positions.copy()
    x, y, z = positions.T
    return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))
