"""Finding equal rows, without the wait for a sort by every column."""

import numpy as np

from locant.instances.model import Array


def row_hashes(rows: Array) -> Array:
    """A number that equal rows share, and different rows almost never."""
    hashes = np.empty(len(rows), np.uint64)
    odd = np.random.default_rng(0).bit_generator.random_raw(rows.shape[1]) | np.uint64(1)
    step = 50_000 // rows.shape[1] + 1  # rows that stay in the cache
    for start in range(0, len(rows), step):
        bits = (rows[start : start + step] + 0.0).view(np.uint64)  # the sum turns -0.0 into 0.0
        # Whole numbers differ in their high bits only, which a product does not spread.
        hashes[start : start + step] = (bits ^ (bits >> np.uint64(29))) @ odd
    return hashes
