"""An answer's centers and points as GeoJSON and as a GeoPackage."""

import io
import json
import struct
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from locant.export.answer import Answer
from locant.instances.model import Array
from locant.instances.readers.systems import DEGREES, System, reprojected

Columns = dict[str, list[Any]]
FEATURES_AT_ONCE = 2000  # each takes a kilobyte until it is text


def geo_makers(answer: Answer) -> dict[str, Callable[[], bytes]]:
    """By file name, for the layers whose positions and system are known."""
    system = answer.labels.system or (DEGREES if answer.geographic else None)
    placed = (
        {"centers": answer.center_positions, "assignments": answer.point_positions()}
        if system
        else {}
    )
    layers = {name: positions for name, positions in placed.items() if positions is not None}
    if system is None or not layers:
        return {}
    makers = {
        f"{name}.geojson": partial(_geojson, answer, name, own, system)
        for name, own in layers.items()
    }
    if find_spec("pyogrio"):
        makers["answer.gpkg"] = partial(_geopackage, answer, layers, system)
    return dict(makers)


def _geojson(answer: Answer, layer: str, positions: Array, system: System) -> bytes:
    """It is always in WGS 84 (RFC 7946)."""
    columns: Columns = getattr(answer, layer)
    degrees = reprojected(positions[:, :2], system, DEGREES)
    features = (
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [_within_180(lon), lat]},
            "properties": dict(zip(columns, row, strict=True)),
        }
        for lat, lon, *row in zip(*degrees.T.tolist(), *columns.values(), strict=True)
    )
    text, comma = io.BytesIO(), ""
    text.write(b'{"type": "FeatureCollection", "features": [')
    while some := list(islice(features, FEATURES_AT_ONCE)):
        text.write((comma + json.dumps(some)[1:-1]).encode())
        comma = ", "
    text.write(b"]}")
    return text.getvalue()


def _geopackage(answer: Answer, layers: dict[str, Array], system: System) -> bytes:
    from pyogrio import raw

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "answer.gpkg")
        for layer, positions in layers.items():
            columns: Columns = getattr(answer, layer)
            places = positions[:, :2].tolist()
            places = (
                [(_within_180(lon), lat) for lat, lon in places] if system.geographic else places
            )
            raw.write(
                str(path),
                np.array([struct.pack("<BIdd", 1, 1, *place) for place in places], object),  # WKB
                [_field(cells) for cells in columns.values()],
                list(columns),
                layer=layer,
                driver="GPKG",
                geometry_type="Point",
                crs=system.definition,
                layer_options={"FID": "locant_row", "GEOMETRY_NAME": "locant_point"},
            )
        return path.read_bytes()


def _field(cells: list[Any]) -> Array:
    return np.array(cells, object if holds_text(cells) else float if None in cells else None)


def holds_text(cells: list[Any]) -> bool:
    return isinstance(next((cell for cell in cells if cell is not None), None), str)


def _within_180(lon: float) -> float:
    return lon - 360 * round(lon / 360)
