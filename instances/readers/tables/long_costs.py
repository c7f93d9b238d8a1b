"""Rows of origin, destination and cost as a matrix."""

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model import Array
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Naming
from locant.instances.readers.tables.columns import find_roles, key_for
from locant.instances.readers.tables.identity import both, twins
from locant.instances.readers.tables.matrix import OF_POINTS, Matrix
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.pairs import PAIR
from locant.instances.readers.tables.table import NO_VALUE, Table
from locant.instances.readers.units import unit_in


def long_matrix(table: Table, pair: dict[str, int], reading: Reading) -> Matrix:
    found = find_roles(table, reading.columns, OF_POINTS)
    roles = pair | {role: k for role, k in found.items() if k not in pair.values()}
    numbers = Numbers(table, [roles[role] for role in ("cost", *OF_POINTS) if role in roles])
    origins, destinations = (_ids(table, roles[role]) for role in PAIR[:2])
    if set(origins) == set(destinations):
        destinations = origins
    n, m = len(origins), len(destinations)
    require_room(f"{n:,} origins by {m:,} destinations", n * m, "costs", MOST_COSTS)
    rows, columns = (
        _codes(table.texts(pair["origin"]), origins),
        _codes(table.texts(pair["destination"]), destinations),
    )
    names = ", ".join(f"{role} = {table.header[column]}" for role, column in roles.items())
    notes = [f"costs from {n:,} points to {m:,} sites; {names}"]
    notes += _look_alikes(table, pair, (origins, destinations), (rows, columns), reading)
    costs, values = (
        np.full((n, m), np.inf, order="F"),
        numbers.costs(pair["cost"], reading.unreachable),
    )
    shared = origins.filter(origins.is_in(destinations.implode()))
    # Numbers on both sides are the same places only if all of them are.
    alike = origins is destinations or not shared.str.contains(r"^\d+$").all()
    costs[rows, columns] = values
    _require_agreement(table, pair["cost"], costs[rows, columns] != values, "this pair")
    starts, stops = (table.texts(pair[role]) for role in PAIR[:2])
    if len(shared) == min(n, m) > 1 and alike and not (starts == stops).any():
        costs[_codes(shared, origins), _codes(shared, destinations)] = 0.0
        notes.append("it lists no trip from a place to itself, so those cost 0")
    quantities = {}
    for role in roles.keys() & set(OF_POINTS):
        values, quantities[role] = numbers.read(roles[role], role), np.zeros(n)
        quantities[role][rows] = values
        _require_agreement(table, roles[role], quantities[role][rows] != values, "this origin")
    return Matrix(
        costs,
        Naming(origins),
        Naming(destinations),
        quantities,
        notes,
        unit_in(table.header[pair["cost"]]),
    )


def _ids(table: Table, column: int) -> pl.Series:
    ids = table.texts(column).unique(maintain_order=True)
    for name in ids.filter(ids.is_in(["", '"']) | ids.str.starts_with(NO_VALUE)):
        cause = "a ditto mark is no id" if name else "the cell is empty"
        raise table.fault(int((table.texts(column) == name).arg_max() or 0), column, cause)
    return ids


def _look_alikes(
    table: Table,
    pair: dict[str, int],
    ids: tuple[pl.Series, pl.Series],
    codes: tuple[Array, Array],
    reading: Reading,
) -> list[str]:
    """Two spellings that share no partner may well be one place, whose costs would be split."""
    found, told = [], all(map(reading.columns.get, PAIR[:2]))
    for side, role in enumerate(PAIR[:2]):
        for one, other in twins(ids[side])[:20]:
            rows = [np.flatnonzero(codes[side] == k) for k in (one, other)]
            if not len(rows[0]) or not len(rows[1]):
                continue
            found.append(both(ids[side][one], ids[side][other]))
            partners = codes[1 - side]
            if not told and not np.isin(partners[rows[0]], partners[rows[1]]).any():
                keys = " ".join(key_for(own, table.header[pair[own]]) for own in PAIR[:2])
                raise InputError(
                    f"rows {table.rows[rows[0][0]]} and {table.rows[rows[1][0]]}, column "
                    f"'{table.header[pair[role]]}': {found[-1]} look like one place. Spell them "
                    f"alike; or, if they are two, add {keys}"
                )
    everyone = pl.concat(ids).unique(maintain_order=True)
    found += [both(everyone[one], everyone[other]) for one, other in twins(everyone)[:3]]
    return [f"{names} count as two places" for names in list(dict.fromkeys(found))[:3]]


def _codes(texts: pl.Series, known: pl.Series) -> Array:
    return texts.cast(pl.Enum(known)).to_physical().to_numpy()


def _require_agreement(table: Table, column: int, differs: Array, what: str) -> None:
    if differs.any():
        raise table.fault(int(differs.argmax()), column, f"a later row gives {what} another value")
