"""A worksheet as a table."""

import io
import re
import warnings
from itertools import pairwise
from typing import Any
from zipfile import ZipFile

from locant.instances.errors import InputError, unknown
from locant.instances.memory import require_room
from locant.instances.readers.tables.identity import some
from locant.instances.readers.tables.table import NO_VALUE, Table, from_rows

FAR = (1000, 100)  # empty rows, or columns, that part a stray cell from the table
# openpyxl shows either a cell's formula or its value, and no hidden rows, so the XML is searched.
_BARE_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')


def read_workbook(content: bytes, archive: ZipFile, sheet: str | None) -> Table:
    """By default the first sheet with cells, of those that show; the active one if it is hidden."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {one.title: one for one in book.worksheets}
        if sheet is not None and sheet not in sheets:
            raise unknown("sheet", sheet, sheets)
        shown = [name for name, one in sheets.items() if one.sheet_state == "visible"] or [*sheets]
        active = getattr(book.active, "title", None)
        first = [active] if active in shown and next(iter(sheets)) not in shown else []
        for name in [*first, *shown] if sheet is None else [sheet]:
            xml = archive.read(sheets[name]._worksheet_path)
            if cells := _cells(sheets[name], xml):
                break
    others = [own + " (hidden)" * (own not in shown) for own in sheets if own != name]
    advice = f"sheet '{name}' is read; sheet= picks another of {some(others, len(others), 20)}"
    try:
        table = _table(cells)
    except InputError as error:
        raise InputError(f"{error} ({advice})" if others else str(error)) from None
    if others:
        table.notes.append(advice)
        table.advice = advice if sheet is None else ""
    if hidden := sorted({*map(int, _HIDDEN_ROW.findall(xml))} & {*table.rows.tolist()}):
        table.notes.append(f"hidden or filtered rows are included: {some(hidden, len(hidden))}")
    return table


def _cells(sheet: Any, xml: bytes) -> dict[int, dict[int, str]]:
    """Those that are not empty, by row and column, each from 1."""
    from openpyxl.utils import coordinate_to_tuple

    sheet.reset_dimensions()  # some programs write a wrong extent
    found: dict[int, dict[int, str]] = {}
    for number, row in enumerate(sheet.iter_rows(), 1):
        if own := {k: _shown(c) for k, c in enumerate(row, 1) if c.value not in (None, "")}:
            found[number] = own
    for attributes, empty_value in _BARE_FORMULA.findall(xml):
        place = re.search(rb'\br="([A-Z]+\d+)"', attributes)
        if place and not (empty_value and b't="str"' in attributes):  # whose value is empty text
            number, column = coordinate_to_tuple(place[1].decode())
            found.setdefault(number, {})[column] = NO_VALUE + place[1].decode()
    return dict(sorted(found.items()))


def _table(cells: dict[int, dict[int, str]]) -> Table:
    from openpyxl.utils import get_column_letter

    numbers, used = list(cells), sorted({column for row in cells.values() for column in row})
    ends = [
        next((b for a, b in pairwise(own) if b - a > far), None)
        for own, far in zip((numbers, used), FAR, strict=True)
    ]
    for number, row in cells.items() if all(ends) else ():
        if number >= (ends[0] or 0) and (column := max(row)) >= (ends[1] or 0):
            raise InputError(f"{get_column_letter(column)}{number} is far from the table: clear it")
    require_room(
        f"{len(numbers):,} rows of {len(used):,} columns", 2 * len(numbers) * len(used), "cells"
    )
    # One empty column in front stays, as the corner of a matrix may be.
    columns = [used[0] - 1, *used] if used and used[0] > 1 else used
    return from_rows([[row.get(k, "") for k in columns] for row in cells.values()], numbers)


def _shown(cell: Any) -> str:
    """A number is written so that its decimal mark cannot be mistaken, and 007 stays 007."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00") if cell.is_date else str(value)
    if value == int(value) and abs(value) < 1e15:
        return str(int(value)).zfill(len(cell.number_format) * (set(cell.number_format) == {"0"}))
    return re.sub(r"^(-?\d+\.\d{3})$", r"\g<1>0", repr(value))
