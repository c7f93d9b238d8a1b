"""Reading a table: its Parquet parts, and the rows that are still in a journal.

A part never changes. Part 0 is empty: it lets a reader find the schema before the first run ends.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from locant.store.arrow_tables import table_of
from locant.store.folder import Folder, TidyingError
from locant.store.journal import Journal, damaged, journals_in
from locant.store.schema import TABLES


class Parts(NamedTuple):
    """A table as it was at one moment."""

    folder: Folder
    table: str
    names: list[str]
    recent: list[pa.Table]  # a writer that lost its lease may have left some that a part has too

    @classmethod
    def of(cls, folder: Folder, table: str, journals: list[Journal] | None = None) -> "Parts":
        journals = journals_in(folder) if journals is None else journals
        names = [*folder.parts(table)]
        replaced = {name for journal in journals for name in journal.replaces}
        unsealed = (one.rows(table) for one in journals if one.part(table) not in names)
        recent = [rows for rows in unsealed if rows is not None]
        return cls(folder, table, [name for name in names if name not in replaced], recent)

    def scan(self, columns: list[str] | None = None) -> Iterator[pa.Table]:
        for name in self.names:
            yield self.read(name, columns)
        for rows in self.recent:
            yield rows.select(columns) if columns else rows

    def holding(self, ids: pa.ChunkedArray) -> Iterator[tuple[str, Any]]:
        """Each part's name, and which of its rows are of these runs."""
        own = [self.read(name, ["run_id"])["run_id"] for name in self.names]
        every = pa.chunked_array([chunk for one in own for chunk in one.chunks], pa.string())
        wanted, start = pc.is_in(every, ids if len(every) else every), 0  # one hash table for all
        for name, one in zip(self.names, own, strict=True):
            yield name, wanted.slice(start, len(one))
            start += len(one)

    def rows_of(self, ids: pa.ChunkedArray) -> Iterator[pa.Table]:
        """A part at a time, and none twice."""
        for name, wanted in self.holding(ids):
            if pc.any(wanted).as_py():
                yield self.read(name).filter(wanted)
        for rows in self.recent:
            sealed = self._replace(recent=[]).columns("run_id")["run_id"]
            new = pc.and_not(pc.is_in(rows["run_id"], ids), pc.is_in(rows["run_id"], sealed))
            if pc.any(new).as_py():
                yield rows.filter(new)

    def columns(self, *names: str) -> pa.Table:
        tables = [*self.scan([*names])] or [table_of(TABLES[self.table]).select(names)]
        return pa.concat_tables(tables)

    def read(self, name: str, columns: list[str] | None = None) -> pa.Table:
        try:
            with pq.ParquetFile(self.folder.open(name), page_checksum_verification=True) as file:
                if file.schema_arrow.names != TABLES[self.table].names:
                    raise pa.ArrowInvalid("it has other columns")
                return file.read(columns, use_threads=False)
        except FileNotFoundError:
            raise TidyingError(self.folder.name) from None
        except (pa.ArrowException, OSError) as error:
            raise damaged(self.folder, name, error) from None


def as_parquet(rows: pa.Table) -> memoryview:
    sink = pa.BufferOutputStream()
    pq.write_table(rows, sink, compression="zstd", write_page_checksum=True)
    return memoryview(sink.getvalue())
