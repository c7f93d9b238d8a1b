"""Cells with a header, whatever they were read from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from locant.instances.errors import InputError, unknown
from locant.instances.model import Array
from locant.instances.readers.tables.roles import role_of

LOOK_AHEAD = 50  # rows in which the header is sought
_NUMBER = re.compile(
    r"[-+\u2212]?[\d.,'\u2019\s]*\d[.,]?([eE][-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE
)


@dataclass
class Table:
    header: list[str]  # "1", "2", ... if the file has none
    columns: list[pl.Series]  # text, or numbers if the format has types
    rows: Array  # each row's number, as its file counts them
    named: bool = True
    semicolons: bool = False  # which hints at decimal commas
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def fault(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"row {self.rows[row]}, column '{self.header[column]}': {cause}")

    def find(self, name: object) -> int:
        """The column with a name, in any letter case."""
        wanted = str(name).strip().casefold()
        found = [k for k, own in enumerate(self.header) if own == name]
        found = found or [k for k, own in enumerate(self.header) if own.casefold() == wanted]
        if not found:
            raise unknown("column", name, self.header)
        if len(found) > 1:
            raise InputError(f"two columns are called '{name}'")
        return found[0]

    def texts(self, column: int) -> pl.Series:
        series = self.columns[column]
        if series.dtype.is_float():
            return series.cast(pl.String).str.strip_suffix(".0").fill_null("")
        return series.cast(pl.String).fill_null("").str.strip_chars()


def is_numeral(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, bool]:
    """The first row of the table proper, and whether it names the columns.

    Rows above it are titles: they fill fewer cells than the table does, and hold some text.
    """
    filled = [[cell for cell in row if cell.strip()] for row in rows[:LOOK_AHEAD]]
    widths = [len(cells) for cells in filled if cells]
    if not widths:
        raise InputError("the table is empty")
    usual = max(widths[len(widths) // 2 :], key=widths.count)
    known = [k for k, cells in enumerate(filled) if len(set(map(role_of, cells)) - {None}) >= 2]
    for index, cells in enumerate(filled):
        numeric = bool(cells) and all(map(is_numeral, cells))
        corner = len(cells) == usual - 1 > 0 and not rows[index][0].strip()  # of a matrix
        if numeric and not corner:
            return index, False
        if known[:1] == [index] or corner or (len(cells) >= usual and not known):
            return index, corner or not _like_the_next(rows, index)
    return 0, True


def from_rows(rows: list[list[str]], numbers: Sequence[int], semicolons: bool = False) -> Table:
    start, named = find_header(rows)
    notes = [
        f"row {numbers[k]} is taken for a title: {' '.join(filter(None, row))[:60]}"
        for k, row in enumerate(rows[:start])
        if "".join(row).strip()
    ]
    kept = [k for k in range(start + named, len(rows)) if "".join(rows[k]).strip()]
    if not kept:
        raise InputError("the table has a header and no rows")
    width = len(rows[start])
    filled = max(k for k, cell in enumerate(rows[start]) if cell.strip()) + 1
    for k in kept:
        row = rows[k]
        if len(row) != width:
            if len(row) < filled or "".join(row[filled:]).strip():
                first = f"row {numbers[start]} has {filled}"
                raise InputError(f"row {numbers[k]} has {len(row)} cells, and {first}")
            rows[k] = (row + [""] * width)[:width]
    columns = [
        pl.Series(cells, dtype=pl.String) for cells in zip(*(rows[k] for k in kept), strict=True)
    ]
    return tidy(
        rows[start] if named else None, columns, np.asarray(numbers)[kept], semicolons, notes
    )


def tidy(
    header: Sequence[str] | None,
    columns: list[pl.Series],
    rows: Array,
    semicolons: bool,
    notes: list[str],
) -> Table:
    """Drop the columns that have neither a name nor a value."""
    names = [""] * len(columns) if header is None else [" ".join(name.split()) for name in header]
    kept = [
        k for k, cells in enumerate(columns) if names[k] or (cells.str.strip_chars() != "").any()
    ]
    names = [str(k + 1) for k in range(len(kept))] if header is None else [names[k] for k in kept]
    return Table(names, [columns[k] for k in kept], rows, header is not None, semicolons, notes)


def from_frame(frame: Any) -> Table:
    """A Polars or pandas frame. Its rows count from 0."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        header, columns = frame.columns, frame.get_columns()
    else:
        frame = frame if frame.index.name is None else frame.reset_index()
        header = [str(name) for name in frame.columns]
        columns = [_from_pandas(frame.iloc[:, k]) for k in range(len(header))]
    if not columns or not len(columns[0]):
        raise InputError("the table is empty")
    plain = [
        pl.Series(list(map(str, c.to_list())))
        if c.dtype.is_nested() or c.dtype in (pl.Binary, pl.Object)
        else c
        for c in columns
    ]
    named = header != [str(k) for k in range(len(header))]
    return Table(list(header), plain, np.arange(len(columns[0])), named)


def _from_pandas(series: Any) -> pl.Series:
    values = series.to_numpy()
    if values.dtype.kind in "biuf":
        return pl.Series(values)
    cells = zip(values, series.isna(), strict=True)
    return pl.Series(["" if missing else str(value) for value, missing in cells], dtype=pl.String)


def _like_the_next(rows: Sequence[Sequence[str]], index: int) -> bool:
    """Whether a row that has some text is data all the same: it has numbers where the next has."""
    following = next((row for row in rows[index + 1 :] if "".join(row).strip()), [])
    kinds = [[is_numeral(cell) for cell in row] for row in (rows[index], following)]
    return kinds[0] == kinds[1] and any(kinds[0]) and not any(map(role_of, rows[index]))
