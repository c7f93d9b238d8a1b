"""Ways from a graph with attributes: a GraphML file, or an object of NetworkX."""

import io
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.instances.readers.roads.edge_tables import numbers_among
from locant.instances.readers.roads.ways import Lines, Ways, apart, column_called
from locant.instances.readers.systems import System
from locant.instances.readers.tables.coordinates import find_coordinates
from locant.instances.readers.tables.gaps import is_missing
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.table import Table

Attributes = Mapping[Any, Any]
Edge = tuple[Any, Any, Attributes]


def networkx_ways(graph: Any, crs: str | None) -> Ways:
    """Its nodes go by their text."""
    nodes = {str(node): _with_pos(own) for node, own in graph.nodes(data=True)}
    if len(nodes) < len(graph):
        raise InputError("two of its nodes are written alike, such as 1 and '1'")
    edges = list(graph.edges(data=True))
    return _ways(nodes, edges, [graph.is_directed()] * len(edges), graph.graph.get("crs"), crs)


def graphml_ways(content: bytes, crs: str | None) -> Ways:
    if b"<!ENTITY" in content:
        raise InputError("it declares XML entities, which GraphML has no use for")
    names: dict[Any, str] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}, "graph": {}}
    nodes, edges, marks, graph, directed = {}, [], [], {}, False
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(content)):
            kind, get = element.tag.rpartition("}")[2], element.get
            if kind == "key":
                names[get("id")] = name = str(get("attr.name") or get("id"))
                if (value := element.findtext("{*}default")) and get("for") in defaults:
                    defaults[get("for", "")][name] = value
            elif kind in defaults:
                own = {names[key]: one.text for one in element if (key := one.get("key")) in names}
                own = defaults[kind] | own
                if kind == "node":
                    nodes[get("id", "")] = own
                elif kind == "edge":
                    edges.append((get("source"), get("target"), own))
                    marks.append(get("directed"))
                else:
                    graph, directed = own, get("edgedefault") == "directed"
                element.clear()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"the GraphML is damaged: {error}") from None
    one_way = [directed if mark is None else mark in ("true", "1") for mark in marks]
    return _ways(nodes, edges, one_way, graph.get("crs"), crs)


def _with_pos(attributes: Attributes) -> Attributes:
    """NetworkX's generators keep a position as a pair."""
    if "x" in attributes or np.shape(attributes.get("pos", ())) != (2,):
        return attributes
    others = {name: value for name, value in attributes.items() if name != "pos"}
    return others | dict(zip("xy", attributes["pos"], strict=True))


def _ways(
    nodes: Mapping[str, Attributes],
    edges: Sequence[Edge],
    directed: list[bool],
    own_crs: Any,
    crs: str | None,
) -> Ways:
    if not edges:
        raise InputError("the graph has no edges")
    ids, table = pl.Series(list(nodes), dtype=pl.String), _table([edge[2] for edge in edges])
    names = pl.Series([str(edge[side]) for side in (0, 1) for edge in edges])
    if (ends := numbers_among(names, ids)).min() < 0:
        raise InputError(f"an edge ends at '{names[int(ends.argmin())][:40]}', which is no node")
    tail, head = ends.reshape(2, -1)
    about = _table(list(nodes.values()))
    chosen = {"x": "x", "y": "y"} if own_crs and {"x", "y"} <= {*about.header} else {}
    where = find_coordinates(about, chosen, str(own_crs) if own_crs else crs)
    rest = about.only([k for k in range(len(about.header)) if k not in where.columns])
    rows = np.arange(len(edges))
    ways = Ways(table, tail, head, rows, ids, directed=np.array(directed), nodes=rest)
    if not where.axes or any(is_missing(about, k).any() for k in where.columns[:2]):
        return ways
    read = Numbers(about, where.columns[:2]).read
    positions = np.column_stack(list(map(read, where.columns[:2], where.axes)))
    lines = _courses(table, positions[tail], positions[head], where.system)
    lengths = apart(positions[tail], positions[head], where.system)
    return ways._replace(positions=positions, system=where.system, lines=lines, lengths=lengths)


def _table(records: Sequence[Attributes]) -> Table:
    names = list(dict.fromkeys(name for record in records for name in record))
    cells = (["" if (v := one.get(name)) is None else str(v) for one in records] for name in names)
    columns = [pl.Series(own, dtype=pl.String) for own in cells]
    return Table(list(map(str, names)), columns, np.arange(len(records)) + 1)


def _courses(table: Table, tails: Array, heads: Array, system: System | None) -> Lines:
    """For drawing. OSMnx gives a bent edge its line as WKT, which needs no library."""
    straight = Lines.straight(tails, heads, np.arange(len(table)))
    if (column := column_called(table, "geometry")) is None:
        return straight
    texts = table.texts(column).str.extract(r"^LINESTRING ?\(((?:[-\d.e]+ [-\d.e]+(?:, ?)?)+)\)$")
    values = texts.fill_null("").str.extract_all(r"[-\d.e]+")
    counts = values.list.len().to_numpy().astype(np.int64) // 2
    vertices = values.explode().drop_nulls().cast(pl.Float64, strict=False).to_numpy()
    vertices, row = vertices.reshape(-1, 2), np.repeat(np.arange(len(table)), counts)
    vertices = vertices[:, ::-1] if system and system.geographic else vertices
    bent = Lines(vertices, row, np.diff(row, prepend=-1) > 0)
    return Lines._make(map(np.concatenate, zip(bent, straight.of_rows(counts == 0), strict=True)))
