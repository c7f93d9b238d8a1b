"""One table's Parquet parts.

New rows join the last part, which is written again until it is full. So parts stay few, none is
ever merged or deleted, and at no moment can a reader see a row twice. Part 0 is empty and never
changes: it lets a reader find the schema before the first run ends.
"""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from locant.instances.errors import InputError
from locant.store.arrow_tables import table_of
from locant.store.folder import Folder
from locant.store.schema import TABLES

FULL_BYTES = 16_000_000  # before compression


class Parts:
    def __init__(self, folder: Folder, table: str) -> None:
        self._folder, self._table, self._schema = folder, table, TABLES[table]
        self._number = 0
        self._open: pa.Table | None = None  # the rows of the last part, once something is appended

    def create(self) -> None:
        if self._name(0) not in self._folder.parts(self._table):
            self._write(self._name(0), table_of(self._schema))

    def scan(self, columns: list[str] | None = None) -> Iterator[tuple[str, pa.Table]]:
        for name in self._folder.parts(self._table):
            yield name, self.read(name, columns)

    def read(self, name: str, columns: list[str] | None = None) -> pa.Table:
        try:
            with pq.ParquetFile(self._folder.open(name), page_checksum_verification=True) as file:
                if file.schema_arrow.names != self._schema.names:
                    raise pa.ArrowInvalid("it has other columns")
                return file.read(columns, use_threads=False)
        except (pa.ArrowException, OSError) as error:
            raise damaged(self._folder, name, error) from None

    def append(self, rows: pa.Table) -> None:
        if self._open is None:
            self._reopen()
        assert self._open is not None
        if self._open.nbytes >= FULL_BYTES:
            self._number, self._open = self._number + 1, table_of(self._schema)
        grown = pa.concat_tables([self._open, rows]).combine_chunks()
        self._write(self._name(self._number), grown)
        self._open = grown

    def drop(self, name: str, run_ids: set[str]) -> None:
        """Write a part again without some runs."""
        rows = self.read(name)
        kept = [run_id not in run_ids for run_id in rows["run_id"].to_pylist()]
        self._write(name, rows.filter(pa.array(kept, pa.bool_())))
        self._open = None

    def _reopen(self) -> None:
        found = (re.search(r"part-(\d+)\.parquet$", n) for n in self._folder.parts(self._table))
        last = max((int(match[1]) for match in found if match), default=0)
        self._number = max(last, 1)
        self._open = self.read(self._name(last)) if last else table_of(self._schema)

    def _name(self, number: int) -> str:
        return f"{self._table}/part-{number:06}.parquet"

    def _write(self, name: str, rows: pa.Table) -> None:
        self._folder.write(name, as_parquet(rows))


def as_parquet(rows: pa.Table) -> memoryview:
    sink = pa.BufferOutputStream()
    pq.write_table(rows, sink, compression="zstd", write_page_checksum=True)
    return memoryview(sink.getvalue())


def damaged(folder: Folder, name: str, error: Exception) -> InputError:
    cause = str(error).splitlines()[0].rstrip(".")
    return InputError(
        f"{folder.name}/{name} is damaged ({cause}). Move it away and repeat the command that "
        "made it: the runs that it held are then done again"
    )
