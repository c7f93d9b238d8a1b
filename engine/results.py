"""`Results`: the stored tables, and the analyses of them."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import polars as pl
import yaml

from locant.analysis import landscape, summaries
from locant.analysis.runs import labelled
from locant.instances.errors import InputError, unknown
from locant.store.folder import Folder
from locant.store.schema import CONFIG_FILE, PLANNED_FILE
from locant.store.stored_tables import StoredTables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from locant.analysis.statistics import Comparison


class Results(StoredTables):
    """One or more results folders as one study. A run that is in several counts once.

    `load` and `sweep` return one. The tables are scanned anew whenever they are asked for. The
    analyses all see the runs that were there when the first was asked for.

    Example:
        >>> results = locant.load("study")
        >>> results.summary(by="method").sort("method")["method"].to_list()
        ['alt', 'lss']
        >>> results.report()
        'study/report.html'
    """

    def summary(self, by: Literal["case", "method"] = "case") -> pl.DataFrame:
        """Costs, gaps, hits, times and lost runs.

        Args:
            by: `"case"` gives a row for each case and method, and `"method"` one for each method.
        """
        if by not in ("case", "method"):
            raise unknown("summary", by, ["case", "method"])
        cases = summaries.by_case(self._labelled)
        return cases if by == "case" else summaries.by_method(cases)

    def compare(self) -> "Comparison":
        """Which method wins: `ranks`, `pairs` with their tests, `friedman` and `cautions`."""
        from locant.analysis.statistics import compare

        return compare(self._labelled)

    def landscape(self) -> landscape.Landscape:
        """How local minima lie to the optima, for cases with 12 or more single starts of `lss`."""
        return landscape.landscape(self._labelled, self.solutions)

    def sites(self) -> pl.DataFrame:
        """How often each site is chosen."""
        return landscape.site_frequencies(self._labelled, self.solutions)

    def alternatives(self, count: int = 5) -> pl.DataFrame:
        """The best distinct sets of sites of each case.

        Args:
            count: How many for a case.
        """
        return landscape.best_distinct(self._labelled, self.solutions, count)

    def plot(self, kind: str, case: str | None = None, target: float = 0.1) -> "Figure | None":
        """A Matplotlib figure, or None if the runs have nothing for it.

        Args:
            kind: `convergence`, `time_to_target`, `profile`, `gaps`, `cost_against_p`, `trade_off`,
                `landscape` or `map`.
            case: A name from the summary's column `case`. By default all.
            target: The gap in percent, for `time_to_target`.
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
            "cost_against_p": lambda: plots.cost_against_p(runs, self.curves, self.solutions),
            "trade_off": lambda: plots.trade_off(runs, self._with_flows),
            "landscape": lambda: plots.intersections(landscape.landscape(runs, self.solutions)),
            "map": lambda: best_map(runs, self._with_flows),
        }
        if kind not in makers:
            raise unknown("plot", kind, makers)
        with self._explaining("the results cannot be read"):
            return makers[kind]()

    def report(self, export: bool = False) -> str:
        """Write report.html into the first folder, and return its name.

        Args:
            export: Whether to write each table and plot too, in three formats, into report/ there.
        """
        from locant.analysis.report import write_report

        if self._labelled.is_empty():
            raise InputError(f"{self._folders[0].name} holds no runs yet")
        return write_report(self, self._folders, export)

    @property
    def _with_flows(self) -> pl.LazyFrame:
        shares = self.flows.group_by("run_id").agg("point", "center", "share")
        return self.solutions.join(shares, "run_id", how="left")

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


def load(out: str | os.PathLike[str], *more: str | os.PathLike[str]) -> Results:
    """Open the results that `solve` or `sweep` wrote, or is writing.

    Args:
        out: A results folder: a path, or a URI such as `s3://bucket/study`.
        more: Other folders, to be read with it as one study.

    Example:
        >>> locant.load("study").query("SELECT COUNT(*) FROM runs WHERE p = 3").item()
        2
    """
    return Results(out, *more)


def _paper(folder: Folder) -> list[Any]:
    """The published figures of the folder's experiment: the last key of its config."""
    text = folder.read(CONFIG_FILE).decode("utf-8", "replace") if folder.exists(CONFIG_FILE) else ""
    try:
        return yaml.safe_load(text.partition("\npaper:")[2]) or []
    except yaml.YAMLError:
        raise InputError(f"{folder.name}/{CONFIG_FILE} cannot be read") from None
