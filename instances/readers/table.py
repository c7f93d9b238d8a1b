"""Comma-separated tables: one point a row, with columns recognised by their names."""

import csv
import io
from dataclasses import dataclass

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Array, Data
from locant.instances.readers.text import is_number
from locant.instances.source import Source

_SPELLINGS = {
    "id": ("id",),
    "name": ("name",),
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "weight": ("weight", "population"),
    "demand": ("demand",),
    "capacity": ("capacity",),
}
_RANGES = {
    "lat": (-90.0, 90.0),
    "lon": (-360.0, 360.0),
    "weight": (0.0, np.inf),
    "demand": (0.0, np.inf),
    "capacity": (0.0, np.inf),
}
_NOT_FEATURES = ("id", "name", "weight", "demand", "capacity")


@dataclass(frozen=True)
class _Table:
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # each row's line in the file

    def numbers(self, column: int, role: str | None = None) -> Array:
        cells = [row[column] for row in self.rows]
        try:
            values = np.array(cells, np.float64)
        except ValueError:
            values = np.array([float(cell) if is_number(cell) else np.nan for cell in cells])
        least, most = _RANGES.get(role or "", (-np.inf, np.inf))
        if len(wrong := np.flatnonzero(~np.isfinite(values) | (values < least) | (values > most))):
            cell, value = cells[wrong[0]].strip(), values[wrong[0]]
            if not np.isfinite(value):
                cause = f"'{cell[:40]}' is not a finite number" if cell else "the cell is empty"
            else:
                cause = f"{cell} is negative" if least == 0 else f"{cell} is beyond ±{most:g}"
            place = f"line {self.lines[wrong[0]]}, column '{self.header[column]}'"
            raise InputError(f"{place}: {cause}")
        return values


def read_csv(text: str) -> Source:
    """Coordinates are lat and lon, or x and y, or else all the columns that have no other role."""
    table = _parse(text)
    roles = _roles(table.header)
    geographic = "lat" in roles and "lon" in roles
    if geographic:
        columns = [table.numbers(roles[role], role) for role in ("lat", "lon")]
    elif "x" in roles and "y" in roles:
        columns = [table.numbers(roles[role]) for role in ("x", "y", "z") if role in roles]
    else:
        taken = {roles.get(role) for role in _NOT_FEATURES}
        features = [index for index, name in enumerate(table.header) if name and index not in taken]
        columns = [table.numbers(index) for index in features]
    if not columns:
        raise InputError(f"no column holds coordinates: {', '.join(table.header)}")

    def optional(role: str) -> Array | None:
        return table.numbers(roles[role], role) if role in roles else None

    data = Data(
        points=np.column_stack(columns),
        weights=optional("weight"),
        demands=optional("demand"),
        capacities=optional("capacity"),
    )
    return Source(data, metric="haversine" if geographic else None)


def _parse(text: str) -> _Table:
    reader = csv.reader(io.StringIO(text), skipinitialspace=True, strict=True)
    rows, lines = [], []
    try:
        for row in reader:
            if any(row):
                rows.append(row)
                lines.append(reader.line_num)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    if not rows:
        raise InputError("the table is empty")
    width = len(rows[0])
    if width == 1 and any(separator in rows[0][0] for separator in ";\t"):
        raise InputError(f"line {lines[0]}: columns must be separated by commas")
    for row, line in zip(rows, lines, strict=True):
        if len(row) != width:
            raise InputError(f"line {line} has {len(row)} cells, and line {lines[0]} has {width}")
    if all(is_number(cell) for cell in rows[0] if cell):
        return _Table([str(column + 1) for column in range(width)], rows, lines)
    if len(rows) == 1:
        raise InputError("the table has a header and no rows")
    return _Table([cell.strip() for cell in rows[0]], rows[1:], lines[1:])


def _roles(header: list[str]) -> dict[str, int]:
    """The column of each role that the header names; a role's first spelling wins."""
    names = [name.lower() for name in header]
    roles: dict[str, int] = {}
    for role, spellings in _SPELLINGS.items():
        for spelling in spellings:
            if names.count(spelling) > 1:
                raise InputError(f"two columns are called '{spelling}'")
            if spelling in names:
                roles.setdefault(role, names.index(spelling))
    return roles
