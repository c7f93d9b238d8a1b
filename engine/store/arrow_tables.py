"""Arrow tables from lists and NumPy arrays, by way of their buffers.

`pyarrow.array` would import pandas, if it is installed, which adds a sixth to a short command.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

_DTYPES = {pa.int32(): np.int32, pa.int64(): np.int64, pa.float64(): np.float64}
_DTYPES[pa.timestamp("us", "UTC")] = np.int64


def table_of(schema: pa.Schema, columns: Sequence[Any] = ()) -> pa.Table:
    """The columns come in the schema's order. Without any, the table is empty."""
    pairs = zip(columns or [[]] * len(schema), schema.types, strict=True)
    return pa.Table.from_arrays([_column(values, kind) for values, kind in pairs], schema=schema)


def texts_of(texts: Iterable[str]) -> pa.ChunkedArray:
    """They are drawn in pieces, so that no list holds them all."""
    own = iter(texts)
    pieces = iter(lambda: [*islice(own, 50_000)], [])
    return pa.chunked_array([_column(piece, pa.string()) for piece in pieces], pa.string())


def _column(values: Any, kind: pa.DataType) -> pa.Array:
    """In a list, None is null."""
    given: Any
    if isinstance(values, np.ndarray):
        valid, given = np.ones(len(values), np.bool_), values
    else:
        valid = np.array([value is not None for value in values], np.bool_)
        given = [value for value in values if value is not None]
    children = None
    if kind in _DTYPES:
        buffers = [np.zeros(len(valid), _DTYPES[kind])]
        buffers[0][valid] = given
    elif kind == pa.string():
        texts = [text.encode(errors="backslashreplace") for text in given]
        ends = _offsets(valid, list(map(len, texts))).astype(np.int32)
        buffers = [ends, np.frombuffer(b"".join(texts), np.uint8)]
    elif isinstance(given, np.ndarray):  # a matrix, as a list for each row
        buffers = [_offsets(valid, given.shape[1])]
        children = [_column(given.ravel(), kind.value_type)]
    else:
        buffers = [_offsets(valid, list(map(len, given)))]
        children = [_joined(given, kind.value_type)]
    buffers.insert(0, np.packbits(valid, bitorder="little"))
    return pa.Array.from_buffers(kind, len(valid), [*map(pa.py_buffer, buffers)], children=children)


def _offsets(valid: Any, lengths: Any) -> Any:
    sizes = np.zeros(len(valid) + 1, np.int64)
    sizes[1:][valid] = lengths
    return np.cumsum(sizes)


def _joined(lists: list[Any], kind: pa.DataType) -> pa.Array:
    """Of lists or arrays. Matrices may differ in width."""
    if not lists or not isinstance(lists[0], np.ndarray):
        return _column([value for own in lists for value in own], kind)
    alike = len({own.shape[1:] for own in lists}) == 1
    pieces = [np.concatenate(lists)] if alike else lists
    return pa.concat_arrays([_column(piece, kind) for piece in pieces])
