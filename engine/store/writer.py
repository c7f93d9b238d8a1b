"""Writing a study: what is done already, and committing what finishes."""

import json
import os
import platform
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

import locant.version as release
from locant.store.folder import Folder
from locant.store.parts import Parts, as_parquet
from locant.store.schema import CONFIG_FILE, FORMAT, FORMAT_FILE, MACHINE_FILE, PLANNED_FILE, TABLES

_LIBRARIES = ("locant", "numpy", "numba", "pyarrow", "hydra")
_SPLIT = '"split": true'  # among a run's inputs


class Store:
    """Made on a folder, it only reads. `writing` allows the rest."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._parts = {table: Parts(folder, table) for table in TABLES}

    def done(self) -> set[str]:
        """The runs that need not be run again: all that are whole, and did not fail."""
        if not self.folder.holds_results():
            return set()
        whole = self._ids("traces") & self._ids("solutions")
        split = (run for run, keys in self._values("runs", "run_id", "inputs") if _SPLIT in keys)
        whole -= set(split) - self._ids("flows")
        return {
            run_id
            for run_id, status in self._values("runs", "run_id", "status")
            if status == "infeasible" or (status == "ok" and run_id in whole)
        }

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
