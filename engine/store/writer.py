"""Writing a study: what is done already, and committing what finishes."""

import json
import os
import platform
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

import locant.version as release
from locant.instances.errors import InputError
from locant.store.arrow_tables import table_of
from locant.store.folder import Folder
from locant.store.parts import Parts, as_parquet
from locant.store.schema import (
    BEST_KNOWN_FILE,
    CASE_VALUES,
    CODE,
    CONFIG_FILE,
    FORMAT,
    FORMAT_FILE,
    MACHINE_FILE,
    PLANNED_FILE,
    TABLES,
)

_LIBRARIES = ("locant", "numpy", "numba", "pyarrow", "hydra")
_SPLIT = '"split": true'  # among a run's inputs


class Solved(NamedTuple):
    """A stored run that has a solution."""

    code: str | None
    run_id: str
    solver: str
    settings: str
    objective: float


class Store:
    """Made on a folder, it only reads. `writing` allows the rest."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._parts = {table: Parts(folder, table) for table in TABLES}

    def done(self) -> set[str]:
        """The runs that need not be run again: all that are whole, and did not fail."""
        if not self.folder.holds_results():
            return set()
        whole, shared = self._ids("traces") & self._ids("solutions"), self._ids("flows")
        return {
            run_id
            for run_id, status, inputs in self._values("runs", "run_id", "status", "inputs")
            if status == "infeasible"
            or (status == "ok" and run_id in whole and (_SPLIT not in inputs or run_id in shared))
        }

    def solved(self) -> Iterator[Solved]:
        if self.folder.holds_results():
            details = self._values("details", "run_id", "name", "text")
            codes = {run_id: text for run_id, name, text in details if name == CODE}
            for status, *run in self._values("runs", "status", *Solved._fields[1:]):
                if status == "ok":
                    yield Solved(codes.get(run[0]), *run)

    def other_versions(self) -> list[str]:
        versions = {version for (version,) in self._values("runs", "version")}
        return sorted(versions - {release.VERSION})

    def find(self, table: str, run_id: str, columns: list[str] | None = None) -> list[Any]:
        """A run's rows in a table."""
        for name, ids in self._parts[table].scan(["run_id"]):
            if run_id in (listed := ids["run_id"].to_pylist()):
                rows = self._parts[table].read(name, columns)
                return rows.slice(listed.index(run_id), listed.count(run_id)).to_pylist()
        return []

    @contextmanager
    def writing(self, config: str) -> Iterator[None]:
        """Be the folder's only writer, and make it a store if it is none."""
        self.folder.holds_results()
        with self.folder.locked():
            if not self.folder.holds_results():
                self.folder.write(FORMAT_FILE, json.dumps({"format": FORMAT}).encode())
            for parts in self._parts.values():
                parts.create()
            self.folder.write(CONFIG_FILE, config.encode())
            self.folder.write(MACHINE_FILE, json.dumps(_machine(), indent=1).encode())
            yield

    def clear(self, pending: Iterable[str]) -> None:
        """Remove the rows of runs that are about to be done again, and rows without a run."""
        recorded = self._ids("runs")
        again = recorded.intersection(pending)
        for table in reversed(TABLES):
            for name, rows in self._parts[table].scan(["run_id"]):
                ids = set(rows["run_id"].to_pylist())
                if unwanted := (ids & again) | (ids - recorded):
                    self._parts[table].drop(name, unwanted)

    def announce(self, planned: pa.Table) -> None:
        """Record the runs that are to be done, with any that earlier sweeps left undone."""
        if self.folder.exists(PLANNED_FILE):
            with suppress(pa.ArrowException):  # it only serves to count the missing runs
                earlier = pq.ParquetFile(self.folder.open(PLANNED_FILE)).read()
                known = self._ids("runs").union(planned["run_id"].to_pylist())
                left = pa.array(
                    [run not in known for run in earlier["run_id"].to_pylist()], pa.bool_()
                )
                planned = pa.concat_tables([earlier.filter(left), planned])
        self.folder.write(PLANNED_FILE, as_parquet(planned))

    def keep_best_known(self, values: Mapping[tuple[Any, ...], float]) -> None:
        """By case, as in `CASE_VALUES`. They replace those that were given earlier."""
        if values:
            kept = best_known_in(self.folder) | dict(values)
            table = table_of(CASE_VALUES, [*zip(*kept, strict=True), [*kept.values()]])
            self.folder.write(BEST_KNOWN_FILE, as_parquet(table))

    def append(self, tables: dict[str, pa.Table]) -> None:
        """Commit some runs: their rows of every table."""
        for table, parts in self._parts.items():
            if tables[table].num_rows:
                parts.append(tables[table])

    def _ids(self, table: str) -> set[str]:
        return {run_id for (run_id,) in self._values(table, "run_id")}

    def _values(self, table: str, *columns: str) -> Iterator[tuple[Any, ...]]:
        for _, rows in self._parts[table].scan(list(columns)):
            yield from zip(*(rows[column].to_pylist() for column in columns), strict=True)


def best_known_in(folder: Folder) -> dict[tuple[Any, ...], float]:
    if not folder.exists(BEST_KNOWN_FILE):
        return {}
    try:
        rows = pq.ParquetFile(folder.open(BEST_KNOWN_FILE)).read(CASE_VALUES.names).to_pylist()
    except (pa.ArrowException, OSError):
        raise InputError(
            f"{folder.name}/{BEST_KNOWN_FILE} is damaged: move it away, and give best_known= again"
        ) from None
    return {tuple(row.values())[:-1]: row["value"] for row in rows}


def _machine() -> dict[str, Any]:
    """Where the last command was given."""
    libraries = {name: getattr(sys.modules.get(name), "__version__", None) for name in _LIBRARIES}
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "cores": os.cpu_count(),
        "python": platform.python_version(),
        **{name: version for name, version in libraries.items() if version},
    }
