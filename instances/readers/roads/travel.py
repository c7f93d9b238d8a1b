"""Who may use a way, in which direction and how fast, by OpenStreetMap's tags.

docs/networks.md states these speeds. Run ids rest on them.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from locant.instances.errors import InputError, unknown
from locant.instances.model import Array
from locant.instances.readers.roads.directions import directions
from locant.instances.readers.roads.ways import Ways, column_called
from locant.instances.readers.tables.table import Table

WALKING, CYCLING = 5.0, 15.0  # km/h
SHARE_OF_LIMIT = 0.8  # at which a car goes, on average, where a way has a speed limit
_KM_IN_A_MILE = 1.609344
_MAIN = {"motorway": 100.0, "trunk": 70.0, "primary": 50.0, "secondary": 45.0, "tertiary": 40.0}
_DRIVEN = _MAIN | {f"{kind}_link": min(speed, 50.0) for kind, speed in _MAIN.items()}
_DRIVEN |= {"unclassified": 30.0, "road": 30.0, "residential": 25.0}
_DRIVEN |= {"service": 15.0, "living_street": 10.0}
_SHARED = [kind for kind in _DRIVEN if "motorway" not in kind] + ["track", "path", "cycleway"]
_FOR_FEET = ["footway", "pedestrian", "platform", "corridor", "bridleway", "steps"]
_BARRED = ["no", "private", "agricultural", "forestry", "emergency", "military", "bus", "psv"]
_ALLOWED = ["yes", "designated", "permissive"]


class Travel(NamedTuple):
    name: str
    speeds: Mapping[str, float]  # km/h, by the tag highway
    access: tuple[str, ...]  # the tags that can bar it, the most particular first


TRAVELS = (
    Travel("drive", _DRIVEN, ("motorcar", "motor_vehicle", "vehicle", "access")),
    Travel(
        "bike",
        dict.fromkeys(_SHARED, CYCLING) | dict.fromkeys(_FOR_FEET[:-1], WALKING),
        ("bicycle", "vehicle", "access"),
    ),
    Travel("walk", dict.fromkeys(_SHARED + _FOR_FEET, WALKING), ("foot", "access")),
)
TAGS = ("highway", "maxspeed", "oneway", "junction", "tunnel", "oneway:bicycle", "cycleway")
TAGS += tuple(dict.fromkeys(tag for travel in TRAVELS for tag in travel.access))  # type: ignore[assignment]


def travel_named(name: object) -> Travel:
    for travel in TRAVELS:
        if travel.name == name:
            return travel
    raise unknown("travel", name, [travel.name for travel in TRAVELS])


def speeds_of(ways: Ways, travel: Travel) -> Array:
    """(rows,) in km/h, and 0 where it is barred. Without kinds of way, all are open."""
    table, driving = ways.table, travel.name == "drive"
    kinds, limits = _kinds(table), _limits(table)
    if (kinds == "").all():
        if driving and np.isnan(limits).any():
            raise InputError(
                "travel=drive needs a column highway, with OpenStreetMap's kinds of road, or a "
                "maxspeed for every way"
            )
        speeds = np.full(len(table), max(travel.speeds.values()))
    else:
        speeds = kinds.replace_strict(travel.speeds, default=0.0).to_numpy(writable=True)
    if driving:
        speeds = np.where((speeds > 0) & (limits > 0), SHARE_OF_LIMIT * limits, speeds)
    elif travel.name == "bike":  # elsewhere on footways it is pushed
        speeds[(speeds > 0) & _has(table, "bicycle", _ALLOWED)] = CYCLING
    barred = np.zeros(len(table), np.bool_)
    for tag in reversed(travel.access):
        barred = np.where(_has(table, tag, [""]), barred, _has(table, tag, _BARRED))
    return speeds * ~barred


def directions_of(ways: Ways, travel: Travel) -> tuple[Array, Array]:
    """(rows,) twice: whether each may be used forwards, and backwards."""
    table, free = ways.table, np.full(len(ways.table), travel.name == "walk")
    forwards, backwards = directions(ways)
    if ways.is_extract:
        implied = _has(table, "junction", ["roundabout", "circular"])
        implied |= _has(table, "highway", ["motorway"])
        backwards = backwards & ~(implied & _has(table, "oneway", [""]))
    if travel.name == "bike":
        free = _has(table, "onewaybicycle", ["no"])
        free |= _has(table, "cycleway", ["opposite", "opposite_lane", "opposite_track"])
    return forwards | free, backwards | free


def in_the_open(ways: Ways) -> Array:
    """(nodes,) those that are not in tunnels alone, where nobody can get on from above."""
    above = ~_has(ways.table, "tunnel", ["yes"])[ways.row]
    return np.bincount(np.append(ways.tail[above], ways.head[above]), minlength=ways.node_count) > 0


def _tag(table: Table, names: str) -> pl.Series:
    column = column_called(table, names.replace("_", ""))
    return pl.Series([""] * len(table)) if column is None else table.texts(column)


def _has(table: Table, tag: str, values: list[str]) -> Array:
    return _tag(table, tag).is_in(values).to_numpy(writable=True)


def _kinds(table: Table) -> pl.Series:
    """Geofabrik's shapefiles say fclass. Where OSMnx has merged ways, it lists their kinds."""
    kinds = _tag(table, "highway fclass").str.to_lowercase().str.extract("([a-z_]+)")
    return kinds.str.strip_suffix("_grade").fill_null("")


def _limits(table: Table) -> Array:
    """(rows,) in km/h, or NaN."""
    texts = _tag(table, "maxspeed")
    limits = texts.str.extract(r"^\W*([0-9]+(?:\.[0-9]+)?)").cast(pl.Float64).to_numpy()
    limits = limits * np.where(texts.str.contains("mph").to_numpy(), _KM_IN_A_MILE, 1.0)
    return np.where(limits > 0, limits, np.nan)
