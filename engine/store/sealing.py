"""Writing tables, so that no reader sees a part change, or a row twice.

New rows go to a journal at once, which only locant reads. Now and then it is sealed: its rows
become a new part of each table. To drop or merge rows, a journal names the parts that it replaces.
Sealing can be repeated from any point with the same result, so a crash leaves nothing half done.
"""

import time
from collections.abc import Iterable, Mapping

import pyarrow as pa
import pyarrow.compute as pc

from locant.store.arrow_tables import table_of
from locant.store.folder import Folder
from locant.store.journal import Journal, journals_in
from locant.store.parts import Parts, as_parquet
from locant.store.schema import TABLES

FULL_BYTES = 16_000_000  # of a journal's rows, before compression
# A journal is also sealed at this share of the time that its writer has run, within these seconds.
AGE_SHARE, LEAST_AGE, MOST_AGE = 0.5, 1.0, 3600.0
MOST_SMALL, SMALL_BYTES, MERGED_BYTES = 100, 200_000, 4_000_000  # of a table's parts, as stored


class Sealer:
    """For the folder's writer. It first finishes what earlier writers have left."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._started = folder, time.monotonic()
        self._journal: Journal | None = None
        self._bytes, self._due, self._number = 0, 0.0, 0
        for journal in journals_in(folder):
            self._seal(journal, self._new_rows(journal))
        for table, schema in TABLES.items():
            sizes = folder.parts(table)
            if (first := f"{table}/part-000000.parquet") not in sizes:
                folder.write(first, as_parquet(table_of(schema)))
            self._number = max([self._number, *map(_number, sizes)])
            self._merge(table, {name: size for name, size in sizes.items() if _number(name)})

    def append(self, tables: Mapping[str, pa.Table]) -> None:
        """Commit some runs: their rows of every table."""
        if self._journal is None:
            self._number, now = self._number + 1, time.monotonic()
            self._journal = Journal.new(self._number)
            self._due = now + min(max(AGE_SHARE * (now - self._started), LEAST_AGE), MOST_AGE)
        self._journal.commit(self._folder, tables)
        self._bytes += sum(rows.nbytes for rows in tables.values())

    def seal(self, only_if_due: bool = False) -> None:
        due = self._bytes >= FULL_BYTES or time.monotonic() >= self._due
        if (journal := self._journal) and (due or not only_if_due):
            self._journal, self._bytes = None, 0
            self._seal(journal, {name: own for name in TABLES if (own := journal.rows(name))})

    def replace(self, table: str, names: list[str], rows: pa.Table) -> None:
        """Put one new part in the place of some."""
        journal = Journal.new(max(_number(names[0]), 1), names)
        journal.commit(self._folder, tables := {table: rows} if len(rows) else {})
        self._seal(journal, tables)

    def _seal(self, journal: Journal, tables: Mapping[str, pa.Table]) -> None:
        for name in journal.replaces:
            self._folder.delete(name)
        for table in (table for table in TABLES if table in tables):
            self._folder.write(journal.part(table), as_parquet(tables[table].combine_chunks()))
        for file in journal.files:
            self._folder.delete(file)

    def _new_rows(self, journal: Journal) -> dict[str, pa.Table]:
        """Those of runs that no part has."""
        tables = {}
        for table in TABLES:
            parts = Parts.of(self._folder, table, [journal])
            for rows in parts.recent:
                known = parts._replace(recent=[]).columns("run_id")["run_id"]
                if len(new := rows.filter(pc.invert(pc.is_in(rows["run_id"], known)))):
                    tables[table] = new
        return tables

    def _merge(self, table: str, sizes: dict[str, int]) -> None:
        """Each command adds a part, so those of very many are joined."""
        small = {name: size for name, size in sizes.items() if size < SMALL_BYTES}
        parts = Parts(self._folder, table, [], [])
        for names in _lots(small) if len(small) > MOST_SMALL else ():
            self.replace(table, names, pa.concat_tables(map(parts.read, names)))


def _lots(sizes: dict[str, int]) -> Iterable[list[str]]:
    lots: dict[int, list[str]] = {}
    total = 0
    for name, size in sizes.items():
        lots.setdefault((total := total + size) // MERGED_BYTES, []).append(name)
    return lots.values()


def _number(name: str) -> int:
    digits = name.partition("/part-")[2].partition(".")[0].partition("-")[0]
    return int(digits) if digits.isdecimal() else 0
