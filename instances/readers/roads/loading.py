"""A network, from whatever `network=` names."""

import os
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.instances.model.graphs import Arcs
from locant.instances.readers.content import read_content
from locant.instances.readers.reading import Reading, is_graph
from locant.instances.readers.roads.directions import ONEWAY
from locant.instances.readers.roads.edge_tables import table_ways
from locant.instances.readers.roads.extracts import extract_ways
from locant.instances.readers.roads.graphs import graphml_ways, networkx_ways
from locant.instances.readers.roads.measures import Measured, Wish, measured
from locant.instances.readers.roads.travel import in_the_open, travel_named
from locant.instances.readers.roads.ways import Lines, Ways, apart, column_called
from locant.instances.readers.systems import System
from locant.instances.readers.tables.files import read_table, table_of
from locant.instances.readers.tables.gis import SeveralLayersError
from locant.instances.readers.tables.table import Table

CREDIT = "© OpenStreetMap contributors"
FAST = 1.3  # times the median speed, from which a way is drawn as a main road


@dataclass(frozen=True, eq=False)
class Roads:
    arcs: Arcs  # distinct
    main: Array  # (nodes,) whether each is in the largest part where all can reach all
    entries: Array  # (nodes,) whether points may snap to each
    ids: pl.Series | None  # these four as in `Ways`
    positions: Array | None
    system: System | None
    nodes: Table | None
    lines: Lines | None  # of the ways that are open, each once; `row` is 1 on main roads, else 0
    longest: float  # of the straight lines between neighbours
    unit: str | None
    credit: str | None
    notes: tuple[str, ...]


class _Keys(NamedTuple):
    wish: Wish
    ends: tuple[tuple[str, Any], ...]
    crs: str | None
    encoding: str | None


def read_roads(reading: Reading) -> Roads:
    """The last files are kept, so a sweep reads each once, whatever its points."""
    columns, given = reading.columns, reading.network
    if reading.travel is not None:
        travel_named(reading.travel)
    cost = str(columns["cost"]) if columns.get("cost") else None
    wish = Wish(reading.travel, reading.measure, cost, reading.unreachable, reading.missing)
    ends = tuple((role, columns[role]) for role in ("origin", "destination") if role in columns)
    keys = _Keys(wish, ends, reading.crs, reading.encoding)
    if is_graph(given):
        return _roads(networkx_ways(given, keys.crs), wish)
    if not isinstance(given, str | os.PathLike):
        if any(getattr(getattr(given, "index", None), "names", ())):  # OSMnx keeps the ends there
            given = given.reset_index()
        return _of_table(table_of(given, None, None), keys)
    path = Path(given).expanduser()
    # A shapefile is several files.
    parts = (
        [own for own in (path, *map(path.with_suffix, (".dbf", ".prj"))) if own.is_file()]
        if path.name
        else []
    )
    stamp = tuple((s.st_ino, s.st_ctime_ns, s.st_size) for s in map(os.stat, parts))
    return _of_file(path.absolute(), stamp, keys)


@lru_cache(maxsize=2)
def _of_file(path: Path, stamp: object, keys: _Keys) -> Roads:
    content = read_content(path)
    is_xml = re.match(rb"(\xef\xbb\xbf)?\s*<", content) is not None
    if is_xml and b"<graphml" in content[:4096]:
        return _roads(graphml_ways(content, keys.crs), keys.wish)
    if b"OSMHeader" in content[:32] or (is_xml and b"<osm" in content[:4096]):
        travel = travel_named(keys.wish.travel or "drive")
        return _roads(extract_ways(content, "osm" if is_xml else "pbf", travel), keys.wish)
    del content
    try:
        table = read_table(path, keys.encoding)
    except SeveralLayersError as error:
        if len(error.of_lines) != 1:
            raise InputError("it must have one layer of lines: save the roads alone") from None
        table = read_table(path, keys.encoding, error.of_lines[0])
    return _of_table(table, keys)


