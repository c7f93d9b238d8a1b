"""A query's result."""

import json
import sys
from typing import Any

import polars as pl

from locant.export.terminal import show_table

MOST_ROWS = 1000
MOST_ITEMS = 8


def show_frame(frame: pl.DataFrame, form: str) -> None:
    if form == "json":
        sys.stdout.write(frame.write_json() + "\n")
    elif form == "csv":
        nested = [name for name, kind in frame.schema.items() if kind.is_nested()]
        texts = [
            pl.Series(name, map(json.dumps, frame[name].to_list()), pl.String) for name in nested
        ]
        sys.stdout.write(frame.with_columns(texts).write_csv())
    else:
        left = [name for name, kind in frame.schema.items() if not kind.is_numeric()]
        rows = ([_cell(value) for value in row] for row in frame.head(MOST_ROWS).iter_rows())
        show_table(frame.columns, rows, left)
        if frame.height > MOST_ROWS:
            print(f"and {frame.height - MOST_ROWS} more rows; --format csv prints them all")


def _cell(value: Any) -> str:
    if isinstance(value, list):
        rest = ", ..." if len(value) > MOST_ITEMS else ""
        return f"[{', '.join(map(_cell, value[:MOST_ITEMS]))}{rest}]"
    return f"{value:.10g}" if isinstance(value, float) else "null" if value is None else str(value)
