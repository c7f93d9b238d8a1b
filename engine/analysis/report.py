"""One self-contained HTML page about a study, and its tables and plots as files."""

from collections.abc import Iterator
from html import escape
from itertools import product
from typing import Literal, Protocol

import polars as pl

from locant.analysis import summaries
from locant.analysis.html_parts import html_picture, html_table
from locant.analysis.landscape import Landscape
from locant.analysis.paper_table import PaperTable
from locant.analysis.scenarios import scenario_sections, scenarios_of
from locant.analysis.set_up import set_up
from locant.analysis.statistics import Comparison
from locant.analysis.stored_answers import StoredAnswers
from locant.export.markup import html_text, whole_page
from locant.export.pictures import Picture
from locant.store.folder import Folder
from locant.store.sweeps import Sweep

MOST_SITE_CASES = 10
PLOTS = {
    "anytime": "The mean gap over all cases, from the time at which every run has a solution.",
    "critical_difference": "Mean ranks. A bar joins methods that Nemenyi's test cannot tell apart.",
    "convergence": "The median gap over time, and the middle half of the runs.",
    "time_to_target": "How soon the runs come close to the reference.",
    "profile": "A higher curve is within a given distance of the best method in more cases.",
    "gaps": "The quartiles and the range of each method's gaps.",
    "cost_against_p": "What each further center saves. A peak of the mean silhouette suggests a p.",
    "trade_off": "How the best cost follows a radius, a limit or a price.",
    "landscape": "What random local minima have in common.",
    "map": "The best solution of one case.",
}
_CURVES = ("cost_against_p", "trade_off")


class Findings(Protocol):
    """What a report needs of `Results`."""

    @property
    def _labelled(self) -> pl.DataFrame: ...
    @property
    def _answers(self) -> StoredAnswers: ...
    @property
    def _edits(self) -> list[str]: ...
    def _of_sweeps(self) -> list[Sweep]: ...
    def summary(self, by: Literal["case", "method"] = ...) -> pl.DataFrame: ...
    def compare(self) -> Comparison: ...
    def landscape(self) -> Landscape: ...
    def sites(self) -> pl.DataFrame: ...
    def alternatives(self) -> pl.DataFrame: ...
    def plot(self, kind: str) -> Picture | None: ...


def write_report(results: Findings, folders: list[Folder], export: bool) -> str:
    """Into the first folder. Returns the page's name."""
    figures = {kind: figure for kind in PLOTS if (figure := results.plot(kind)) is not None}
    title = f"locant: {', '.join(folder.name for folder in folders)}"
    body = "\n".join(_sections(results, figures))
    folders[0].write("report.html", whole_page(title, body))
    if export:
        _export(results, folders[0], figures)
    return f"{folders[0].name.rstrip('/')}/report.html"


def _sections(results: Findings, figures: dict[str, Picture]) -> Iterator[str]:
    runs = results._labelled
    counts = runs.group_by("status", maintain_order=True).len().sort("len", descending=True).rows()
    yield html_text(
        f"{runs.height:,} run{'s' * (runs.height != 1)}: "
        + ", ".join(f"{count:,} {status}" for status, count in counts)
        + "."
    )
    yield from map(_caution, results._edits)
    if (scenarios := scenarios_of(runs)) is not None:
        curves = [html_picture(figures[kind], PLOTS[kind]) for kind in _CURVES if kind in figures]
        yield from scenario_sections(scenarios, results._answers, curves)
        figures = {kind: own for kind, own in figures.items() if kind not in (*_CURVES, "map")}
    yield "<h2>Methods</h2>"
    yield html_text(
        "Gaps are to the published value where there is one, and otherwise to the best found. "
        "A hit is a run that reaches it. Click a title to sort."
    )
    yield html_table(results.summary(by="method"))
    yield from _statistics(results)
    for kind, figure in figures.items():
        yield f"<h2>{kind.replace('_', ' ').capitalize()}</h2>{html_text(PLOTS[kind])}"
        yield html_picture(figure, PLOTS[kind])
        if kind == "landscape":
            yield html_text(
                "The distance is the share of a minimum's centers that are not in the "
                "nearest known optimum."
            )
            yield html_table(results.landscape().cases)
    yield "<h2>Cases</h2>" + html_table(results.summary())
    yield from _sites(results)
    failures = runs.filter(pl.col("error").is_not_null()).group_by(
        "case", "method", "status", "error", maintain_order=True
    )
    if (failed := failures.len("runs")).height:
        yield "<h2>Runs without a solution</h2>" + html_table(
            failed.with_columns(pl.col("error").str.head(300))
        )
    yield from set_up(runs, results._of_sweeps())


def _statistics(results: Findings) -> Iterator[str]:
    comparison = results.compare()
    yield "<h2>Statistics</h2>"
    yield from (_caution(text) for text in comparison.cautions if text not in results._edits)
    if comparison.pairs.height:
        friedman = (
            "" if comparison.friedman is None else f" Friedman's p is {comparison.friedman:.3g}."
        )
        yield html_text(f"Mean ranks, and mean gaps with 95% intervals over the cases.{friedman}")
        yield html_table(comparison.ranks)
        yield html_text(
            "Wilcoxon's paired test over the cases, with Holm's correction. The lead "
            "is in points of gap."
        )
        yield html_table(comparison.pairs)


def _caution(text: str) -> str:
    return f'<p class="caution">{escape(text)}</p>'


def _sites(results: Findings) -> Iterator[str]:
    if results._labelled["case"].n_unique() > MOST_SITE_CASES:
        return
    distinct = results.alternatives()
    if distinct.height > distinct["case"].n_unique():
        yield "<h2>Sites</h2>" + html_text(
            "The best distinct solutions, and how many of their sites the first lacks."
        )
        yield html_table(distinct.drop("sites"))
        yield html_text(
            "The share of the solutions that open each of the commonest sites, counted from 0."
        )
        yield html_table(results.sites().group_by("case", maintain_order=True).head(30))


def _export(results: Findings, folder: Folder, figures: dict[str, Picture]) -> None:
    comparison = results.compare()
    frames = {"cases": results.summary(), "methods": results.summary(by="method")}
    for name, frame in (frames | {"ranks": comparison.ranks, "pairs": comparison.pairs}).items():
        for suffix, write in (
            ("csv", summaries.as_csv),
            ("md", summaries.as_markdown),
            ("tex", summaries.as_latex),
        ):
            folder.write(f"report/{name}.{suffix}", write(frame).encode())
    if table := PaperTable.of(results._labelled):
        folder.write("report/table.tex", table.as_latex().encode())
        folder.write("report/table.md", table.as_markdown().encode())
        folder.write("report/table.csv", summaries.as_csv(table.frame).encode())
    for kind, form in product(PLOTS, ("png", "svg", "pdf")):
        if kind in figures:
            folder.write(f"report/{kind}.{form}", figures[kind].content(form, 200))
        else:  # that of an earlier export would disagree with the tables
            folder.delete(f"report/{kind}.{form}")
