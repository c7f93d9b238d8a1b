"""A table of points, and perhaps one of sites, as a source."""

from typing import NamedTuple

import numpy as np
import polars as pl

from locant.instances.errors import InputError, about
from locant.instances.model import Array, Data
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Labels, Naming, Source
from locant.instances.readers.tables.columns import coordinate_roles, feature_columns, find_roles
from locant.instances.readers.tables.naming import QUANTITIES, fixed_rows, naming_of, summary
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.table import Table, is_numeral

_ROLES = ("id", "name", "lat", "lon", "x", "y", "z", *QUANTITIES, "fixed")
MOST_CATEGORY_CELLS = 500_000_000


class _Places(NamedTuple):
    table: Table
    roles: dict[str, int]
    axes: tuple[str, ...]  # roles; none for features
    columns: list[int]
    numbers: Numbers
    naming: Naming

    def quantity(self, role: str) -> Array | None:
        return self.numbers.read(self.roles[role], role) if role in self.roles else None

    def coordinates(self) -> Array:
        axes = self.axes or [None] * len(self.columns)
        if not self.axes:
            _refuse_text(self.table, self.columns)
        return np.column_stack(list(map(self.numbers.read, self.columns, axes)))


def points_source(table: Table, sites: Table | None, reading: Reading) -> Source:
    points = _places(table, reading.chosen_for(table, sites), reading)
    own, notes = points, [summary(table, points.roles, points.axes, points.columns), *table.notes]
    if sites is not None:
        with about(reading.sites_name):
            chosen = reading.chosen_for(sites, table)
            if not points.axes and sites.named and table.named:
                chosen["features"] = [table.header[column] for column in points.columns]
            own = _places(sites, chosen, reading)
            if ("lat" in own.axes) != ("lat" in points.axes) or len(own.columns) != len(
                points.columns
            ):
                raise InputError("the sites and the points have different kinds of coordinates")
        notes += [f"sites: {summary(sites, own.roles, own.axes, own.columns)}", *sites.notes]
    both = [points] if sites is None else [points, own]
    categories = reading.metric in ("hamming", "jaccard") and any(
        not all(map(is_numeral, table.texts(column).unique())) for column in points.columns
    )
    arrays = _categories(both, reading.metric) if categories else [points.coordinates()]
    with about(reading.sites_name if sites is not None else None):
        if sites is not None and not categories:
            arrays.append(own.coordinates())
        capacities, fixed = own.quantity("capacity"), fixed_rows(own.table, own.naming, reading)
    data = Data(
        points=arrays[0],
        candidates=arrays[1] if sites is not None else None,
        weights=points.quantity("weight"),
        demands=points.quantity("demand"),
        capacities=capacities,
        fixed=fixed,
    )
    axes = points.axes or tuple(table.header[column] for column in points.columns)
    labels = Labels(points.naming, own.naming, () if categories else axes)
    metric = "haversine" if points.axes == ("lat", "lon") else None
    return Source(data, metric=metric, labels=labels, notes=tuple(notes), demand_is_weight=True)


def _places(table: Table, chosen: dict[str, object], reading: Reading) -> _Places:
    roles = find_roles(table, chosen, _ROLES)
    axes = coordinate_roles(roles, chosen)
    columns = [roles[axis] for axis in axes] or feature_columns(table, roles, chosen)
    numbers = Numbers(table, [*columns, *(roles[role] for role in QUANTITIES if role in roles)])
    return _Places(table, roles, axes, columns, numbers, naming_of(table, roles))


def _refuse_text(table: Table, columns: list[int]) -> None:
    for column in columns:
        cells = [cell for cell in table.texts(column).head(20) if cell]
        if cells and table.columns[column].dtype != pl.Boolean and not any(map(is_numeral, cells)):
            raise table.fault(
                0,
                column,
                f"'{cells[0][:40]}' is text, and no columns are called x and y or lat and lon. "
                "Name those with columns.x= and the like, list numeric ones in "
                "columns.features=[a,b], or compare text with metric=hamming",
            )


def _categories(both: list[_Places], metric: str | None) -> list[Array]:
    """Codes for hamming. For jaccard, a row is the set of its values, with a column for each."""
    codes = []
    for columns in zip(*(places.columns for places in both), strict=True):
        texts = pl.concat(places.table.texts(k) for places, k in zip(both, columns, strict=True))
        code = texts.rank("dense").to_numpy().astype(np.int64) - 1
        if (
            metric == "jaccard"
            and len(code) * code.max() * len(both[0].columns) > MOST_CATEGORY_CELLS
        ):
            raise both[0].table.fault(0, columns[0], "it has too many different values for jaccard")
        present = (texts != "").to_numpy()[:, None]
        codes.append(
            code if metric == "hamming" else (code[:, None] == np.arange(code.max() + 1)) & present
        )
    return np.split(np.column_stack(codes), [len(both[0].table)])[: len(both)]
