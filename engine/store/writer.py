"""Writing a study: what is done already, and committing what finishes."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import locant.version as release
from locant.instances.errors import InputError
from locant.store import versions
from locant.store.arrow_tables import table_of, texts_of
from locant.store.description import describe
from locant.store.folder import Folder
from locant.store.leases import Lease
from locant.store.parts import Parts, as_parquet
from locant.store.planned import announce, planned_in
from locant.store.schema import (
    BEST_KNOWN_FILE,
    CASE_VALUES,
    CODE,
    FORMAT,
    FORMAT_FILE,
    SETTLED,
    TABLES,
)
from locant.store.sealing import Sealer
from locant.store.sweeps import Sweep, unrecorded

_SPLIT = '"split": true'  # among a run's inputs


class Solved(NamedTuple):
    """A stored run that has a solution."""

    code: str | None
    run_id: str
    solver: str
    settings: str


class Store:
    """Made on a folder, it only reads. `writing` allows the rest."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.sweep: str | None = None  # the id of the one that is writing
        self._writing: tuple[Lease, Sealer] | None = None

    def lacks(self, ids: pa.ChunkedArray, again: pa.ChunkedArray) -> list[bool]:
        """Whether each run is to be done: unless it is whole, did not fail and is not `again`."""
        if not self.folder.holds_results():
            return [True] * len(ids)
        ended, split, unsolved = [], [], []
        for rows in self._parts("runs").scan(["run_id", "status", "inputs"]):
            own, status = rows["run_id"], rows["status"]
            ended += own.filter(pc.is_in(status, texts_of(SETTLED[:1]))).chunks
            unsolved += own.filter(pc.is_in(status, texts_of(SETTLED[1:]))).chunks
            split += own.filter(pc.match_substring(rows["inputs"], _SPLIT)).chunks

        def among(others: Any) -> Any:
            return pc.is_in(ids, pa.chunked_array(others, pa.string()))

        done = among(ended)
        for table in ("traces", "solutions"):
            done = pc.and_(done, among(self._ids(table).chunks))
        done = pc.and_not(done, pc.and_not(among(split), among(self._ids("flows").chunks)))
        done = pc.and_not(pc.or_(done, among(unsolved)), among(again.chunks))
        return list(pc.invert(done).to_pylist())

    def solved(self) -> Iterator[Solved]:
        if self.folder.holds_results():
            details = self._values("details", "run_id", "name", "text")
            codes = {run_id: text for run_id, name, text in details if name == CODE}
            for status, *run in self._values("runs", "status", *Solved._fields[1:]):
                if status == "ok":
                    yield Solved(codes.get(run[0]), *run)

    def finished_ids(self) -> pa.ChunkedArray:
        return self._ids("runs")

    def settled_ids(self) -> pa.ChunkedArray:
        """Of the finished runs that have not failed."""
        runs = self._parts("runs").columns("run_id", "status")
        return runs["run_id"].filter(pc.is_in(runs["status"], texts_of(SETTLED)))

    def known_ids(self) -> pa.ChunkedArray:
        """Of the runs that are finished or planned."""
        ids = self.finished_ids()
        planned = planned_in(self.folder, ids, among=False)
        return pa.chunked_array(
            [*ids.chunks, *(c for one in planned for c in one["run_id"].chunks)], pa.string()
        )

    def other_versions(self) -> list[str]:
        versions = pc.unique(self._parts("runs").columns("version")["version"]).to_pylist()
        return sorted({*versions} - {release.VERSION})

    def find(self, table: str, run_id: str, columns: list[str] | None = None) -> list[Any]:
        """A run's rows in a table."""
        parts = self._parts(table)
        for place, ids in enumerate(parts.scan(["run_id"])):
            if run_id in (listed := ids["run_id"].to_pylist()):
                recent = place - len(parts.names)
                rows = (
                    parts.read(parts.names[place], columns) if recent < 0 else parts.recent[recent]
                )
                return list(rows.slice(listed.index(run_id), listed.count(run_id)).to_pylist())
        return []

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Be the folder's only writer, and make it a store if it is none."""
        self.folder.holds_results()
        with self.folder.locked() as lease:
            if not self.folder.holds_results():
                self.folder.write(FORMAT_FILE, json.dumps({"format": FORMAT}).encode())
            describe(self.folder)
            self._writing = lease, (sealer := Sealer(self.folder))
            try:
                yield
            except BaseException:
                self.folder.hurry()
                with suppress(InputError):  # the journal then stays, for the next writer
                    sealer.seal()
                raise
            sealer.seal()

    def begin(self, sweep: Sweep) -> None:
        """Record a command that does runs."""
        for one in (*unrecorded(self.folder), sweep):
            one.store_in(self.folder)
        sweep.show_as_last(self.folder)
        self.sweep = sweep.id

    def clear(self, pending: pa.ChunkedArray) -> None:
        """Remove the rows of runs that are about to be done again, and rows without a run."""
        recorded = self._ids("runs")
        kept = recorded.filter(pc.invert(pc.is_in(recorded, pending)))
        for table in reversed(TABLES):
            parts = self._parts(table)
            for name, wanted in parts.holding(kept):
                if len(wanted) and not pc.all(wanted).as_py():
                    self._sealer.replace(table, [name], parts.read(name).filter(wanted))

    def announce(self, planned: Iterable[pa.Table], ids: pa.ChunkedArray) -> None:
        """Record the runs that are to be done, with any that earlier sweeps left undone."""
        known = pa.chunked_array(self._ids("runs").chunks + ids.chunks, pa.string())
        announce(self.folder, planned, known)

    def publish(self, progress: dict[str, Any]) -> None:
        """For `locant status`."""
        assert self._writing
        self._writing[0].progress = progress

    def keep_best_known(self, values: Mapping[tuple[Any, ...], float]) -> None:
        """By case, as in `CASE_VALUES`. They replace those that were given earlier."""
        if values:
            kept = best_known_in(self.folder) | dict(values)
            table = table_of(CASE_VALUES, [*zip(*kept, strict=True), [*kept.values()]])
            versions.replace(self.folder, BEST_KNOWN_FILE, as_parquet(table))

    def commit(self, tables: dict[str, pa.Table]) -> None:
        """Some runs: their rows of every table."""
        self._sealer.append(tables)

    def seal(self, only_if_due: bool = False) -> None:
        self._sealer.seal(only_if_due)

    def append(self, tables: dict[str, pa.Table], seal: bool = False) -> None:
        """Commit some runs, or none, and seal what is due."""
        if tables:
            self.commit(tables)
        self.seal(only_if_due=not seal)

    @property
    def _sealer(self) -> Sealer:
        assert self._writing
        return self._writing[1]

    def _parts(self, table: str) -> Parts:
        return Parts.of(self.folder, table)

    def _ids(self, table: str) -> pa.ChunkedArray:
        return self._parts(table).columns("run_id")["run_id"]

    def _values(self, table: str, *columns: str) -> Iterator[tuple[Any, ...]]:
        for rows in self._parts(table).scan(list(columns)):
            yield from zip(*(rows[column].to_pylist() for column in columns), strict=True)


def best_known_in(folder: Folder) -> dict[tuple[Any, ...], float]:
    if not (found := versions.current(folder, BEST_KNOWN_FILE)):
        return {}
    try:
        rows = pq.ParquetFile(pa.BufferReader(found[1])).read(CASE_VALUES.names).to_pylist()
    except (pa.ArrowException, OSError):
        raise InputError(
            f"{folder.name}/{found[0]} is damaged: move it away, and give best_known= again"
        ) from None
    return {tuple(row.values())[:-1]: row["value"] for row in rows}
