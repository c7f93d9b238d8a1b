"""Tables in text, whatever their separator."""

import csv
import io
import re
from itertools import islice

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.readers.tables.table import LOOK_AHEAD, Table, find_header, from_rows, tidy

_SEPARATORS = "\t;|, "  # of those that fit equally well, the first is taken
_LARGE = 1_000_000  # characters; from here on pyarrow repays its import


def read_delimited(text: str) -> Table:
    first, separator = 1, None
    if hint := re.match(r'"?sep=(.)"?\s*?\n', text, re.IGNORECASE):  # Excel writes this
        text, first, separator = text[hint.end() :], 2, hint[1]
    separator = separator or _separator(text[:200_000])
    if len(text) > _LARGE and (table := _read_regular(text, separator, first)):
        return table
    rows = _rows(text, separator, first)
    return from_rows(rows, range(first, first + len(rows)), separator == ";")


def _rows(text: str, separator: str, first: int = 1, most: int | None = None) -> list[list[str]]:
    if separator == " ":
        text = re.sub(r"^ +| +$", "", text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(islice(reader, most))
    except csv.Error:
        raise InputError(f"row {first + len(rows)} has a quote that is not closed") from None
    if most is None and text.count('"') % 2 and rows and "\n" in "".join(rows[-1]):
        raise InputError(f"row {first + len(rows) - 1} has a quote that is not closed")
    return rows


def _separator(head: str) -> str:
    """The one that cuts most rows into the same number of cells, above one."""

    def fit(separator: str) -> int:
        try:
            widths = [len(row) for row in _rows(head, separator, most=LOOK_AHEAD) if row]
        except InputError:
            return 0
        return max((widths.count(width) for width in widths if width > 1), default=0)

    fits = {separator: fit(separator) for separator in _SEPARATORS}
    lines = min(len(head.split("\n", LOOK_AHEAD)[:LOOK_AHEAD]), len(re.findall(r"\S.*", head)))
    # Commas are also decimal marks and spaces are in names, so those must fit clearly better.
    fits[","] -= 1 + fits[","] // 4 if any(fits[other] > 1 for other in "\t;|") else 0
    fits[" "] *= not any(fits[other] for other in "\t;|,") and fits[" "] >= 0.8 * lines
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] > 0 else ","


def _read_regular(text: str, separator: str, first: int) -> Table | None:
    """The quick way, for a table with no empty or ragged row. None if it is not one."""
    import pyarrow as pa
    from pyarrow import csv as arrow

    head = _rows(text[:200_000], separator, most=LOOK_AHEAD)
    start, named = find_header(head)
    if start or separator == " ":
        return None
    names = [str(k) for k in range(len(head[0]))]
    try:
        cells = arrow.read_csv(
            pa.BufferReader(text.rstrip("\n").encode()),
            arrow.ReadOptions(column_names=names, skip_rows_after_names=int(named)),
            arrow.ParseOptions(
                delimiter=separator, newlines_in_values='"' in text, ignore_empty_lines=False
            ),
            arrow.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    frame = pl.DataFrame(cells)
    kept = frame.select(pl.any_horizontal(pl.all().str.strip_chars() != "")).to_series()
    rows = first + named + np.flatnonzero(kept.to_numpy())
    return tidy(
        head[0] if named else None, frame.filter(kept).get_columns(), rows, separator == ";", []
    )
