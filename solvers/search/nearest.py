"""The k nearest places, or least values, for many rows at once."""

import numpy as np

from locant.instances.model import Array


def nearest(places: Array, queries: Array, k: int = 1) -> Array:
    """(queries, k) the indices of the nearest places by Euclidean distance, in order."""
    from scipy.spatial import KDTree  # slow to import, and small problems never come here

    return KDTree(places).query(queries, range(1, k + 1))[1].astype(np.uint32)


def least(rows: Array, k: int) -> Array:
    """(rows, k) the columns of each row's least values, in order."""
    best = np.argpartition(rows, k - 1, axis=1)[:, :k]
    order = np.take_along_axis(rows, best, 1).argsort(kind="stable")
    return np.ascontiguousarray(np.take_along_axis(best, order, 1), np.uint32)
