"""The k nearest places, or least values, for many rows at once."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import Block, Places, embedded_cloud, is_wide
from locant.solvers.core.clock import check_time, slices
from locant.solvers.core.context import Context
from locant.solvers.kernels.space import SQEUCLIDEAN

BUILDING_SECONDS = 3e-7  # of SciPy's tree, for each place; it cannot be interrupted
MOST_QUERIES = 256  # at once: among coincident places, one takes a thousand times as long


def nearest(places: Array, queries: Array, k: int = 1, context: Context | None = None) -> Array:
    """(queries, k) the indices of the nearest places by Euclidean distance, in order."""
    if is_wide(len(queries), *places.shape):
        return _by_blocks(places, queries, k, context)
    from scipy.spatial import KDTree  # slow to import, and small problems never come here

    check_time(context, len(places) * BUILDING_SECONDS + places.size * BUILDING_SECONDS / 20)
    tree, found = KDTree(places, balanced_tree=False), np.empty((len(queries), k), np.uint32)
    each = 16 * k if places.shape[1] <= 3 else places.size // 4  # the tree may prune nothing
    for start, stop in slices(len(queries), each, context, MOST_QUERIES):
        found[start:stop] = tree.query(queries[start:stop], k)[1].reshape(-1, k)
    return found


def _by_blocks(places: Array, queries: Array, k: int, context: Context | None) -> Array:
    """Among places that nearly tie, the order is that of single precision."""
    cloud, found = embedded_cloud(SQEUCLIDEAN, queries), np.empty((len(queries), k), np.uint32)

    def keep(block: Block) -> None:
        found[block.points] = least(block.keys[:, : len(places)], k)

    Places(cloud, places).visit(cloud, None, keep, context)
    return found


def least(rows: Array, k: int) -> Array:
    """(rows, k) the columns of each row's least values, in order."""
    best = np.argpartition(rows, k - 1, axis=1)[:, :k]
    order = np.take_along_axis(rows, best, 1).argsort(kind="stable")
    return np.ascontiguousarray(np.take_along_axis(best, order, 1), np.uint32)
