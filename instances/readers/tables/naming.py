"""The users' own ids and names, and the account of how their table was understood."""

from collections.abc import Mapping, Sequence

import numpy as np

from locant.instances.model import Array
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Naming
from locant.instances.readers.tables.columns import marked_rows
from locant.instances.readers.tables.table import Table

_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "average")
QUANTITIES = ("weight", "demand", "capacity")


def naming_of(table: Table, roles: Mapping[str, int]) -> Naming:
    for column in (roles[role] for role in ("id", "name") if role in roles):
        if (last := str(table.columns[column][-1]).strip()).casefold().rstrip(":") in _TOTALS:
            raise table.fault(len(table) - 1, column, f"'{last}' looks like a sum: remove the row")
    return Naming(*(table.texts(roles[role]) if role in roles else None for role in ("id", "name")))


def fixed_rows(table: Table, naming: Naming, reading: Reading) -> Array | None:
    """The rows that `fixed` names: by id, by name, or by a column that marks them."""
    column = reading.columns.get("fixed")
    if column is None and reading.fixed is not None and len(reading.fixed) == 1:
        named = str(reading.fixed[0]).casefold() in map(str.casefold, table.header)
        column = reading.fixed[0] if named and table.named else None
    if column:
        rows = marked_rows(table, table.find(column))
        return rows if len(rows) else None
    return None if reading.fixed is None else np.array(naming.find(reading.fixed, len(table)))


def summary(
    table: Table, roles: Mapping[str, int], axes: Sequence[str], columns: Sequence[int]
) -> str:
    shown = [role for role in ("id", "name", *axes, *QUANTITIES) if role in roles]
    parts = [f"{role} = {table.header[roles[role]] or 'the first column'}" for role in shown]
    if not axes:
        parts.append(f"features = {_some(table, columns)}")
    used = {*columns, *(roles[role] for role in shown)}
    if unused := [column for column in range(len(table.header)) if column not in used]:
        parts.append(f"other columns: {_some(table, unused)}")
    return f"{len(table):,} rows; {'; '.join(parts)}"


def _some(table: Table, columns: Sequence[int]) -> str:
    more = f" and {len(columns) - 8} more" if len(columns) > 8 else ""
    return ", ".join(table.header[column] for column in columns[:8]) + more
