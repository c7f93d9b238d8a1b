"""Reading results with Polars."""

import os

import polars as pl

from locant.instances.errors import InputError
from locant.store.folder import folder_at
from locant.store.parts import Parts
from locant.store.schema import TABLES


class Results:
    """The tables of a results folder. Each is scanned anew whenever it is asked for."""

    def __init__(self, out: str | os.PathLike[str]) -> None:
        self._folder = folder_at(out)
        if not self._folder.holds_results():
            cause = "holds no results" if self._folder.exists("") else "is not a folder"
            raise InputError(f"{self._folder.name} {cause}")

    def __repr__(self) -> str:
        return f"Results({self._folder.name!r})"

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

    def query(self, sql: str) -> pl.DataFrame:
        """Polars SQL over the tables."""
        try:
            tables = pl.SQLContext({table: self._scan(table) for table in TABLES})
            return tables.execute(sql).collect()
        except (pl.exceptions.PolarsError, OSError) as error:
            self._name_damage()
            cause = str(error).split("\n\n")[0].strip()
            raise InputError(f"the query fails: {cause}") from None

    def _scan(self, table: str) -> pl.LazyFrame:
        paths = [self._folder.path(name) for name in self._folder.parts(table)]
        if not paths:
            return pl.DataFrame(TABLES[table].empty_table()).lazy()
        if self._folder.filesystem is not None:
            from pyarrow import dataset

            parts = dataset.dataset(paths, TABLES[table], filesystem=self._folder.filesystem)
            return pl.scan_pyarrow_dataset(parts)
        return pl.scan_parquet(paths, glob=False, hive_partitioning=False)

    def _name_damage(self) -> None:
        for table in TABLES:
            for _ in Parts(self._folder, table).scan(["run_id"]):
                pass


def load(out: str | os.PathLike[str]) -> Results:
    """Open the results that `solve` or `sweep` wrote, or is writing, to `out`."""
    return Results(out)
