"""Reading the stored tables with Polars."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from locant.instances.errors import InputError
from locant.store import versions
from locant.store.columns import with_best_known, with_conditions, with_details, with_settings
from locant.store.folder import Folder, Result, TidyingError, when_tidy
from locant.store.opening import folder_at
from locant.store.parts import Parts
from locant.store.schema import PLANNED, PLANNED_FILE, TABLES
from locant.store.sweeps import Sweep, sweeps_in
from locant.store.writer import best_known_in

_NO_CODE = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/""", re.DOTALL)
# At the start of a statement, or after its common table expressions.
_CHANGE = re.compile(
    r"(?:(?:^|;)[\s(]*|\)\s*(?=(?:delete\s+from|insert\s+into|update\s+\w+\s+set)\b))"
    r"(delete|update|insert|merge|truncate|drop|alter|create|replace|copy)\b",
    re.IGNORECASE,
)


class StoredTables:
    """The tables of one or more results folders. A run that is in several counts once."""

    def __init__(self, *outs: str | os.PathLike[str]) -> None:
        self._folders = [folder_at(out) for out in outs]
        self._best_known: dict[Any, float] = {}  # beside those that the folders hold
        self._only: list[str] | None = None  # the ids of the runs that are seen, if not all
        for folder in self._folders:
            if not folder.holds_results():
                cause = "holds no results" if folder.exists("") else "is not a folder"
                raise InputError(f"{folder.name} {cause}")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(repr(folder.name) for folder in self._folders)})"

    @property
    def runs(self) -> pl.LazyFrame:
        """One row a finished run, with its `case`, its `method`, each setting and each record."""
        with self._explaining("the results cannot be read"):
            runs = with_conditions(with_settings(self._valued_runs), self.conditions)
            return with_details(self._with_names(runs), self._scan("details"))

    @property
    def traces(self) -> pl.LazyFrame:
        """One row an improvement."""
        return self._scan("traces")

    @property
    def progress(self) -> pl.LazyFrame:
        """One row for each iteration that improved a run's best cost."""
        return self._scan("progress")

    @property
    def solutions(self) -> pl.LazyFrame:
        """One row a run that has a solution."""
        return self._scan("solutions")

    @property
    def curves(self) -> pl.LazyFrame:
        """Cost against p: one row for each other value of p that a run solved on its way."""
        return self._scan("curves")

    @property
    def flows(self) -> pl.LazyFrame:
        """For runs with `split`: one row for each share of a point."""
        return self._scan("flows")

    @property
    def logs(self) -> pl.LazyFrame:
        """One row a run that has printed something, or has failed with a traceback."""
        return self._scan("logs")

    @property
    def operators(self) -> pl.LazyFrame:
        """One row for each operator that a run of `auto` or `exact` has called."""
        return self._scan("operators")

    @property
    def conditions(self) -> pl.LazyFrame:
        """One row a run: when it started, its peak memory, and its machine. `runs` has them too."""
        return self._scan("conditions")

    def query(self, sql: str) -> pl.DataFrame:
        """Run a query on `runs`, `traces`, `solutions` and the other tables.

        Args:
            sql: In Polars' SQL. It only reads, so `DELETE` and the like are refused.
        """
        if change := _CHANGE.search(_NO_CODE.sub(" ", sql)):
            raise InputError(
                f"a query only reads, so {change[1].upper()} would change nothing. `locant rm` "
                "takes runs out, and `locant query --output` writes a result to a file"
            )
        with self._explaining("the query fails"):
            named = (table for table in TABLES if table in sql.lower())
            tables = {table: self.runs if table == "runs" else self._scan(table) for table in named}
            return pl.SQLContext(tables).execute(sql).collect()

    def _with_names(self, runs: pl.LazyFrame) -> pl.LazyFrame:
        """The analyses know what a case and a method are called."""
        return runs

    @property
    def _bare_runs(self) -> pl.LazyFrame:
        """With no column whose name is the user's."""
        runs = with_conditions(self._valued_runs, self.conditions)
        return with_details(runs, self._scan("details"), records=False)

    @property
    def _planned(self) -> pl.LazyFrame:
        """The runs that sweeps have set out to do, finished or not."""
        found = self._of_each(lambda folder: versions.current(folder, PLANNED_FILE))
        frames = [pl.scan_parquet(content) for _, content in filter(None, found)]
        rows = pl.concat(frames) if frames else pl.DataFrame(PLANNED.empty_table()).lazy()
        return rows.unique("run_id", maintain_order=True) if len(frames) > 1 else rows

    def _of_sweeps(self, configs: bool = True) -> list[Sweep]:
        """Their records, the oldest first."""
        each = self._of_each(lambda folder: sweeps_in(folder, configs))
        found = {one.id: one for own in each for one in own}
        return [found[own] for own in sorted(found)]

    def _of_each(self, read: Callable[[Folder], Result]) -> list[Result]:
        """Of the folders and their shards, in the order in which their runs count."""
        return [one for folder in self._folders for one in folder.with_shards(read)]

    @property
    def _valued_runs(self) -> pl.LazyFrame:
        values = {k: v for own in self._of_each(best_known_in)[::-1] for k, v in own.items()}
        return with_best_known(self._scan("runs"), values | self._best_known)

    def _scan(self, table: str) -> pl.LazyFrame:
        def read(folder: Folder) -> tuple[pl.LazyFrame, pl.LazyFrame]:
            """Its runs' ids and the table. A shard may be gone by the time that a scan runs."""
            if folder not in self._folders:
                ids = _read(folder, "runs", ["run_id"])
                return ids, _read(folder, table).join(ids, "run_id", "semi", maintain_order="left")
            rows = _scan(folder, table)
            is_last = folder is self._folders[-1]
            return (rows if is_last else _scan(folder, "runs")).select("run_id"), rows

        ids, scans = zip(*when_tidy(lambda: self._of_each(read)), strict=True)
        rows = scans[0]
        if len(scans) > 1:
            owners, rows = (
                pl.concat(one.with_columns(_place=k) for k, one in enumerate(own))
                for own in (ids[:-1], scans)
            )
            first = owners.group_by("run_id").agg(_first=pl.col("_place").min())
            rows = rows.join(first, "run_id", how="left", maintain_order="left")
            is_first = pl.col("_first").is_null() | (pl.col("_place") <= pl.col("_first"))
            rows = rows.filter(is_first).drop("_place", "_first")
        return rows if self._only is None else rows.filter(pl.col("run_id").is_in(self._only))

    @contextmanager
    def _explaining(self, what: str) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, OSError) as error:
            for parts in (Parts.of(folder, table) for folder in self._folders for table in TABLES):
                for _ in parts.scan():  # this names a damaged part
                    pass
            if isinstance(error, FileNotFoundError):
                raise TidyingError(self._folders[0].name) from None
            cause = " ".join(str(error).split("\n\n")[0].split())
            raise InputError(f"{what}: {cause}") from None


def _read(folder: Folder, table: str, columns: list[str] | None = None) -> pl.LazyFrame:
    return pl.DataFrame(Parts.of(folder, table).columns(*columns or TABLES[table].names)).lazy()


def _scan(folder: Folder, table: str) -> pl.LazyFrame:
    parts = Parts.of(folder, table)
    paths = [folder.path(name) for name in parts.names]
    if not paths:
        rows = pl.DataFrame(TABLES[table].empty_table()).lazy()
    elif folder.filesystem is None:
        rows = pl.scan_parquet(paths, glob=False, hive_partitioning=False)
    else:
        from pyarrow import dataset

        files = dataset.dataset(paths, TABLES[table], filesystem=folder.filesystem)
        rows = pl.scan_pyarrow_dataset(files)
    for recent in map(pl.DataFrame, parts.recent):
        ids = recent["run_id"].implode()
        known = rows.select("run_id").filter(pl.col("run_id").is_in(ids))
        rows = pl.concat([rows, recent.lazy().join(known, "run_id", "anti", maintain_order="left")])
    return rows
