"""A table of points, and perhaps one of sites, as a source."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from locant.instances.errors import InputError, about
from locant.instances.model import Array, Data
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Labels, Naming, Source
from locant.instances.readers.tables.categories import MIXED_METRICS, coded, has_categories
from locant.instances.readers.tables.columns import find_roles, with_opening_cost
from locant.instances.readers.tables.coordinates import (
    AXES,
    Coordinates,
    find_coordinates,
    in_system_of,
    remarks_on,
)
from locant.instances.readers.tables.features import find_features
from locant.instances.readers.tables.gaps import complete
from locant.instances.readers.tables.naming import (
    QUANTITIES,
    fixed_rows,
    naming_column,
    naming_of,
    summary,
)
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.table import Table

_ROLES = ("id", "name", *AXES, *QUANTITIES, "fixed")


class Places(NamedTuple):
    table: Table
    roles: dict[str, int]
    where: Coordinates
    columns: list[int]  # the coordinates, or the features
    numbers: Numbers

    @property
    def naming(self) -> Naming:
        return naming_of(self.table, self.roles, {*self.columns, self.where.shapes})

    @property
    def notes(self) -> list[str]:
        told = summary(self.table, self.roles, self.where, self.columns)
        return [told, *self.table.notes, *remarks_on(self.where)]

    def quantity(self, role: str) -> Array | None:
        return self.numbers.read(self.roles[role], role) if role in self.roles else None

    def without(self, dropped: Array, reason: str) -> "Places":
        table = self.table.without(dropped, reason)
        read = [*self.columns, *(self.roles[role] for role in QUANTITIES if role in self.roles)]
        return self._replace(table=table, numbers=Numbers(table, read))

    def positions(self) -> Array:
        axes = self.where.axes or [None] * len(self.columns)
        return np.column_stack(list(map(self.numbers.read, self.columns, axes)))


def points_source(table: Table, sites: Table | None, reading: Reading) -> Source:
    chosen = reading.chosen_for(table, sites)
    rule = reading.opening if sites is None else None
    points = own = read_places(table, with_opening_cost(table, chosen, rule), reading)
    notes = points.notes
    if sites is not None:
        with about(reading.sites_name):
            own = _sites(sites, points, reading)
        notes += [f"sites: {own.notes[0]}", *own.table.notes]
    both = [points] if sites is None else [points, own]
    categories = has_categories(points.table, points.columns, reading.metric)
    columns = [(places.table, places.columns) for places in both]
    arrays = coded(columns, str(reading.metric)) if categories else [points.positions()]
    with about(reading.sites_name if sites is not None else None):
        if sites is not None and not categories:
            arrays.append(in_system_of(points.where, own.where, own.positions(), notes))
        site_naming, capacities = own.naming, own.quantity("capacity")
        fixed, opening = fixed_rows(own.table, site_naming, reading), own.quantity("opening_cost")
    data = Data(
        points=arrays[0],
        candidates=arrays[1] if sites is not None else None,
        weights=points.quantity("weight"),
        demands=points.quantity("demand"),
        capacities=capacities,
        fixed=fixed,
        opening_costs=opening,
    )
    axes = points.where.axes or tuple(points.table.header[k] for k in points.columns)
    system = points.where.system
    if categories:  # the codes say nothing, so the columns themselves go with the answer
        naming = naming_of(points.table, points.roles, set())
    else:
        naming = site_naming if sites is None else points.naming
    labels = Labels(
        naming,
        naming if sites is None else site_naming,
        () if categories else axes,
        unit=system and system.unit,
        system=system,
    )
    metric = "haversine" if points.where.axes == ("lat", "lon") else None
    return Source(data, metric=metric, labels=labels, notes=tuple(notes), demand_is_weight=True)


def read_places(
    table: Table, chosen: Mapping[str, Any], reading: Reading, joined: bool = False
) -> Places:
    """A table that is `joined` to costs needs no coordinates, and has no features."""
    where = find_coordinates(table, chosen, reading.crs)
    by_shapes = where.shapes is not None
    wanted = tuple(role for role in _ROLES if not (by_shapes and role in AXES))
    roles = find_roles(table, chosen, wanted)
    columns, mixed = list(where.columns), reading.metric in MIXED_METRICS
    if not columns and not joined:
        columns = find_features(table, roles, chosen, mixed)
    if by_shapes and not roles.keys() & {"id", "name"} and "id" not in chosen:
        roles |= naming_column(table)
    quantities = [roles[role] for role in QUANTITIES if role in roles]
    # For hamming and jaccard, an empty cell is one more category.
    textual = reading.metric != "gower" and has_categories(table, columns, reading.metric)
    table = complete(table, quantities if textual else [*columns, *quantities], reading.missing)
    return Places(table, roles, where, columns, Numbers(table, [*columns, *quantities]))


def _sites(table: Table, points: Places, reading: Reading) -> Places:
    chosen = reading.chosen_for(table, points.table)
    if not points.where.axes and table.named and points.table.named:
        names = (points.table.header[column] for column in points.columns)
        spread = (
            name if name in table.header else name.rpartition("[")[0] or name for name in names
        )
        chosen["features"] = list(dict.fromkeys(spread))
    own = read_places(table, with_opening_cost(table, chosen, reading.opening), reading)
    if len(own.columns) != len(points.columns):
        raise InputError("the sites and the points have different kinds of coordinates")
    if not (own.where.system or points.where.system):  # features may stand for x and y
        own = own._replace(where=own.where._replace(axes=points.where.axes))
    return own
