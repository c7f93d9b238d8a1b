"""Wide points in a NumPy file, which is mapped into memory and not copied."""

from pathlib import Path

import numpy as np

from locant.instances.model import Data
from locant.instances.model.arrays import LEAST_WIDE
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Labels, Source


def mapped_points(path: Path, reading: Reading) -> Source | None:
    """None for any other file or reading. It is then read as a table, which explains faults."""
    if reading.changes_data or reading.metric == "precomputed":
        return None
    try:
        points = np.lib.format.open_memmap(path, "r").view(np.ndarray)
    except (OSError, ValueError):
        return None
    if points.ndim != 2 or points.shape[1] < LEAST_WIDE or points.dtype.kind not in "fiu":
        return None
    n, d = points.shape
    labels, note = Labels(axes=tuple(map(str, range(d)))), f"{n:,} rows of {d:,} features"
    return Source(Data(points=points), labels=labels, notes=(note,))
