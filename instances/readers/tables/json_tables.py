"""GeoJSON, and the answer of OSRM's table service."""

import json
from typing import Any

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.readers.systems import DEGREES, is_plain_degrees
from locant.instances.readers.tables.geometry import shapes_from_geojson
from locant.instances.readers.tables.table import Table


def read_json(text: str) -> Table:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has an endless number") from None
    if "durations" in document or "distances" in document:
        return Table([], [], np.arange(0), routed=document)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not features:
        raise InputError("JSON must be a GeoJSON FeatureCollection, or a table from OSRM")
    records, shapes = zip(*map(_feature, features, range(1, len(features) + 1)), strict=True)
    crs = _crs_of(document)
    points = [_point(shape) for shape in shapes]
    if plain := is_plain_degrees(crs) and all(points):  # which needs no library
        for record, (lon, lat) in zip(records, points, strict=True):
            record |= {"lat": lat, "lon": lon}
    header = list(dict.fromkeys(name for record in records for name in record))
    cells = [["" if r.get(name) is None else str(r[name]) for r in records] for name in header]
    columns = [pl.Series(own, dtype=pl.String) for own in cells]
    table = Table(header, columns, np.arange(len(records)) + 1)
    return table if plain else table.with_shapes(shapes_from_geojson(shapes), crs)


def _feature(feature: Any, number: int) -> tuple[dict[str, Any], Any]:
    try:
        own = {"id": feature["id"]} if "id" in feature else {}
        return own | (feature.get("properties") or {}), feature["geometry"]
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"feature {number} is no GeoJSON Feature with a geometry") from None


def _point(shape: Any) -> list[Any]:
    is_point = isinstance(shape, dict) and shape.get("type") == "Point"
    place = shape.get("coordinates") if is_point else None
    return place[:2] if isinstance(place, list) and len(place) > 1 else []


def _crs_of(document: dict[str, Any]) -> str:
    if not (crs := document.get("crs")):
        return DEGREES.definition
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(properties, dict) or not properties.keys() & {"name", "code"}:
        raise InputError("its `crs` has no name")
    return str(properties.get("name") or f"EPSG:{properties.get('code')}")
