"""`Results`: the stored tables, and the analyses of them."""

import copy
import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import polars as pl
import yaml

from locant.analysis import landscape, summaries
from locant.analysis.names import Names
from locant.analysis.runs import KIND, kinds_of, labelled
from locant.analysis.selection import one_run, selected
from locant.instances.errors import InputError, unknown
from locant.store import versions
from locant.store.columns import CASE, GIVEN_P
from locant.store.folder import Folder
from locant.store.schema import CONFIG_FILE
from locant.store.stored_tables import StoredTables

if TYPE_CHECKING:
    from locant.analysis.reproduction_sections import Reproduction
    from locant.analysis.statistics import Comparison
    from locant.analysis.stored_answers import StoredAnswers
    from locant.export.pictures import Picture
    from locant.solvers.core.solution import Solution

MOST_SHOWN = 10  # methods, in a notebook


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

    def select(
        self,
        method: str | Sequence[str] | None = None,
        case: str | Sequence[str] | None = None,
        keys: Mapping[str, Any] | None = None,
    ) -> "Results":
        """Only some of the runs, for every table, plot and report. Names and gaps stay as they are.

        Args:
            method: Names of methods or of solvers, or patterns such as `"ga_*"`. By default all.
            case: Names of cases or of instances, or patterns such as `"pmed*"`. By default all.
            keys: Any others that `locant rm` takes, such as `{"p": [3, 4], "status": "ok"}`.
        """
        named = {"method": method, "case": case}
        wanted = {k: [v] if isinstance(v, str) else v for k, v in named.items() if v is not None}
        runs, part = selected(self._labelled, {**(keys or {}), **wanted}), copy.copy(self)
        if runs.is_empty():
            raise InputError(
                "no run has all of these values"
                if keys
                else "none of these methods has a run of these cases"
            )
        part._only, vars(part)["_labelled"] = runs["run_id"].to_list(), runs
        vars(part).pop("_edits", None)
        return part

    def solution(self, run_id: str | None = None) -> "Solution":
        """A stored run as a `Solution`, which predicts, draws and gives frames.

        Its input is read again. If that is gone or has changed, centers that are plain coordinates
        can still predict.

        Args:
            run_id: Or its first letters. If the runs are of one case, by default the best.

        Example:
            >>> locant.load("study").select(keys={"p": 3}).solution().predict([[0, 0]]).shape
            (1,)
        """
        from locant.analysis.silhouettes import best_of_cases
        from locant.analysis.stored_solutions import solution_of

        with self._explaining("the results cannot be read"):
            if run_id is None and (best := best_of_cases(self._labelled)).height != 1:
                raise InputError(f"{best.height:,} cases have a solution: give a run's id")
            run = one_run(self._labelled.lazy(), best["run_id"][0] if run_id is None else run_id)
            return solution_of(run, self._answers, self.curves)

    def silhouettes(self) -> pl.DataFrame:
        """The mean silhouette of each case's best solution, as `Solution.silhouette` gives it.

        It is null for one cluster, and where the input is gone or has changed.
        """
        from locant.analysis.silhouettes import best_of_cases, silhouettes

        with self._explaining("the results cannot be read"):
            return silhouettes(best_of_cases(self._labelled), self._answers)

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

        found = compare(self._labelled)
        found.cautions[:0] = self._edits
        return found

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

    def plot(self, kind: str, case: str | None = None, target: float = 0.1) -> "Picture | None":
        """A Matplotlib figure, or None if the runs have nothing for it.

        Args:
            kind: `anytime`, `critical_difference`, `convergence`, `progress`, `time_to_target`,
                `profile`, `gaps`, `cost_against_p`, `trade_off`, `landscape` or `map`.
            case: A name from the summary's column `case`. By default all.
            target: The gap in percent, for `time_to_target`.
        """
        from locant.analysis import plots
        from locant.analysis.anytime import anytime
        from locant.analysis.rank_diagram import rank_diagram
        from locant.analysis.solution_map import best_map

        runs = self._labelled if case is None else self._labelled.filter(case=case)
        if case is not None and runs.is_empty():
            raise unknown("case", case, self._labelled["case"].unique(maintain_order=True))
        makers = {
            "anytime": lambda: anytime(runs, self.traces),
            "critical_difference": lambda: rank_diagram(runs),
            "convergence": lambda: plots.convergence(runs, self.traces),
            "progress": lambda: plots.progress(runs, self.progress),
            "time_to_target": lambda: plots.time_to_target(runs, self.traces, target),
            "profile": lambda: plots.performance_profile(runs),
            "gaps": lambda: plots.gap_distributions(runs),
            "cost_against_p": lambda: plots.cost_against_p(runs, self.curves, self._answers),
            "trade_off": lambda: plots.trade_off(runs, self._answers),
            "landscape": lambda: plots.intersections(
                landscape.landscape(runs, self.solutions), runs
            ),
            "map": lambda: best_map(runs, self._answers),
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

    def _repr_html_(self) -> str:
        from locant.analysis.html_parts import html_table
        from locant.export.markup import html_text

        # A copy, since being shown must not decide which runs the analyses see.
        runs = copy.copy(self)._labelled
        methods = summaries.by_method(summaries.by_case(runs))
        counts = (
            f"{runs.height:,} runs, {runs['case'].n_unique():,} cases, {methods.height:,} methods"
        )
        best = f"; the first {MOST_SHOWN}" * (methods.height > MOST_SHOWN)
        told = [f"{self!r}: {counts}{best}", *summaries.remarks_on(methods)]
        return "".join(map(html_text, told)) + html_table(methods.head(MOST_SHOWN))

    @property
    def _answers(self) -> "StoredAnswers":
        from locant.analysis.stored_answers import StoredAnswers

        shares = self.flows.group_by("run_id").agg("point", "center", "share")
        return StoredAnswers(self.solutions.join(shares, "run_id", how="left"), self._folders)

    @cached_property
    def _edits(self) -> list[str]:
        """What has become of the inputs, and which shards are lacking."""
        from locant.analysis.edited import edited_inputs
        from locant.analysis.shares import lacking_shares

        edits = edited_inputs(self._labelled.lazy(), self._answers, self._folders)
        return edits + lacking_shares(self._of_sweeps(configs=False))

    @cached_property
    def _names(self) -> Names:
        return Names(self._folders)

    @cached_property
    def _labelled(self) -> pl.DataFrame:
        with self._explaining("the results cannot be read"):
            runs = self._with_waiting(self._bare_runs.collect().lazy()).collect()
            return labelled(runs, self._paper, self._names, self.traces)

    def _with_names(self, runs: pl.LazyFrame) -> pl.LazyFrame:
        """The whole study decides them: the runs that were planned too, and those not selected."""
        whole = copy.copy(self)
        whole._only = None
        study = whole._with_waiting(whole._bare_runs).with_columns(GIVEN_P)
        try:
            kinds = kinds_of(study, names=self._names)
        except InputError:  # a report says what is wrong with the user's names
            kinds = kinds_of(study)
        named = study.join(kinds.lazy(), KIND, nulls_equal=True).select("run_id", "case", "method")
        return runs.join(named, "run_id", how="left", maintain_order="left")

    @property
    def _paper(self) -> list[Any]:
        entries = {repr(entry): entry for own in self._of_each(paper_of) for entry in own}
        return [*entries.values()]

    @property
    def _reproduction(self) -> "Reproduction | None":
        from locant.analysis.reproduction_sections import Reproduction

        if not (paper := self._paper):
            return None
        with self._explaining("the results cannot be read"):
            return Reproduction(paper, self._labelled, self.runs, self.progress)

    def _with_waiting(self, runs: pl.LazyFrame) -> pl.LazyFrame:
        """With a row for each run that was planned and has not finished."""
        missing = self._planned.join(runs, "run_id", how="anti", maintain_order="left")
        # It would be made by the code that its solver last had.
        latest = runs.drop_nulls("code").group_by("solver").agg(pl.col("code").last())
        missing = missing.join(latest, "solver", how="left", maintain_order="left")
        return pl.concat([runs, missing.with_columns(status=pl.lit("missing"))], how="diagonal")


def load(
    out: str | os.PathLike[str],
    *more: str | os.PathLike[str],
    best_known: str | os.PathLike[str] | None = None,
    names: str | os.PathLike[str] | Mapping[str, str] | None = None,
) -> Results:
    """Open the results that `solve` or `sweep` wrote, or is writing.

    Args:
        out: A results folder: a path, or a URI such as `s3://bucket/study`.
        more: Other folders, to be read with it as one study.
        best_known: A table of values to measure gaps from, with the columns `instance`, `p` and
            `value`. The folders do not change.
        names: What to call methods and instances, such as `{"lss starts=1": "LSS"}`, or a YAML file
            of that. They come before those of a folder's `names.yaml`.

    Example:
        >>> locant.load("study").query("SELECT COUNT(*) FROM runs WHERE p = 3").item()
        2
    """
    results = Results(out, *more)
    if names is not None:
        vars(results)["_names"] = Names(results._folders, names)
    if best_known is not None:
        from locant.plan.best_known import best_known_of

        cases: dict[Any, list[dict[str, Any]]] = {}
        kinds = results._bare_runs.select(*CASE[:-1], GIVEN_P, "instance", "inputs")
        for *case, name, inputs in kinds.unique(maintain_order=True).collect().rows():
            keys = dict(zip(("instance", "problem", "metric", "p"), (name, *case[1:]), strict=True))
            cases.setdefault(tuple(case), []).append(keys | json.loads(inputs))
        results._best_known = best_known_of(best_known, cases)
    return results


def paper_of(folder: Folder) -> list[Any]:
    """The published figures of the folder's experiment: the last key of its config."""
    text = versions.text_of(folder, CONFIG_FILE)
    try:
        return yaml.safe_load(text.partition("\npaper:")[2]) or []
    except yaml.YAMLError:
        raise InputError(f"{folder.name}/{CONFIG_FILE} cannot be read") from None
