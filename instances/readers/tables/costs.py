"""Travel costs as a source: a wide matrix with labels, or rows of origin, destination and cost."""

import numpy as np
import polars as pl

from locant.instances.errors import InputError, about
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model import Array, Data
from locant.instances.model.arrays import with_unreachable
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Labels, Naming, Source
from locant.instances.readers.tables.columns import find_roles
from locant.instances.readers.tables.naming import fixed_rows, naming_of
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.roles import role_of
from locant.instances.readers.tables.table import Table

_PAIR = ("origin", "destination", "cost")
_OF_POINTS = ("weight", "demand")

Matrix = tuple[Array, Naming, Naming, dict[str, Array], str]  # with quantities and a note


def holds_costs(table: Table, reading: Reading) -> bool:
    return reading.metric == "precomputed" or _is_long(table, reading) or _has_labels(table)


def costs_source(table: Table, sites: Table | None, reading: Reading) -> Source:
    read = _long if _is_long(table, reading) else _wide
    costs, points, own, quantities, note = read(table, reading)
    notes, capacities = [note, *table.notes], None
    if sites is None:
        fixed = None if reading.fixed is None else np.array(own.find(reading.fixed, costs.shape[1]))
    else:
        with about(reading.sites_name):
            roles = {"id": 0} | find_roles(
                sites, reading.chosen_for(sites, table), ("id", "name", "capacity")
            )
            costs = costs[:, own.find(sites.texts(roles["id"]).to_list(), costs.shape[1])]
            own = naming_of(sites, roles)
            fixed = fixed_rows(sites, own, reading)
            if "capacity" in roles:
                capacities = Numbers(sites, [roles["capacity"]]).read(roles["capacity"], "capacity")
    if missing := int(np.isinf(costs).sum()):
        notes.append(f"{missing:,} pairs have no cost, and count as unreachable")
    weights, demands = map(quantities.get, _OF_POINTS)
    matrix = with_unreachable(costs, weights if weights is not None else demands, points.name_of)
    data = Data(**matrix, weights=weights, demands=demands, capacities=capacities, fixed=fixed)
    return Source(data, labels=Labels(points, own), notes=tuple(notes), demand_is_weight=True)


def _is_long(table: Table, reading: Reading) -> bool:
    roles = {*map(role_of, table.header), *(r for r, name in reading.columns.items() if name)}
    return roles >= set(_PAIR) and not roles & {"lat", "x"}


def _has_labels(table: Table) -> bool:
    """Whether the columns are named after rows, as only a matrix's are."""
    names = [name for name in table.header[1:] if role_of(name) not in _OF_POINTS]
    return table.named and len(names) > 1 and set(names) <= set(table.texts(0))


def _long(table: Table, reading: Reading) -> Matrix:
    roles = find_roles(table, reading.columns, (*_PAIR, *_OF_POINTS))
    numbers = Numbers(table, [roles[role] for role in ("cost", *_OF_POINTS) if role in roles])
    ends = [table.texts(roles[role]) for role in _PAIR[:2]]
    for role, texts in zip(_PAIR, ends, strict=False):
        if (texts == "").any():
            raise table.fault((texts == "").arg_max() or 0, roles[role], "the cell is empty")
    origins, destinations = (texts.unique(maintain_order=True) for texts in ends)
    if set(origins) == set(destinations):
        destinations = origins
    size = f"{len(origins):,} origins by {len(destinations):,} destinations"
    require_room(size, len(origins) * len(destinations), "costs", MOST_COSTS)
    rows, columns = _codes(ends[0], origins), _codes(ends[1], destinations)
    costs, values = (
        np.full((len(origins), len(destinations)), np.inf),
        numbers.read(roles["cost"], "cost", np.inf),
    )
    both = origins.filter(origins.is_in(destinations.implode()))
    implied = len(both) == min(costs.shape) and not (ends[0] == ends[1]).any() and len(both) > 1
    if (implied and not all(name.isdigit() for name in both)) or (
        implied and origins is destinations
    ):
        costs[_codes(both, origins), _codes(both, destinations)] = 0.0
    costs[rows, columns] = values
    _require_agreement(table, roles["cost"], costs[rows, columns] != values, "this pair")
    quantities = {}
    for role in roles.keys() & set(_OF_POINTS):
        values, quantities[role] = numbers.read(roles[role], role), np.zeros(len(origins))
        quantities[role][rows] = values
        _require_agreement(table, roles[role], quantities[role][rows] != values, "this origin")
    names = ", ".join(f"{role} = {table.header[column]}" for role, column in roles.items())
    note = f"costs from {len(origins):,} points to {len(destinations):,} sites; {names}"
    return costs, Naming(origins), Naming(destinations), quantities, note


def _wide(table: Table, reading: Reading) -> Matrix:
    roles = find_roles(table, reading.columns, _OF_POINTS)
    first = table.texts(0)
    labelled = table.named and (
        not table.header[0]
        or role_of(table.header[0]) is not None
        or _has_labels(table)
        or first.cast(pl.Float64, strict=False).has_nulls()
    )
    columns = [k for k in range(labelled, len(table.header)) if k not in roles.values()]
    if not columns:
        raise InputError("the matrix has no column of costs")
    numbers = Numbers(table, [*columns, *roles.values()])
    costs = np.column_stack([numbers.read(column, "cost", np.inf) for column in columns])
    quantities = {role: numbers.read(column, role) for role, column in roles.items()}
    sites = Naming(pl.Series([table.header[column] for column in columns]) if table.named else None)
    note = f"costs from {len(table):,} points, in rows, to {len(columns):,} sites, in columns"
    note += "".join(f"; {role} = {table.header[column]}" for role, column in roles.items())
    return costs, Naming(first if labelled else None), sites, quantities, note


def _codes(texts: pl.Series, known: pl.Series) -> Array:
    return texts.cast(pl.Enum(known)).to_physical().to_numpy().astype(np.int64)


def _require_agreement(table: Table, column: int, differs: Array, what: str) -> None:
    if differs.any():
        raise table.fault(int(differs.argmax()), column, f"a later row gives {what} another value")
