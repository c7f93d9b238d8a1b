"""A first row of 0, 1, 2, ..., which pandas writes for columns that have no names."""

from dataclasses import replace

import numpy as np
import polars as pl

from locant.instances.readers.tables.table import Table


def with_counting_header(table: Table, as_matrix: bool) -> Table:
    """The row is a header unless it could well be data, and either way a note says so."""
    m, texts = len(table.header), all(own.dtype == pl.String for own in table.columns)
    if table.named or not texts or m < 2 or len(table) < 2:
        return table
    first = [str(own[0]).strip() for own in table.columns]
    if first not in ([str(k + start) for k in range(m)] for start in (0, 1)):
        return table
    rest = replace(table, columns=[own[1:] for own in table.columns], rows=table.rows[1:])
    head = rest.first_rows(20)
    # Beside such numbers, a program would have written 0.0 and 1.0.
    marked = all(head.texts(k).str.contains(r"[.,]\d|^$").all() for k in range(m))
    if as_matrix:
        is_header = not _is_square(table) and (
            _is_square(rest) or marked or (first[0] == "0" and m > 3)
        )
    else:
        broken = sum(head.texts(k).str.contains(r"[.,]\d").any() for k in range(m))
        is_header = (marked and (m > 2 or first[0] == "0")) or (m > 3 and 2 * broken > m)
    said = f"row {table.rows[0]} counts from {first[0]} to {first[-1]}, and is taken for "
    if not is_header:
        return replace(
            table, notes=[*table.notes, *[said + "data; remove it if it is none"] * (m > 2)]
        )
    notes = [*table.notes, said + "a header"]
    return replace(rest, header=first, named=as_matrix, counted=True, notes=notes)


def _is_square(table: Table) -> bool:
    """With zeros on its diagonal."""
    diagonal = pl.Series([str(own[k]).strip() for k, own in enumerate(table.columns[: len(table)])])
    return len(table) == len(table.header) and not np.any(
        diagonal.cast(pl.Float64, strict=False).to_numpy()
    )