def _of_table(table: Table, keys: _Keys) -> Roads:
    if table.routed is not None:
        raise InputError("an answer of OSRM holds costs, and belongs after costs=")
    return _roads(table_ways(table, dict(keys.ends), keys.crs, keys.wish.missing), keys.wish)


def _roads(ways: Ways, wish: Wish) -> Roads:
    costs = measured(ways, wish)
    ends = np.append(ways.tail, ways.head), np.append(ways.head, ways.tail)
    arcs = Arcs(ways.node_count, *ends, np.append(costs.forwards, costs.backwards))
    arcs = arcs.where(np.isfinite(arcs.cost)).distinct()
    if not len(arcs.cost):
        raise InputError(f"none of its ways is open and joins two nodes ({costs.account})")
    main, longest = arcs.parts() == 0, 0.0
    if ways.positions is not None:
        steps = apart(ways.positions[arcs.tail], ways.positions[arcs.head], ways.system)
        longest = float(steps.max(initial=0.0, where=main[arcs.tail] & np.isfinite(steps)))
    credit = CREDIT if ways.is_extract or ways.by_osmnx else None
    notes = (_summary(ways, costs, arcs, main), *ways.table.notes, *_doubts(ways, costs))
    places = (ways.ids, ways.positions, ways.system, ways.nodes)
    entries = main & in_the_open(ways) if ways.is_extract else main
    entries = entries if entries.any() else main
    return Roads(
        arcs, main, entries, *places, _drawn(ways, costs), longest, costs.unit, credit, notes
    )


def _summary(ways: Ways, costs: Measured, arcs: Arcs, main: Array) -> str:
    usable = np.isfinite(costs.forwards), np.isfinite(costs.backwards)
    nodes = np.count_nonzero(np.bincount(np.append(arcs.tail, arcs.head)))
    edges, one_way = (
        np.count_nonzero(usable[0] | usable[1]),
        np.count_nonzero(usable[0] ^ usable[1]),
    )
    kinds = f"{one_way:,} one-way" if one_way else "all two-way"
    kinds = "directed" if ways.directed is not None and one_way == edges else kinds
    outside = nodes - np.count_nonzero(main)
    rest = f"; {outside:,} nodes are outside its main connected part" * bool(outside)
    return f"{nodes:,} nodes and {edges:,} edges, {kinds}; {costs.account}{rest}"


def _doubts(ways: Ways, costs: Measured) -> list[str]:
    """A table may list each direction apart, and not say so."""
    told = ways.directed is not None or column_called(ways.table, ONEWAY) is not None
    if told or not ways.are_edges or not np.array_equal(costs.forwards, costs.backwards):
        return []
    listed = pl.DataFrame({"tail": ways.tail, "head": ways.head, "cost": costs.forwards})
    listed = listed.group_by("tail", "head").min()
    pairs = listed.join(listed, left_on=["tail", "head"], right_on=["head", "tail"])
    count = pairs.filter(pl.col("cost") < pl.col("cost_right")).height
    note = (
        f"{count:,} edges are listed in both directions at different costs, and the lower holds "
        "both ways; a column oneway that says yes keeps them apart"
    )
    return [note] * bool(count)


def _drawn(ways: Ways, costs: Measured) -> Lines | None:
    if ways.lines is None or ways.lengths is None:
        return None
    cost, rows = np.minimum(costs.forwards, costs.backwards), len(ways.table)
    lengths, sums = (np.bincount(ways.row, own, rows) for own in (ways.lengths, cost))
    kept, speeds = np.isfinite(sums), np.nan_to_num(lengths / np.maximum(sums, 1e-30))
    if ways.are_edges:  # a directed graph has most roads twice
        pairs = np.minimum(ways.tail, ways.head) * ways.node_count + np.maximum(
            ways.tail, ways.head
        )
        first = pl.DataFrame({"ends": pairs, "length": lengths.astype(np.float32), "open": kept})
        kept[ways.row] &= (
            first.select(pl.struct(pl.all()).is_first_distinct()).to_series().to_numpy()
        )
    lines, fast = ways.lines.of_rows(kept), speeds > FAST * np.median(speeds[kept])
    return lines._replace(row=fast[lines.row].astype(np.int8))
