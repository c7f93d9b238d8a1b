"""Reading the stored tables with Polars."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from locant.instances.errors import InputError
from locant.store.columns import with_best_known, with_details, with_settings
from locant.store.folder import Folder
from locant.store.opening import folder_at
from locant.store.parts import Parts
from locant.store.schema import TABLES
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
        """One row a finished run, with a column for each setting and each recorded figure."""
        with self._explaining("the results cannot be read"):
            return with_details(with_settings(self._valued_runs), self._scan("details"))

    @property
    def traces(self) -> pl.LazyFrame:
        """One row an improvement."""
        return self._scan("traces")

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

    def query(self, sql: str) -> pl.DataFrame:
        """Run a query on `runs`, `traces`, `solutions`, `curves`, `flows`, `logs` and `operators`.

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

    @property
    def _bare_runs(self) -> pl.LazyFrame:
        """With no column whose name is the user's."""
        return with_details(self._valued_runs, self._scan("details"), records=False)

    @property
    def _valued_runs(self) -> pl.LazyFrame:
        values = {k: v for folder in self._folders[::-1] for k, v in best_known_in(folder).items()}
        return with_best_known(self._scan("runs"), values | self._best_known)

    def _scan(self, table: str) -> pl.LazyFrame:
        first, *others = self._folders
        scans = [_scan(first, table)]
        for place, folder in enumerate(others, 1):
            seen = pl.concat(_scan(one, "runs").select("run_id") for one in self._folders[:place])
            scans.append(_scan(folder, table).join(seen, "run_id", how="anti"))
        rows = pl.concat(scans) if others else scans[0]
        return rows if self._only is None else rows.filter(pl.col("run_id").is_in(self._only))

    @contextmanager
    def _explaining(self, what: str) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, OSError) as error:
            for parts in (Parts.of(folder, table) for folder in self._folders for table in TABLES):
                for _ in parts.scan():  # this names a damaged part
                    pass
            cause = " ".join(str(error).split("\n\n")[0].split())
            raise InputError(f"{what}: {cause}") from None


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
