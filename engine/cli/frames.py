"""A query's result."""

import io
import json
import os
import re
import sys
from pathlib import Path
from typing import Any

import polars as pl

from locant.export.remarks import printable
from locant.export.terminal import show_table
from locant.instances.errors import InputError
from locant.store.folder import Folder
from locant.store.schema import FORMAT_FILE, TABLES

MOST_ROWS = 1000
MOST_ITEMS = 8
FORMS = ("csv", "json", "parquet")
_TEXT_OR_WORD = re.compile(r'"(?:\\.|[^"\\])*"|Infinity|NaN')
_IN_JSON = {"Infinity": "1e999", "NaN": "null"}  # it has neither, and readers take the first as ∞


def show_frame(frame: pl.DataFrame, form: str | None) -> None:
    if form == "parquet":
        if sys.stdout.isatty():
            raise InputError("Parquet is not for a terminal: add --output FILE")
        sys.stdout.buffer.write(_content(frame, form))
    elif form in FORMS:
        sys.stdout.write(_content(frame, form).decode())
    else:
        left = [name for name, kind in frame.schema.items() if not kind.is_numeric()]
        rows = ([_cell(value) for value in row] for row in frame.head(MOST_ROWS).iter_rows())
        show_table(frame.columns, rows, left)
        if frame.height > MOST_ROWS:
            print(f"and {frame.height - MOST_ROWS} more rows; --format csv prints them all")


def write_frame(frame: pl.DataFrame, form: str | None, file: str) -> None:
    """Whole or not at all. By default its suffix gives the form."""
    path = Path(file).expanduser().absolute()
    if (form := form or path.suffix[1:].lower()) not in FORMS:
        raise InputError(f"--output {file}: end it in .parquet, .csv or .json, or add --format")
    if path.parent.name in TABLES and path.parents[1].joinpath(FORMAT_FILE).exists():
        raise InputError(f"--output {file}: there it would be read as a part of a stored table")
    Folder(os.path.dirname(file) or ".").write(path.name, _content(frame, form))
    print(printable(f"{frame.height:,} row{'s' * (frame.height != 1)} in {file}"))


def _content(frame: pl.DataFrame, form: str | None) -> bytes:
    if form == "json":
        return f"{_json(frame)}\n".encode()
    if form == "csv":
        nested = [name for name, kind in frame.schema.items() if kind.is_nested()]
        texts = [
            pl.Series(name, map(json.dumps, frame[name].to_list()), pl.String) for name in nested
        ]
        return frame.with_columns(texts).write_csv().encode()
    # Other readers have no type for the widest whole numbers, and would see bytes.
    frame.cast({pl.Int128: pl.String}).write_parquet(sink := io.BytesIO())
    return sink.getvalue()


def _json(frame: pl.DataFrame) -> str:
    """Polars writes infinity as null."""
    text = frame.write_json()
    reals = (own for own in frame if "Float" in str(own.dtype) and "null" in text)
    endless = [own for own in reals if "inf" in repr(own.to_list())]
    if not endless:
        return text
    rows = json.loads(text)
    for column in endless:
        for row, value in zip(rows, column.to_list(), strict=True):
            row[column.name] = value
    text = json.dumps(rows, separators=(",", ":"), ensure_ascii=False, default=str)
    return _TEXT_OR_WORD.sub(lambda word: _IN_JSON.get(word[0], word[0]), text)


def _cell(value: Any) -> str:
    if isinstance(value, list):
        rest = ", ..." if len(value) > MOST_ITEMS else ""
        return f"[{', '.join(map(_cell, value[:MOST_ITEMS]))}{rest}]"
    return f"{value:.10g}" if isinstance(value, float) else "null" if value is None else str(value)
