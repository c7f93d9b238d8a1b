"""Tables from Polars and pandas frames, Parquet files and NumPy arrays."""

import io
import json
from typing import Any

import numpy as np
import polars as pl

from locant.instances.errors import InputError
from locant.instances.memory import require_room
from locant.instances.readers.systems import DEGREES
from locant.instances.readers.tables.table import Table


def from_frame(frame: Any) -> Table:
    """A Polars or pandas frame, or a GeoDataFrame. Its rows count from 0."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    shapes: dict[int, str | None] = {}
    if isinstance(frame, pl.DataFrame):
        header, columns = frame.columns, frame.get_columns()
    else:
        frame = frame if frame.index.name is None else frame.reset_index()
        header = [str(name) for name in frame.columns]
        parts = [frame.iloc[:, k] for k in range(len(header))]
        columns = list(map(_from_pandas, parts))
        active = getattr(frame, "active_geometry_name", None)
        for column, part in enumerate(parts):
            if part.dtype.name == "geometry" and active in (None, part.name):
                shapes[column] = part.array.crs and part.array.crs.to_wkt()
    if not columns or not len(columns[0]):
        raise InputError("the table is empty")
    named = header != [str(k) for k in range(len(header))]
    return Table(list(header), list(columns), np.arange(len(columns[0])), named, shapes=shapes)


def from_array(array: Any) -> Table:
    if array.dtype.names:
        return from_frame(pl.DataFrame(array))
    if array.ndim not in (1, 2):
        raise InputError(f"the array has shape {array.shape}, and needs one row a point")
    columns = np.asarray(array, np.float64).reshape(len(array), -1).T
    return from_frame(pl.DataFrame({str(k): column for k, column in enumerate(columns)}))


def read_numpy(content: bytes) -> Table:
    return from_array(np.load(io.BytesIO(content), allow_pickle=False))


def read_parquet(content: bytes) -> Table:
    """Through pyarrow, since Polars cannot open geometry types. A small file can hold much."""
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(content), arrow_extensions_enabled=False)
    groups = list(map(file.metadata.row_group, range(file.num_row_groups)))
    values = sum(group.column(k).num_values for group in groups for k in range(group.num_columns))
    size = f"{file.metadata.num_rows:,} rows of {len(file.schema_arrow):,} columns"
    require_room(size, max(values, sum(g.total_byte_size for g in groups) // 16), "values")
    cells = file.read()
    bare = pa.schema([field.remove_metadata() for field in cells.schema])
    table = from_frame(pl.DataFrame(pa.Table.from_arrays(cells.columns, schema=bare)))
    if geo := json.loads((file.metadata.metadata or {}).get(b"geo", "{}")):
        crs = geo["columns"][geo["primary_column"]].get("crs", DEGREES.definition)
        table.shapes[table.find(geo["primary_column"])] = (
            json.dumps(crs) if isinstance(crs, dict) else crs
        )
    return table


def as_parquet(frame: Any) -> bytes:
    """A file that `read_parquet` reads as `from_frame` reads the frame."""
    from pyarrow import parquet

    table, sink = from_frame(frame), io.BytesIO()
    if len({*table.header}) < len(table.header):
        raise InputError("two of its columns have the same name")
    cells = pl.DataFrame(dict(zip(table.header, table.columns, strict=True))).to_arrow()
    for column, system in [*table.shapes.items()][:1]:
        name = table.header[column]
        geo = {"primary_column": name, "columns": {name: {"encoding": "WKB", "crs": system}}}
        cells = cells.replace_schema_metadata({"geo": json.dumps({"version": "1.0.0", **geo})})
    parquet.write_table(cells, sink)
    return sink.getvalue()


def _from_pandas(series: Any) -> pl.Series:
    if series.dtype.name == "geometry":
        return pl.Series([shape and shape.wkb for shape in series], dtype=pl.Binary)
    values = series.to_numpy()
    if values.dtype.kind in "biuf":
        return pl.Series(values)
    if len(values) and all(isinstance(value, bytes) for value in values):
        return pl.Series(list(values), dtype=pl.Binary)
    if len(values) and all(isinstance(value, list | np.ndarray) for value in values):
        rows = list(map(np.asarray, values))
        if all(row.ndim == 1 and row.dtype.kind in "iuf" for row in rows):
            return pl.Series([row.astype(float) for row in rows], dtype=pl.List(pl.Float64))
    cells = zip(values, series.isna(), strict=True)
    return pl.Series(["" if missing else str(value) for value, missing in cells], dtype=pl.String)
