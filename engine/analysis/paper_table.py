"""The table that papers print: cases down, methods across, the best in bold, and the means."""

import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from locant.analysis import summaries
from locant.analysis.common_cases import common_ground
from locant.analysis.summaries import for_latex, for_markdown
from locant.analysis.terms import terms_of
from locant.instances.model import Array

PAGE_LETTERS = 80  # digits across a page of an article, in small type; more methods go below
PADDING = 2  # letters between columns
TITLE_LETTERS = 8  # of a line of a method's name, unless a word is longer
DECIMALS = 3


@dataclass(frozen=True)
class PaperTable:
    cases: pl.DataFrame  # their `instance`, `n`, `p`, `best_known`, and whether that is `published`
    methods: list[str]
    gaps: Array  # (cases, methods) means; NaN without a solution
    seconds: Array  # likewise
    hits: Array  # (2, cases, methods) hits and runs
    lost: Array  # (cases, methods) whether some runs have no solution
    late: Array  # (cases, methods) how many runs passed their time budget
    common: Array  # (cases,) whether it counts in the means
    ranked: Array  # (methods,) whether it has those
    terms: str

    @classmethod
    def of(cls, runs: pl.DataFrame) -> "PaperTable | None":
        is_shown = pl.col("gap").is_finite() | pl.col("late")
        runs = runs.filter(is_shown.any().over("case")).filter(is_shown.any().over("method"))
        if runs.is_empty():
            return None
        cells = summaries.by_case(runs)
        cases = runs.group_by("case", maintain_order=True).agg(
            instance=pl.col("short").first().str.replace(r" p=\d+", ""),
            n=pl.col("n").max(),
            p=pl.col("given_p").first(),
            best_known=pl.col("reference").max(),
            published=pl.col("best_known").count() > 0,
        )
        methods = summaries.by_method(cells)["method"].to_list()
        at = tuple(
            cells[name].replace_strict(order, range(len(order))).to_numpy()
            for name, order in (("case", cases["case"]), ("method", methods))
        )
        lost = pl.sum_horizontal(summaries.TROUBLES)
        figures = cells.select("mean_gap", "seconds", "hits", "runs", lost.alias("lost"), "late")
        columns = figures.to_numpy().astype(float)
        values = np.full((6, cases.height, len(methods)), np.nan)
        values[:, at[0], at[1]] = columns.T
        gaps = np.where(np.isfinite(values[0]), values[0], np.nan)
        ranked, common = common_ground(cells)
        ground = cases["case"].is_in(common).to_numpy(), np.isin(methods, ranked)
        troubles = values[4] > 0, np.nan_to_num(values[5])
        return cls(cases, methods, gaps, values[1], values[2:4], *troubles, *ground, terms_of(runs))

    @property
    def frame(self) -> pl.DataFrame:
        """The mean gaps."""
        gaps = zip(self.methods, self.gaps.T, strict=True)
        columns = (pl.Series(f"gap {name}", own, nan_to_null=True) for name, own in gaps)
        return self.cases.select("instance", "n", "p", "best_known").with_columns(columns)

    def as_markdown(self) -> str:
        body, foot = self._rows(for_markdown, "**{}**", signs := ("†", "‡", "§"), "-")
        titles = ["Instance", "n", "p", "Best known", *map(for_markdown, self.methods)]
        caption = self._caption(for_markdown, signs)
        return f"{caption}\n\n{summaries.markdown_table(titles, body + foot)}"

    def as_latex(self) -> str:
        """Long tables go on over pages. Methods that do not fit across get a further table."""
        signs = (r"\dagger", r"\ddagger", r"\S")
        marks = [rf"\rlap{{$^{{{sign}}}$}}" for sign in signs]
        body, foot = self._rows(for_latex, r"\textbf{{{}}}", marks, "--")
        body, foot = ([[_with_minus(c) for c in row] for row in rows] for rows in (body, foot))
        titles = ["Instance", "$n$", "$p$", _stacked("Best known"), *map(_stacked, self.methods)]
        caption = self._caption(for_latex, [f"${sign}$" for sign in signs])
        lines = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup\footnotesize"]
        if re.search(r"[^\0-\u017f]", repr([titles, body])):
            lines.insert(1, "% Some names need LuaLaTeX or XeLaTeX, and a font with their letters")
        lines.append(r"\setlength{\tabcolsep}{4pt}\setlength{\LTcapwidth}{\textwidth}")
        for number, part in enumerate(self._parts()):
            columns = [0, 1, 2, 3, *(4 + method for method in part)]
            head, *rows = (
                " & ".join(row[k] for k in columns) + r" \\" for row in (titles, *body, *foot)
            )
            own = "Further methods, as in the table before." if number else caption
            lines += [
                rf"\begin{{longtable}}{{l{'r' * (len(columns) - 1)}}}",
                *(rf"\caption{{{own}}} \\", r"\toprule", head, r"\midrule \endfirsthead"),
                *(r"\caption[]{(continued)} \\", r"\toprule", head, r"\midrule \endhead"),
                r"\bottomrule \endfoot",
                *rows[: len(body) - 1],
                rows[len(body) - 1] + "*",  # no page begins with the means
                r"\midrule",
                *(f"{row}*" for row in rows[len(body) :]),
                r"\end{longtable}",
            ]
        return "\n".join([*lines, "\\endgroup\n"])

    def _caption(self, safe: Callable[[str], str], signs: Sequence[str]) -> str:
        text = "Mean gap in % to the best known value. The best of each row is in bold."
        if not (self.common.all() and self.ranked.all()):
            whose = "all methods" + " with a mean" * (not self.ranked.all())
            text += f" The means are of the {self.common.sum()} cases that {whose} solved."
        notes = {
            "The best of these runs.": not self.cases["published"].all(),
            "Some runs have no solution.": (self.lost & (self.late == 0)).any(),
            "Some runs passed the budget, and count with what they had by then.": self.late.any(),
        }
        used = (f"{sign} {note}" for sign, note in zip(signs, notes, strict=True) if notes[note])
        return " ".join([safe(f"{text} {self.terms}"), *used])

    def _rows(
        self, safe: Callable[[str], str], bold: str, signs: Sequence[str], none: str
    ) -> tuple[list[list[str]], list[list[str]]]:
        """Those of the cases, and those that sum them up."""
        found, lost, late = signs

        def figures(values: Array) -> list[str]:
            shown = np.round(values, DECIMALS) + 0.0  # so that what looks equal is marked alike
            best = np.nanmin(shown, initial=np.inf) if len(shown) > 1 else None
            texts = [none if math.isnan(one) else f"{one:.{DECIMALS}f}" for one in shown]
            return [bold.format(t) if v == best else t for t, v in zip(texts, shown, strict=True)]

        body = []
        for row, (_, name, n, p, value, published) in enumerate(self.cases.rows()):
            known = summaries.cell("best", float(f"{value:.12g}")) + found * (not published)
            marked = zip(figures(self.gaps[row]), self.lost[row], self.late[row], strict=True)
            cells = (text + (late if over else lost * bool(own)) for text, own, over in marked)
            body.append([safe(name), f"{n:,}", f"{p:,}" if p else none, known, *cells])
        sums = {"Mean": [none] * len(self.methods)}
        if (common := self.common).any():
            sums["Mean"] = figures(np.where(self.ranked, self.gaps[common].mean(axis=0), np.nan))
            hits = [f"{a:.0f}/{b:.0f}" for a, b in self.hits[:, common].sum(axis=1).T]
            times = [f"{one:.3f}" for one in self.seconds[common].mean(axis=0)]
            for name, texts in (("Hits", hits), ("Seconds", times)):
                sums[name] = np.where(self.ranked, texts, none).tolist()
        if self.late.any():
            sums["Late runs"] = [f"{count:,.0f}" for count in self.late.sum(axis=0)]
        return body, [[name, "", "", "", *cells] for name, cells in sums.items()]

    def _parts(self) -> Iterator[range]:
        """The methods of each table, about as many in each."""
        body, foot = self._rows(str, "{}", [""] * 3, "")
        titles = [
            "Instance",
            "",
            "",
            "known",
            *(max(_lines(m), key=len) for m in self.methods),
        ]
        widths = [max(map(_width, own)) + PADDING for own in zip(titles, *body, *foot, strict=True)]
        room, count = PAGE_LETTERS - sum(widths[:4]), len(self.methods)
        for tables in range(1, count + 1):
            parts = [range(own[0], own[-1] + 1) for own in np.array_split(range(count), tables)]
            if tables == count or all(sum(widths[4 + k] for k in own) <= room for own in parts):
                yield from parts
                return


def _width(text: str) -> float:
    """Roughly, in digits. Any figure may be bold."""
    narrow, wide = (sum(map(text.count, letters)) for letters in (" .,_-fijlrst", "=mw"))
    return 1.1 * (len(text) - 0.45 * narrow + 0.5 * wide)


def _lines(method: str) -> list[str]:
    return textwrap.wrap(method, TITLE_LETTERS, break_long_words=False, break_on_hyphens=False)


def _stacked(method: str) -> str:
    lines = [*map(for_latex, _lines(method))]
    return lines[0] if len(lines) == 1 else r"\shortstack[r]{" + r"\\".join(lines) + "}"


def _with_minus(cell: str) -> str:
    return re.sub(r"^(\\textbf\{)?-(?=\d+\.\d)", r"\1$-$", cell)
