"""Reading results with Polars."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import polars as pl
import yaml

from locant.analysis import landscape, tables
from locant.analysis.runs import labelled
from locant.instances.errors import InputError, unknown
from locant.store.folder import Folder, folder_at
from locant.store.parts import Parts
from locant.store.schema import CONFIG_FILE, PLANNED_FILE, TABLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from locant.analysis.statistics import Comparison


class Results:
    """One or more results folders as one study. A run that is in several counts once.

    The tables are scanned anew whenever they are asked for. The analyses all see the runs that were
    there when the first was asked for.
    """

    def __init__(self, *outs: str | os.PathLike[str]) -> None:
        self._folders = [folder_at(out) for out in outs]
        for folder in self._folders:
            if not folder.holds_results():
                cause = "holds no results" if folder.exists("") else "is not a folder"
                raise InputError(f"{folder.name} {cause}")

    def __repr__(self) -> str:
        return f"Results({', '.join(repr(folder.name) for folder in self._folders)})"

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
        with self._explaining("the query fails"):
            return (
                pl.SQLContext({table: self._scan(table) for table in TABLES}).execute(sql).collect()
            )

    def summary(self, by: Literal["case", "method"] = "case") -> pl.DataFrame:
        """Costs, gaps, hits, times and lost runs: for each case and method, or for each method."""
        if by not in ("case", "method"):
            raise unknown("summary", by, ["case", "method"])
        cases = tables.by_case(self._labelled)
        return cases if by == "case" else tables.by_method(cases)

    def compare(self) -> "Comparison":
        """Ranks, paired tests and intervals."""
        from locant.analysis.statistics import compare

        return compare(self._labelled)

    def landscape(self) -> landscape.Landscape:
        """How local minima lie to the optima, for cases with 12 or more single starts of `lss`."""
        return landscape.landscape(self._labelled, self.solutions)

    def sites(self) -> pl.DataFrame:
        """How often each site is chosen."""
        return landscape.site_frequencies(self._labelled, self.solutions)

    def alternatives(self, count: int = 5) -> pl.DataFrame:
        """The best few distinct sets of sites of each case."""
        return landscape.best_distinct(self._labelled, self.solutions, count)

    def plot(self, kind: str, case: str | None = None, target: float = 0.1) -> "Figure | None":
        """A Matplotlib figure of all cases or of one; None if the runs have nothing for it.

        `target` is the gap in percent for `time_to_target`.
        """
        from locant.analysis import plots
        from locant.analysis.solution_map import best_map

        runs = self._labelled if case is None else self._labelled.filter(case=case)
        if case is not None and runs.is_empty():
            raise unknown("case", case, self._labelled["case"].unique(maintain_order=True))
        makers = {
            "convergence": lambda: plots.convergence(runs, self.traces),
            "time_to_target": lambda: plots.time_to_target(runs, self.traces, target),
            "profile": lambda: plots.performance_profile(runs),
            "gaps": lambda: plots.gap_distributions(runs),
            "cost_against_p": lambda: plots.cost_against_p(runs, self.curves),
            "landscape": lambda: plots.intersections(landscape.landscape(runs, self.solutions)),
            "map": lambda: best_map(runs, self.solutions),
        }
        if kind not in makers:
            raise unknown("plot", kind, makers)
        with self._explaining("the results cannot be read"):
            return makers[kind]()

    def report(self, export: bool = False) -> str:
        """Write report.html into the first folder, and return its name.

        `export` also writes each table and plot, in three formats, into report/ there.
        """
        from locant.analysis.report import write_report

        if self._labelled.is_empty():
            raise InputError(f"{self._folders[0].name} holds no runs yet")
        return write_report(self, self._folders, export)

    @cached_property
    def _labelled(self) -> pl.DataFrame:
        """With a row for each run that was planned and has not finished."""
        with self._explaining("the results cannot be read"):
            runs = self.runs.collect()
            for folder in (folder for folder in self._folders if folder.exists(PLANNED_FILE)):
                missing = pl.read_parquet(folder.read(PLANNED_FILE)).join(
                    runs, "run_id", how="anti"
                )
                runs = pl.concat(
                    [runs, missing.with_columns(status=pl.lit("missing"))], how="diagonal"
                )
        return labelled(runs, [entry for folder in self._folders for entry in _paper(folder)])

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


def load(out: str | os.PathLike[str], *more: str | os.PathLike[str]) -> Results:
    """Open the results that `solve` or `sweep` wrote, or is writing, to one folder or several."""
    return Results(out, *more)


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


def _paper(folder: Folder) -> list[Any]:
    """The published figures of the folder's experiment: the last key of its config."""
    text = folder.read(CONFIG_FILE).decode("utf-8", "replace") if folder.exists(CONFIG_FILE) else ""
    try:
        return yaml.safe_load(text.partition("\npaper:")[2]) or []
    except yaml.YAMLError:
        raise InputError(f"{folder.name}/{CONFIG_FILE} cannot be read") from None
