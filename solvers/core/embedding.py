"""Arrays and metrics as the kernels take them, and coordinates back again."""

import numpy as np

from locant.instances.model import Array
from locant.instances.model.metrics import METRICS, ON_GLOBE
from locant.solvers.kernels import space

METRIC_CODES = {name: getattr(space, name.upper()) for name in METRICS}


def frozen(array: Array) -> Array:
    """A read-only view. Numba would compile again for writable arrays, and Ray delivers none."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def embed(metric: str, rows: Array | None) -> Array:
    """Coordinates as the kernels take them: unit vectors on a sphere, 0 or 1 for jaccard."""
    assert rows is not None
    rows = rows.astype(np.float64, copy=False)
    if metric in ON_GLOBE:
        lat, lon = np.radians(rows.T)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    if metric in ("angular", "cosine"):
        rows = rows / np.abs(rows).max(axis=1, keepdims=True)
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return (rows != 0).astype(np.float64) if metric == "jaccard" else rows


def unembed(metric: str, positions: Array) -> Array:
    if metric not in ON_GLOBE:
        return positions.copy()
    x, y, z = positions.T
    return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))
