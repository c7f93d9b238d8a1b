"""Where a table's rows are: by named columns or by shapes, and in which system."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import polars as pl

from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.instances.readers.systems import DEGREES, System, is_mercator, reprojected, system_of
from locant.instances.readers.tables import geometry
from locant.instances.readers.tables.columns import coordinate_roles, find_roles
from locant.instances.readers.tables.table import Table

AXES = ("lat", "lon", "x", "y", "z")
PLANAR = "planar"  # as a crs: no system, and no guess at degrees


class Coordinates(NamedTuple):
    axes: tuple[str, ...] = ()  # lat and lon, or x and y and perhaps z; none for features
    columns: tuple[int, ...] = ()
    system: System | None = None
    shapes: int | None = None  # the column that they were made from


def find_coordinates(table: Table, chosen: Mapping[str, Any], crs: str | None) -> Coordinates:
    """`crs` is for a file that names none. Centroids are added to the table as two columns."""
    if chosen.get("features"):
        return Coordinates()
    shapes, named = geometry.shape_column(table), any(map(chosen.get, AXES))
    if shapes is None or named or not table.is_layer:
        roles = find_roles(table, chosen, AXES)
        if axes := coordinate_roles(roles, chosen):
            system = DEGREES if "lat" in axes else None
            if crs not in (None, PLANAR) and (system is None or system_of(crs).geographic):
                system = system_of(crs)
            if system and system.geographic and "x" in axes:
                return Coordinates(("lat", "lon"), (roles["y"], roles["x"]), system)
            return Coordinates(axes, tuple(roles[axis] for axis in axes), system)
    return Coordinates() if shapes is None else _of_shapes(table, shapes, crs)


def in_system_of(
    points: Coordinates, sites: Coordinates, positions: Array, notes: list[str]
) -> Array:
    """The sites' `positions`, as the points have theirs."""
    if points.system and sites.system and len(points.axes) == len(sites.axes) == 2:
        if points.system.name != sites.system.name:
            notes.append(f"sites: moved from {sites.system.name} to {points.system.name}")
        return reprojected(positions, sites.system, points.system)
    if points.system != sites.system or len(points.axes) != len(sites.axes):
        known, other = points.system or sites.system, "sites" if points.system else "points"
        hint = ""
        if known and points.axes and sites.axes and not (points.system and sites.system):
            hint = f": one is in {known.name}, so name the {other}' system with crs="
        raise InputError(f"the sites and the points have different kinds of coordinates{hint}")
    return positions


def remarks_on(found: Coordinates) -> list[str]:
    if found.system is None or found.system.geographic:
        return []
    notes = [f"{found.system.name} is a plane, whose unit is {found.system.unit}"]
    if is_mercator(found.system):
        notes.append("Mercator stretches distances, by half at 48°: degrees would give true ones")
    return notes


def shapes_and_system(table: Table, column: int, crs: str | None) -> tuple[Array, System | None]:
    shapes, own = geometry.parsed_shapes(table, column)
    named = table.shapes.get(column) or own or crs
    system = None if named in (None, PLANAR) else system_of(named)
    if named is None and geometry.could_be_degrees(shapes):
        system = DEGREES
        table.notes.append(
            "its shapes name no system, and are taken for degrees; crs=planar says no"
        )
    return shapes, system


def _of_shapes(table: Table, column: int, crs: str | None) -> Coordinates:
    shapes, system = shapes_and_system(table, column, crs)
    geographic = bool(system and system.geographic)
    places, others = geometry.centroids(shapes, geographic)
    if others:
        table.notes.append(f"{others:,} shapes are no points, and stand at their centroids")
    x, y = len(table.header), len(table.header) + 1
    table.header += [table.header[column]] * 2
    table.columns += [pl.Series(values, nan_to_null=True) for values in places.T.copy()]
    axes, columns = (("lat", "lon"), (y, x)) if geographic else (("x", "y"), (x, y))
    return Coordinates(axes, columns, system, column)
