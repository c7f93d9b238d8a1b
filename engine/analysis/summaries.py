"""Summaries of runs, and their forms as text."""

import re
from typing import Any

import polars as pl

from locant.analysis.runs import HIT_PCT
from locant.export.answer_files import as_text
from locant.store.schema import OUT_OF_MEMORY

TROUBLES = ("failed", "infeasible", "missing", OUT_OF_MEMORY, "none_in_time")
_COUNTS = (*TROUBLES, "late")
_TITLES = {
    "on_papers_cases": "gap % on its cases",
    "typical_gap": "typical gap %",
    "typical_low": "95% from",
    "typical_high": "to",
    "withheld": "no interval, as",
    "lead": "mean lead",
    "mean_gap": "mean gap %",
    "best_gap": "best gap %",
    "paper_gap": "paper's gap %",
    "paper_cost": "paper's cost",
    "seconds": "mean s",
    "seconds_to_best": "s to best",
}
_COSTS = ("best", "mean", "objective", "paper_cost")
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "|": r"\textbar{}", "*": "{*}"}


def by_case(runs: pl.DataFrame | pl.LazyFrame) -> pl.DataFrame:
    """One row for each case and method. Figures are over the runs that have a solution.

    If some had none when their time was up, there is no mean: it would be that of the lucky ones.
    """
    objective, empty = pl.col("counted"), pl.col("late") & pl.col("counted").is_null()
    cases = (
        runs.lazy()
        .group_by("case", "method")
        .agg(
            pl.col("place").min(),
            pl.col("paper_instance").first().alias("instance"),
            pl.col("problem").first(),
            pl.coalesce(pl.col("p").min_by("objective"), pl.col("p").first()),
            objective.min().alias("best"),
            objective.mean().alias("mean"),
            objective.std().alias("deviation"),
            pl.col("gap").mean().alias("mean_gap"),
            pl.col("gap").min().alias("best_gap"),
            pl.col("gap_to").min(),
            pl.col("paper_gap", "paper_cost").first(),
            (pl.col("gap") <= HIT_PCT).sum().alias("hits"),
            pl.len().alias("runs"),
            pl.col("seconds", "seconds_to_best").mean(),
            *((pl.col("status") == trouble).sum().alias(trouble) for trouble in TROUBLES[:-1]),
            pl.col("late").sum(),
            empty.sum().alias("none_in_time"),
        )
        .with_columns(pl.when(none_in_time=0).then(pl.col("mean", "deviation", "mean_gap")))
    )
    return cases.collect(engine="streaming").sort("place", "method").drop("place")


def by_method(cases: pl.DataFrame) -> pl.DataFrame:
    """Each case counts once, however many runs it has.

    Methods that solved the same cases share a `case_set`. The largest set comes first, and only
    within one are they in order of gap. If a paper gives only some of a method's cases, the
    method's gap on those stands beside the paper's.
    """
    gap, is_solved = pl.col("mean_gap"), pl.col("mean_gap").is_not_null()
    in_paper = is_solved & pl.col("paper_gap").is_not_null()
    summary = cases.with_columns(number=pl.col("case").rank("dense")).group_by("method")
    methods = summary.agg(
        gap.count().alias("cases"),
        pl.col("mean_gap", "best_gap", "paper_gap").filter(is_solved).mean(),
        pl.when(in_paper.sum() < gap.count())
        .then(gap.filter(in_paper).mean())
        .alias("on_papers_cases"),
        pl.col("hits", "runs").sum(),
        pl.col("seconds", "seconds_to_best").mean(),
        pl.col(*TROUBLES[:-1], "late", "none_in_time").sum(),
        case_set=pl.col("number").filter(is_solved).sort().cast(pl.String).str.join(","),
    )
    order = (-pl.col("cases").cast(int), "case_set", "mean_gap", "method")
    return methods.sort(order).with_columns(pl.col("case_set").rle_id() + 1)


def remarks_on(methods: pl.DataFrame) -> list[str]:
    """What a reader of a summary must know."""
    remarks = []
    if methods.filter(pl.col("cases") > 0)["case_set"].n_unique() > 1:
        remarks.append(
            "The methods have not solved the same cases: compare means only within a case set."
        )
    if late := methods["late"].sum():
        empty = methods["none_in_time"].sum()
        remarks.append(
            f"Late runs count with what they had at the time budget. There are {late:,}"
            + f", and {empty:,} had nothing: their cases count as unsolved" * bool(empty)
            + "."
        )
    return remarks


def shown(frame: pl.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Titles and cells for people, without the columns that have nothing to say."""
    repeated = ["instance", "problem"] if "case" in frame.columns else []
    if repeated and frame["case"].str.contains(" p=", literal=True).all():
        repeated.append("p")  # otherwise a solver has chosen it
    names = [
        name
        for name in frame.columns
        if name not in repeated
        and frame[name].is_not_null().any()
        and not (name in _COUNTS and not frame[name].sum())
        and not (name == "case_set" and frame[name].max() == 1)
    ]
    rows = frame.select(names).rows() if names else []
    titles = [*map(_title, names)]
    return titles, [
        [cell(name, value) for name, value in zip(names, row, strict=True)] for row in rows
    ]


def texts_of(frame: pl.DataFrame) -> set[str]:
    """The titles of the columns that are set left."""
    return {_title(name) for name, kind in frame.schema.items() if not kind.is_numeric()}


def _title(name: str) -> str:
    return _TITLES.get(name, name.replace("_", " "))


def as_csv(frame: pl.DataFrame) -> str:
    texts = [name for name, kind in frame.schema.items() if kind == pl.String]
    safe = [pl.Series(name, list(map(as_text, frame[name])), pl.String) for name in texts]
    return frame.with_columns(safe).write_csv()


def for_markdown(text: str) -> str:
    return re.sub(r"([\\|*`<\[$]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.split()))


def markdown_table(titles: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (titles, ["---"] * len(titles), *rows))


def as_markdown(frame: pl.DataFrame) -> str:
    titles, rows = shown(frame)
    return markdown_table(titles, [[*map(for_markdown, row)] for row in rows])


def for_latex(text: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    return re.sub(r"[\\~^<>|*\[&%$#_{}]", lambda m: _LATEX.get(m[0], f"\\{m[0]}"), text)


def as_latex(frame: pl.DataFrame) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(map(for_latex, cells)) + r" \\"

    titles, rows = shown(frame)
    columns = "".join("l" if title in texts_of(frame) else "r" for title in titles)
    body = [r"\hline", line(titles), r"\hline", *map(line, rows), r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *body, "\\end{tabular}\n"])


def cell(name: str, value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else " ".join(str(value).split())
    if name in _COSTS:
        return f"{value:,.0f}" if 1e7 <= abs(value) < 1e16 else f"{value:,.7g}"
    return f"{value:.3g}" if name in ("deviation", "p_value") else f"{round(value, 3) + 0.0:.3f}"
