"""Ways from an extract of OpenStreetMap, through pyosmium."""

from array import array

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.readers.roads.travel import TAGS, Travel
from locant.instances.readers.roads.ways import Lines, Ways, along
from locant.instances.readers.systems import DEGREES
from locant.instances.readers.tables.table import Table

STEPS_IN_A_DEGREE = 1e7  # osmium's


def extract_ways(content: bytes, form: str, travel: Travel) -> Ways:
    """Of the kinds that suit the `travel`. A way breaks off where the extract lacks its nodes."""
    try:
        tags, sizes, values = _read(content, form, travel)
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"the extract is cut off or damaged: {error}") from None
    names, lat, lon = np.frombuffer(values, np.int64).reshape(-1, 3).T
    vertices, row = np.column_stack([lat, lon]), np.repeat(np.arange(len(sizes)), sizes)
    known = (np.abs(vertices) <= 180 * STEPS_IN_A_DEGREE).all(axis=1)
    first = (np.diff(row, prepend=-1) > 0) | ~np.roll(known, 1)
    if not (known & ~first).any():
        raise InputError(f"the extract has no roads for travel={travel.name}")
    ids, nodes = np.unique(names[known], return_inverse=True)
    columns = [pl.Series(cells, dtype=pl.String) for cells in zip(*tags, strict=True)]
    table = Table(list(TAGS), columns, np.arange(len(tags)) + 1)
    lines = Lines(vertices[known] / STEPS_IN_A_DEGREE, row[known], first[known])
    ways = along(table, lines, nodes, pl.Series(ids).cast(pl.String), DEGREES)
    return ways._replace(is_extract=True)


def _read(
    content: bytes, form: str, travel: Travel
) -> tuple[list[list[str | None]], list[int], "array[int]"]:
    """Each way's `TAGS` and its number of nodes; and each node's id, latitude and longitude."""
    import osmium

    # A name could be taken for an address. The nodes get a pass of their own, as they may be last.
    file = osmium.io.FileBuffer(content, form)
    places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    places.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, places)
    kinds = osmium.filter.TagFilter(*(("highway", kind) for kind in travel.speeds))
    tags, sizes, values = [], [], array("q")
    for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(kinds).with_filter(places):
        assert isinstance(way, osmium.osm.Way)
        tags.append(list(map(way.tags.get, TAGS)))
        sizes.append(len(way.nodes))
        for node in way.nodes:
            values.extend((node.ref, node.location.y, node.location.x))
    return tags, sizes, values
