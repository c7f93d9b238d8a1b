"""One self-contained HTML page about a study, and its tables and plots as files."""

import re
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Literal, Protocol

import polars as pl

from locant.analysis import summaries
from locant.analysis.html_parts import Table, html_picture, html_table
from locant.analysis.landscape import Landscape
from locant.analysis.paper_table import PaperTable
from locant.analysis.reproduction_sections import Reproduction
from locant.analysis.scenarios import scenario_sections, scenarios_of
from locant.analysis.set_up import set_up
from locant.analysis.statistics import Comparison
from locant.analysis.stored_answers import StoredAnswers
from locant.analysis.terms import terms_of
from locant.export.markup import html_text, whole_page
from locant.export.pictures import Picture
from locant.store.folder import Folder
from locant.store.sweeps import Sweep

MOST_SITE_CASES = 10
PLOTS = {
    "anytime": "The mean gap from when every run has a solution until the last has ended.",
    "critical_difference": "Mean ranks. A bar joins methods that no verdict above tells apart.",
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
_TABLES = ("scenarios", "shared_sites", "landscape_cases", "solutions", "sites", "failures")
_FORMS = {"md": summaries.as_markdown, "tex": summaries.as_latex}
_PICTURES = ("png", "svg", "pdf")
_OPTIONAL = re.compile(  # the files of an export that another may lack
    rf"({'|'.join(_TABLES)}|table|paper_table\d+)\.(csv|md|tex)|paper\.csv"
    rf"|({'|'.join(PLOTS)}|paper_figure\d+)\.({'|'.join(_PICTURES)})"
)
_MEANS = ("low", "high")  # a mean's interval takes many cases


class Findings(Protocol):
    """What a report needs of `Results`."""

    @property
    def _labelled(self) -> pl.DataFrame: ...
    @property
    def _answers(self) -> StoredAnswers: ...
    @property
    def _edits(self) -> list[str]: ...
    @property
    def _reproduction(self) -> Reproduction | None: ...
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
    paper = results._reproduction
    its_figures = paper.figures(results._answers) if paper else {}
    sections = [*_sections(results, figures, paper.sections(its_figures) if paper else ())]
    body = "\n".join(html_table(one.seen) if isinstance(one, Table) else one for one in sections)
    folders[0].write("report.html", whole_page(title, body))
    if export:
        figures |= {f"paper_figure{k}": own for k, own in enumerate(its_figures.values(), 1)}
        files = {"paper.csv": paper.as_csv()} if paper and paper.cells else {}
        tables = [one for one in sections if isinstance(one, Table)]
        _export(results, folders[0], tables, figures, files)
    return f"{folders[0].name.rstrip('/')}/report.html"


def _sections(
    results: Findings, figures: dict[str, Picture], of_paper: Iterable[str | Table]
) -> Iterator[str | Table]:
    runs = results._labelled
    counts = runs.group_by("status", maintain_order=True).len().sort("len", descending=True).rows()
    yield html_text(
        f"{runs.height:,} run{'s' * (runs.height != 1)}: "
        + ", ".join(f"{count:,} {status}" for status, count in counts)
        + "."
    )
    yield from map(_caution, results._edits)
    yield from of_paper
    if (scenarios := scenarios_of(runs)) is not None:
        curves = [html_picture(figures[kind], PLOTS[kind]) for kind in _CURVES if kind in figures]
        yield from scenario_sections(scenarios, results._answers, curves)
        figures = {kind: own for kind, own in figures.items() if kind not in (*_CURVES, "map")}
    yield "<h2>Methods</h2>"
    yield html_text(
        "Gaps are to the published value where there is one, and otherwise to the best found. "
        "A hit is a run that reaches it. Click a title to sort."
    )
    yield html_text(terms_of(runs))
    yield from map(_caution, summaries.remarks_on(methods := results.summary(by="method")))
    yield Table("methods", methods)
    yield from _statistics(results)
    for kind, figure in figures.items():
        yield f"<h2>{kind.replace('_', ' ').capitalize()}</h2>{html_text(PLOTS[kind])}"
        yield html_picture(figure, PLOTS[kind])
        if kind == "landscape":
            yield html_text(
                "The distance is the share of a minimum's centers that are not in the "
                "nearest known optimum."
            )
            yield Table("landscape_cases", results.landscape().cases)
    yield "<h2>Cases</h2>"
    yield Table("cases", results.summary())
    yield from _sites(results)
    failures = runs.filter(pl.col("error").is_not_null()).group_by(
        "case", "method", "status", "error", maintain_order=True
    )
    if (failed := failures.len("runs")).height:
        yield "<h2>Runs without a solution</h2>"
        yield Table("failures", failed.with_columns(pl.col("error").str.head(300)))
    yield from set_up(runs, results._of_sweeps())


def _statistics(results: Findings) -> Iterator[str | Table]:
    comparison = results.compare()
    yield "<h2>Statistics</h2>"
    yield from (_caution(text) for text in comparison.cautions if text not in results._edits)
    friedman = "" if comparison.friedman is None else f" Friedman's p is {comparison.friedman:.3g}."
    if comparison.ranks.height:
        yield html_text(
            "All on the same cases. The typical gap is Hodges and Lehmann's median, which one odd "
            f"case cannot move far, and the 95% interval is for it.{friedman}"
        )
    yield Table("ranks", comparison.ranks, _MEANS)
    if comparison.pairs.height:
        yield html_text(
            "Wilcoxon's paired test on the cases that both solved, with Holm's correction. Leads "
            "are in points of gap, and the typical one is of the cases in which the two differ. "
            "Its interval is extended to 0 unless the verdict names a better method."
        )
    yield Table("pairs", comparison.pairs, _MEANS)


def _caution(text: str) -> str:
    return html_text(text, "caution")


def _sites(results: Findings) -> Iterator[str | Table]:
    if results._labelled["case"].n_unique() > MOST_SITE_CASES:
        return
    distinct = results.alternatives()
    if distinct.height > distinct["case"].n_unique():
        yield "<h2>Sites</h2>" + html_text(
            "The best distinct solutions, and how many of their sites the first lacks."
        )
        yield Table("solutions", distinct.drop("sites"))
        yield html_text(
            "The share of the solutions that open each of the commonest sites, counted from 0."
        )
        yield Table("sites", results.sites().group_by("case", maintain_order=True).head(30))


def _export(
    results: Findings,
    folder: Folder,
    tables: list[Table],
    figures: dict[str, Picture],
    files: dict[str, str],
) -> None:
    """What an earlier export has left, and this one lacks, would disagree with it."""
    runs = results._labelled
    files |= {f"{one.name}.{k}": write(one.seen) for one in tables for k, write in _FORMS.items()}
    files |= {f"{one.name}.csv": summaries.as_csv(one.frame) for one in tables}
    each = ("run_id", "case", "method", "seed", "status", "objective", "counted", "gap", "seconds")
    files["runs.csv"] = summaries.as_csv(runs.select(*each, "late"))
    if table := PaperTable.of(runs):
        files |= {"table.tex": table.as_latex(), "table.md": table.as_markdown()}
        files["table.csv"] = summaries.as_csv(table.frame)
    drawn = {f"{kind}.{form}": (figures[kind], form) for kind, form in product(figures, _PICTURES)}
    for name in {*filter(_OPTIONAL.fullmatch, folder.names("report"))} - {*files, *drawn}:
        folder.delete(f"report/{name}")
    for name, text in files.items():
        folder.write(f"report/{name}", text.encode())
    for name, (figure, form) in drawn.items():
        folder.write(f"report/{name}", figure.content(form, 200))
