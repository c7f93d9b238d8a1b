"""Tables from files of every supported kind."""

import io
import json
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from locant.instances.errors import InputError, unknown
from locant.instances.memory import require_room
from locant.instances.readers.content import read_content
from locant.instances.readers.tables.delimited import read_delimited
from locant.instances.readers.tables.table import Table, from_frame, from_rows
from locant.instances.readers.text import decode


def read_table(path: Path, encoding: str | None = None, sheet: str | None = None) -> Table:
    """Binary formats are known by their first bytes, so a wrong suffix does no harm."""
    content = read_content(path)
    if content.startswith(b"\xd0\xcf"):
        raise InputError("this is an old or encrypted Excel file: save it as .xlsx or .csv")
    reader = {b"PK\3\4": _excel, b"PAR1": _parquet, b"\x93NUM": _numpy}.get(content[:4])
    if reader is None:
        text, note = decode(content, encoding)
        del content  # parsing needs the room
        table = _geojson(text) if text.lstrip().startswith("{") else read_delimited(text)
        table.notes += filter(None, [note])
        return table
    try:
        return reader(io.BytesIO(content), sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own ways to fail on a damaged file
        cause = (str(error).splitlines() or [type(error).__name__])[0]
        raise InputError(f"the file is damaged, or of an unknown kind: {cause}") from None


def _parquet(file: io.BytesIO, sheet: str | None) -> Table:
    """A small file can hold a huge table."""
    frame = pl.scan_parquet(file.getvalue())
    rows, columns = frame.select(pl.len()).collect().item(), frame.collect_schema().len()
    require_room(f"{rows:,} rows of {columns:,} columns", rows * columns, "values")
    return from_frame(frame)


def _numpy(file: io.BytesIO, sheet: str | None) -> Table:
    array = np.load(file, allow_pickle=False)
    if array.dtype.names:
        return from_frame(pl.DataFrame(array))
    if array.ndim not in (1, 2):
        raise InputError(f"the array has shape {array.shape}, and needs one row a point")
    columns = np.asarray(array, np.float64).reshape(len(array), -1).T
    return from_frame(pl.DataFrame({str(k): column for k, column in enumerate(columns)}))


def _excel(file: io.BytesIO, sheet: str | None) -> Table:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        names = [one.title for one in book.worksheets]
        if sheet is not None and sheet not in names:
            raise unknown("sheet", sheet, names)
        for name in names if sheet is None else [sheet]:
            book[name].reset_dimensions()  # some programs write a wrong extent
            rows = [[_shown(cell) for cell in row] for row in book[name].iter_rows()]
            if any(map(any, rows)):
                break
    width = max(map(len, rows), default=0)
    table = from_rows([row + [""] * (width - len(row)) for row in rows], range(1, len(rows) + 1))
    if len(names) > 1:
        table.notes.append(f"sheet '{name}' is read, of {', '.join(names)}; sheet= picks another")
    return table


def _shown(cell: Any) -> str:
    """A number is written so that its decimal mark cannot be mistaken, and 007 stays 007."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if value == int(value) and abs(value) < 1e15:
        return str(int(value)).zfill(len(cell.number_format) * (set(cell.number_format) == {"0"}))
    return re.sub(r"^(-?\d+\.\d{3})$", r"\g<1>0", repr(value))


def _geojson(text: str) -> Table:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not features:
        raise InputError("GeoJSON must be a FeatureCollection of points")
    records = []
    for number, feature in enumerate(features, 1):
        try:
            kind, (lon, lat, *_) = feature["geometry"]["type"], feature["geometry"]["coordinates"]
            own = {"id": feature["id"]} if "id" in feature else {}
            records.append(own | (feature.get("properties") or {}) | {"lat": lat, "lon": lon})
        except (KeyError, TypeError, ValueError):
            kind = None
        if kind != "Point":
            raise InputError(f"feature {number} is not a point")
    header = list(dict.fromkeys(name for record in records for name in record))
    cells = [["" if r.get(name) is None else str(r[name]) for r in records] for name in header]
    return Table(
        header, [pl.Series(c, dtype=pl.String) for c in cells], np.arange(len(records)) + 1
    )
