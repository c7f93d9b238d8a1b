"""Reading the stored tables with Polars."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from locant.instances.errors import InputError
from locant.store.folder import Folder
from locant.store.opening import folder_at
from locant.store.parts import Parts
from locant.store.schema import TABLES


class StoredTables:
    """The tables of one or more results folders. A run that is in several counts once."""

    def __init__(self, *outs: str | os.PathLike[str]) -> None:
        self._folders = [folder_at(out) for out in outs]
        for folder in self._folders:
            if not folder.holds_results():
                cause = "holds no results" if folder.exists("") else "is not a folder"
                raise InputError(f"{folder.name} {cause}")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(repr(folder.name) for folder in self._folders)})"

    @property
    def runs(self) -> pl.LazyFrame:
        """One row a finished run."""
        return self._scan("runs")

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

    def query(self, sql: str) -> pl.DataFrame:
        """Run a query on `runs`, `traces`, `solutions`, `curves` and `flows`.

        Args:
            sql: In Polars' SQL.
        """
        with self._explaining("the query fails"):
            return (
                pl.SQLContext({table: self._scan(table) for table in TABLES}).execute(sql).collect()
            )

    def _scan(self, table: str) -> pl.LazyFrame:
        first, *others = self._folders
        scans, seen = [_scan(first, table)], _scan(first, "runs").select("run_id")
        for folder in others:
            scans.append(_scan(folder, table).join(seen, "run_id", how="anti"))
            seen = pl.concat([seen, _scan(folder, "runs").select("run_id")])
        return pl.concat(scans) if others else scans[0]

    @contextmanager
    def _explaining(self, what: str) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, OSError) as error:
            for parts in (Parts(folder, table) for folder in self._folders for table in TABLES):
                for _ in parts.scan():  # this names a damaged part
                    pass
            cause = " ".join(str(error).split("\n\n")[0].split())
            raise InputError(f"{what}: {cause}") from None


def _scan(folder: Folder, table: str) -> pl.LazyFrame:
    paths = [folder.path(name) for name in folder.parts(table)]
    if not paths:
        return pl.DataFrame(TABLES[table].empty_table()).lazy()
    if folder.filesystem is None:
        return pl.scan_parquet(paths, glob=False, hive_partitioning=False)
    from pyarrow import dataset

    return pl.scan_pyarrow_dataset(
        dataset.dataset(paths, TABLES[table], filesystem=folder.filesystem)
    )
