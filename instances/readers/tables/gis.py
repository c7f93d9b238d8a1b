"""Shapefiles, GeoPackage, FlatGeobuf and KML, through GDAL."""

import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from locant.instances.errors import InputError, unknown
from locant.instances.memory import require_room
from locant.instances.readers.systems import library
from locant.instances.readers.tables.table import Table

SIDECARS = (".shx", ".dbf", ".prj", ".cpg")  # of a shapefile
_SIGNATURES = {b"\0\0\x27\x0a": ".shp", b"SQLite format 3": ".gpkg", b"fgb\3": ".fgb"}
# KML has these fields whether they are used or not.
_DISPLAY = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}


class SeveralLayersError(InputError):
    of_lines: Sequence[str] = ()


def gis_suffix(content: bytes) -> str | None:
    """By the content. GDAL gets no other kind, since some name further files or addresses."""
    head = content[:4096]
    if re.match(rb"(\xef\xbb\xbf)?\s*<", head) and b"<kml" in head and b"OGRVRT" not in head:
        return ".kml"
    return next((own for start, own in _SIGNATURES.items() if content.startswith(start)), None)


def read_gis(content: bytes, beside: Mapping[str, bytes], layer: str | None) -> Table:
    """`beside` has a shapefile's other files, by suffix. GDAL reads a copy, in an empty folder."""
    pyogrio, suffix = library("pyogrio", "this kind of file"), gis_suffix(content)
    if suffix == ".shp" and (lacking := [own for own in SIDECARS[:2] if own not in beside]):
        raise InputError(f"a shapefile needs its {' and '.join(lacking)} beside it")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for own, data in {**beside, str(suffix): content}.items():
            Path(folder, f"layer{own}").write_bytes(data)
        path = str(Path(folder, f"layer{suffix}"))
        layers = [str(name) for name, kind in pyogrio.list_layers(path) if kind is not None]
        sizes = {own: pyogrio.read_info(path, own, force_feature_count=True) for own in layers}
        kinds = {own: sizes[own]["geometry_type"] for own in layers if sizes[own]["features"]}
        layer = _chosen(kinds, layer)
        count, width = sizes[layer]["features"], len(sizes[layer]["fields"]) + 2
        require_room(f"{count:,} features of {width:,} fields", 4 * count * width, "cells")
        about, _, shapes, fields = pyogrio.raw.read(path, layer, datetime_as_string=True)
    columns = {str(name): _series(own) for name, own in zip(about["fields"], fields, strict=True)}
    if suffix == ".kml":
        columns = {k: v for k, v in columns.items() if k not in _DISPLAY and any(v.to_list())}
    table = Table(list(columns), list(columns.values()), np.arange(len(shapes)) + 1)
    return table.with_shapes(pl.Series(shapes.tolist(), dtype=pl.Binary), about["crs"])


def _chosen(kinds: Mapping[str, str], layer: str | None) -> str:
    layers = list(kinds)
    if not layers:
        raise InputError("it has no shapes")
    if layer is None and len(layers) > 1:
        listed = ", ".join(layers[:20])
        error = SeveralLayersError(f"it has the layers {listed}: add sheet= with one of them")
        error.of_lines = [own for own in layers if "LineString" in kinds[own]]
        raise error
    if layer is not None and layer not in layers:
        raise unknown("layer", layer, layers)
    return layer or layers[0]


def _series(values: np.ndarray) -> pl.Series:
    if values.dtype.kind in "biuf":
        return pl.Series(values, nan_to_null=True)
    return pl.Series(["" if v is None else str(v) for v in values], dtype=pl.String)
