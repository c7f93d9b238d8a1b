"""Finding equal rows, without the wait for a sort by every column."""

import numpy as np

from locant.instances.model import Array
from locant.instances.model.arrays import row_blocks


def row_hashes(rows: Array) -> Array:
    """A number that equal rows share, and different rows almost never."""
    hashes = np.empty(len(rows), np.uint64)
    odd = np.random.default_rng(0).bit_generator.random_raw(rows.shape[1]) | np.uint64(1)
    for part in row_blocks(*rows.shape):
        bits = (rows[part] + np.float64(0)).view(np.uint64)  # the sum turns -0.0 into 0.0
        # Whole numbers differ in their high bits only, which a product does not spread.
        hashes[part] = (bits ^ (bits >> np.uint64(29))) @ odd
    return hashes
