"""Tables in text, whatever their separator."""

import csv
import io
import re
from itertools import islice

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.readers.tables.quotes import swallows_rows
from locant.instances.readers.tables.table import LOOK_AHEAD, Table, find_header, from_rows, tidy

_SEPARATORS = "\t;|, "  # of those that fit equally well, the first is taken
_LARGE = 1_000_000  # characters; from here on pyarrow repays its import
_HEAD = 200_000  # characters that show its form
_PIECE = 4_000_000  # and those that pyarrow gets at a time


def read_delimited(text: str) -> Table:
    first, separator = 1, None
    if hint := re.match(r'"?sep=(.)"?\s*?\n', text, re.IGNORECASE):  # Excel writes this
        text, first, separator = text[hint.end() :], 2, hint[1]
    separator = separator or _separator(text[:_HEAD])
    if len(text) > _LARGE and (table := _read_regular(text, separator, first)):
        return table
    rows = _rows(text, separator, first)
    return from_rows(rows, range(first, first + len(rows)), separator == ";")


def _rows(text: str, separator: str, first: int = 1, most: int | None = None) -> list[list[str]]:
    if separator == " ":
        text = re.sub(r"^ +| +$", "", text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    limit, start, lines = csv.field_size_limit(2**31 - 1), 0, None
    try:
        if most is not None or '"' not in text:
            return list(islice(reader, most))
        for row in reader:
            if reader.line_num > start + 1 or (row and "\n" in row[-1]):
                lines = lines or io.StringIO(text).readlines()
                if swallows_rows(row, lines[start : reader.line_num], separator):
                    raise InputError(
                        f"row {first + len(rows)} has a quote that is not closed, or a ditto "
                        "mark, and would swallow the rows after it: remove that"
                    )
            rows.append(row)
            start = reader.line_num
    finally:
        csv.field_size_limit(limit)
    return rows


def _separator(head: str) -> str:
    """The one that cuts most rows into the same number of cells, above one."""

    head = re.sub(r"(SRID=\d+;)?POINT ?Z? ?\([-+\d. eE]*\)|SRID=\d+;", "shape", head)

    def fit(separator: str) -> int:
        widths = [len(row) for row in _rows(head, separator, most=LOOK_AHEAD) if row]
        return max((widths.count(width) for width in widths if width > 1), default=0)

    fits = {separator: fit(separator) for separator in _SEPARATORS}
    lines = min(len(head.split("\n", LOOK_AHEAD)[:LOOK_AHEAD]), len(re.findall(r"\S.*", head)))
    # Commas are also decimal marks and spaces are in names, so those must fit clearly better.
    fits[","] -= 1 + fits[","] // 4 if any(fits[other] > 1 for other in "\t;|") else 0
    fits[" "] *= not any(fits[other] for other in "\t;|,") and fits[" "] >= 0.8 * lines
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] > 0 else ","


def _read_regular(text: str, separator: str, first: int) -> Table | None:
    """The quick way, for a table with one row a line and none ragged. None if it is not one."""
    head = _rows(text[:_HEAD], separator, most=LOOK_AHEAD)
    start, named = find_header(head)
    begin = text.find("\n") + 1 if named else 0
    if (
        start
        or separator == " "
        or not separator.isascii()
        or len(head) < 3
        or "\n" in "".join(head[0])
    ):
        return None
    frames, end = [], len(text)
    while text[end - 1] == "\n":
        end -= 1
    while begin < end:  # a piece at a time, so that the text is in memory only once
        stop = text.find("\n", begin + _PIECE, end)
        stop = end if stop < 0 else stop
        if (frame := _read_piece(text[begin:stop], separator, len(head[0]))) is None:
            return None
        frames.append(frame)
        begin = stop + 1
    frame = pl.concat(frames, rechunk=False)
    kept = frame.select(pl.any_horizontal(pl.all() != "")).to_series()
    rows = np.arange(first + named, first + named + len(frame), dtype=np.uint32)
    if not kept.all():
        frame, rows = frame.filter(kept), rows[kept.to_numpy()]
    table = tidy(head[0] if named else None, frame.get_columns(), rows, separator == ";", [])
    table.stripped = True
    return table if len(table) else None


def _read_piece(piece: str, separator: str, width: int) -> pl.DataFrame | None:
    import pyarrow as pa
    from pyarrow import csv as arrow

    if ' "' in piece and re.search(rf'(^|{re.escape(separator)}) +"', piece, re.MULTILINE):
        return None  # pyarrow would keep such quotes
    names, content = [str(k) for k in range(width)], piece.encode() + b"\n"
    try:
        cells = arrow.read_csv(
            pa.BufferReader(content),
            arrow.ReadOptions(column_names=names, block_size=len(content) + 1, use_threads=False),
            arrow.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    frame = pl.DataFrame(cells)
    if len(frame) != content.count(b"\n") or any("\n" in cell for cell in frame.row(-1)):
        return None  # a quote spans lines, and needs a closer look
    return frame.select(pl.all().str.strip_chars()) if _has_blanks(piece, separator) else frame


def _has_blanks(piece: str, separator: str) -> bool:
    return not piece.isascii() or any(blank in piece for blank in {*" \t\v\f"} - {separator})
