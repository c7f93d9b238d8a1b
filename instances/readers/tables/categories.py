"""Columns of text as numbers, for the metrics that compare categories."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from locant.instances.model import Array
from locant.instances.readers.tables.features import is_label
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.table import Table, is_numeral

MIXED_METRICS = ("hamming", "jaccard", "gower")
MOST_CELLS = 500_000_000

Columns = Sequence[tuple[Table, Sequence[int]]]  # of the points, and perhaps of the sites


def has_categories(table: Table, columns: Sequence[int], metric: str | None) -> bool:
    if metric == "gower":
        return any(is_label(table, column) for column in columns)
    texts = (table.texts(column).unique() for column in columns)
    return metric in MIXED_METRICS and not all(all(map(is_numeral, own)) for own in texts)


def coded(both: Columns, metric: str) -> list[Array]:
    """Codes for hamming. For jaccard, a row is the set of its values, with a column for each.

    For gower, the Manhattan distance is then the mean over the k columns of |a - b| / range for
    numbers, and of [a ≠ b] for categories (Gower 1971).
    """
    (first, names), parts = both[0], []
    numbers = [
        Numbers(t, [k for k in own if metric == "gower" and not is_label(t, k)]) for t, own in both
    ]
    for columns in zip(*(own for _, own in both), strict=True):
        if metric == "gower" and not is_label(first, columns[0]):
            values = np.concatenate([n.read(k) for n, k in zip(numbers, columns, strict=True)])
            parts.append((values - values.min()) / (np.ptp(values) or 1.0) / len(names))
            continue
        for (table, _), column in zip(both, columns, strict=True):
            table.refuse_formulas(column)
        texts = pl.concat(table.texts(k) for (table, _), k in zip(both, columns, strict=True))
        code = texts.rank("dense").to_numpy().astype(np.int64) - 1
        if metric == "hamming":
            parts.append(code)
            continue
        if len(code) * code.max() * len(names) > MOST_CELLS:
            raise first.fault(0, columns[0], f"it has too many different values for {metric}")
        members = code[:, None] == np.arange(code.max() + 1)
        present = (texts != "").to_numpy()[:, None]
        parts.append(members & present if metric == "jaccard" else members / (2 * len(names)))
    return np.split(np.column_stack(parts), [len(first)])[: len(both)]
