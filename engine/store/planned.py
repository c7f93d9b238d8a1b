"""The runs that sweeps have set out to do, which tell what is missing if one does not end."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from locant.store import versions
from locant.store.folder import Folder
from locant.store.schema import PLANNED, PLANNED_FILE


def announce(folder: Folder, planned: Iterable[pa.Table], known: pa.ChunkedArray) -> None:
    """With those of earlier sweeps whose ids are not `known`. Pieces keep the memory small."""
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, PLANNED, compression="zstd") as file:
        for pieces in (planned_in(folder, known, among=False), planned):
            for rows in pieces:
                file.write_table(rows)
    versions.replace(folder, PLANNED_FILE, memoryview(sink.getvalue()))


def planned_in(folder: Folder, ids: pa.ChunkedArray, among: bool = True) -> Iterator[pa.Table]:
    """The rows whose ids are `among` these, or else those that are not."""
    if found := versions.current(folder, PLANNED_FILE):
        with suppress(pa.ArrowException):  # it only serves to count the missing runs
            file, start = pq.ParquetFile(pa.BufferReader(found[1])), 0
            wanted = pc.is_in(file.read(["run_id"])["run_id"], ids)
            wanted = wanted if among else pc.invert(wanted)
            for rows in file.iter_batches() if pc.any(wanted).as_py() else ():
                yield pa.Table.from_batches([rows]).filter(wanted.slice(start, len(rows)))
                start += len(rows)
