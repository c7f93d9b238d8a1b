"""Weka's attribute-relation files, dense or sparse."""

import re

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.memory import require_room
from locant.instances.readers.tables.table import Table

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)", re.IGNORECASE)
_CELL = re.compile(rf"(?:^|[,\t])\s*((?:\d+\s+)?(?:{_QUOTED})|[^,\t]*)")


def looks_like_arff(text: str) -> bool:
    lines = (line.strip() for line in text[:100_000].split("\n"))
    first = next((line for line in lines if line and not line.startswith("%")), "")
    return first.lower().startswith("@relation")


def read_arff(text: str) -> Table:
    """An attribute that is not numeric is a label, even if its values are digits."""
    lines = [(k, line.strip()) for k, line in enumerate(text.split("\n"), 1)]
    lines = [(k, line) for k, line in lines if line and not line.startswith("%")]
    start = next((k for k, (_, line) in enumerate(lines) if line.lower() == "@data"), len(lines))
    attributes = [found.groups() for _, line in lines[:start] if (found := _ATTRIBUTE.match(line))]
    if not attributes or not (data := lines[start + 1 :]):
        raise InputError("an ARFF file needs @attribute lines, and rows after a line @data")
    require_room(
        f"{len(data):,} rows of {len(attributes):,} columns",
        2 * len(data) * len(attributes),
        "cells",
    )
    # In a sparse row, what is left out is 0, or a nominal attribute's first value.
    zeros = [
        _bare(_cells(kind.strip("{} "))[0]) if kind[0] == "{" else "0" for _, kind in attributes
    ]
    rows = [_row(line, number, zeros) for number, line in data]
    table = Table(
        [_bare(name) for name, _ in attributes],
        [pl.Series(cells, dtype=pl.String) for cells in zip(*rows, strict=True)],
        np.array([number for number, _ in data]),
    )
    numeric = ("numeric", "real", "integer")
    table.nominal = {
        k for k, (_, own) in enumerate(attributes) if not own.lower().startswith(numeric)
    }
    return table


def _row(line: str, number: int, zeros: list[str]) -> list[str]:
    if not line.startswith("{"):
        cells = _cells(line)
        cells = line.split() if len(cells) == 1 < len(zeros) else cells
        if len(cells) != len(zeros):
            raise InputError(f"line {number} has {len(cells)} values for {len(zeros)} attributes")
        return list(map(_bare, cells))
    cells = zeros.copy()
    for entry in filter(None, _cells(line.strip("{} "))):
        place, _, value = entry.partition(" ")
        if not (place.isascii() and place.isdigit()) or int(place) >= len(cells):
            raise InputError(f"line {number}: '{entry[:40]}' names no attribute")
        cells[int(place)] = _bare(value)
    return cells


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in _CELL.findall(line)]


def _bare(cell: str) -> str:
    cell = cell.strip()
    return re.sub(r"\\(.)", r"\1", cell[1:-1]) if re.fullmatch(_QUOTED, cell) else cell
