"""A file or a frame of the user's as a source."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from locant.instances.errors import about
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Source
from locant.instances.readers.tables.costs import costs_source, holds_costs
from locant.instances.readers.tables.files import read_table
from locant.instances.readers.tables.places import points_source
from locant.instances.readers.tables.table import Table, from_frame


def table_source(given: Any, reading: Reading) -> Source:
    """Sites with capacities make the problem `cpmp`, unless the user names another."""
    table, sites = _table(given, reading.encoding, reading.sheet), None
    if reading.candidates is not None:
        with about(reading.sites_name):
            sites = _table(reading.candidates, reading.encoding, None)
    source = (costs_source if holds_costs(table, reading) else points_source)(table, sites, reading)
    return source if source.data.capacities is None else replace(source, problem="cpmp")


def sites_for(source: Source, reading: Reading) -> Source:
    """Candidates from a table, for points that came from elsewhere."""
    assert source.data.points is not None
    first = source.data.points[0]
    names = ("lat", "lon") if source.metric == "haversine" else map(str, range(len(first)))
    sample = pl.DataFrame({name: [value] for name, value in zip(names, first, strict=True)})
    found = table_source(sample, reading)
    sites = {name: getattr(found.data, name) for name in ("candidates", "capacities", "fixed")}
    labels = source.labels._replace(sites=found.labels.sites)
    problem = source.problem if found.data.capacities is None else found.problem
    return replace(
        source,
        data=replace(source.data, **sites),
        problem=problem,
        labels=labels,
        notes=found.notes[1:],
    )


def _table(given: Any, encoding: str | None, sheet: str | None) -> Table:
    if isinstance(given, str | os.PathLike):
        return read_table(Path(given).expanduser(), encoding, sheet)
    return from_frame(given)
