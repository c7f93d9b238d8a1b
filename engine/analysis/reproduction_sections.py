"""A paper's tables and figures, as the paper lays them out, from the runs of its experiment."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from locant.analysis import summaries
from locant.analysis.html_parts import Table, html_picture
from locant.analysis.plots import progress as progress_plot
from locant.analysis.reproduction import Cell, Kinds, cells_of, with_records
from locant.analysis.solution_map import best_map
from locant.analysis.stored_answers import StoredAnswers
from locant.export.markup import html_heading, html_text
from locant.export.pictures import Picture
from locant.plan.paper import check_paper, tables_of, well_formed

LEGEND = (
    "A cell has locant's figure, ± the standard deviation over its seeds, and the paper's in "
    "brackets. † marks one that is worse than the paper's by more than that deviation."
)
_WORDS = {
    "gap_pct": "gap %",
    "best_gap_pct": "best gap %",
    "objective": "mean",
    "best_known": "",
    "seconds": "s",
    "lopt_seconds": "s",
    "seconds_to_best": "s to best",
    "lead_pct": "lead",
    "excess_pct": "excess %",
}
_COSTS = ("objective", "best", "best_known")


class Reproduction:
    """`runs` are labelled, and `whole` has them with their records."""

    def __init__(
        self, paper: Any, runs: pl.DataFrame, whole: pl.LazyFrame, progress: pl.LazyFrame
    ) -> None:
        self._paper, self._runs, self._progress = paper, runs, progress
        check_paper(paper)
        with well_formed():
            self.cells = [*cells_of(paper, with_records(paper, runs, whole, progress))]
            described = {str(one["table"]): one for one in tables_of(paper)}
        self.tables = [
            (name, str(one.get("about", "")), _laid_out(own, one.get("by") == "entry"))
            for name, one in described.items()
            if (own := [cell for cell in self.cells if cell.table == name])
        ]

    def figures(self, answers: StoredAnswers) -> dict[str, Picture]:
        """By their titles. A map is of the best run that fits, or of the `worst`."""
        kinds = Kinds(self._runs)
        figures: dict[str, Picture] = {}
        for one in (one for one in self._paper if "figure" in one):
            runs = kinds.fitting(one["run"])
            if one["plot"] == "progress":
                figure = progress_plot(runs, self._progress, int(one.get("up_to", 0)) or None)
            else:
                worst = runs.sort("counted", maintain_order=True).tail(1)
                figure = best_map(worst if one.get("worst") else runs, answers)
            figures |= {str(one["figure"]): figure} if figure else {}
        return figures

    def sections(self, figures: dict[str, Picture]) -> Iterator[str | Table]:
        for number, (name, about, frame) in enumerate(self.tables, 1):
            yield html_heading(name) + html_text(f"{about} {LEGEND}".strip())
            yield Table(f"paper_table{number}", frame)
        for title, figure in figures.items():
            yield html_heading(title) + html_picture(figure, title)

    def as_csv(self) -> str:
        frame = pl.DataFrame(self.cells, Cell._fields, orient="row", infer_schema_length=None)
        return summaries.as_csv(frame.drop("place"))


def _laid_out(cells: list[Cell], by_entry: bool) -> pl.DataFrame:
    """Columns go by measure, unless `by_entry`. Rows go by case, and within one as the paper's."""
    columns = [*dict.fromkeys((cell.title, cell.measure) for cell in cells)]
    measures = [*dict.fromkeys(measure for _, measure in columns)]
    if not by_entry:
        columns.sort(key=lambda column: measures.index(column[1]))
    rows = sorted(
        dict.fromkeys((one.case, one.row, one.place) for one in cells), key=lambda row: row[2]
    )
    texts = {(one.case, one.row, one.title, one.measure): cell_text(one) for one in cells}
    frame = {"case": [row[0] or None for row in rows], "row": [row[1] or None for row in rows]}
    for title, measure in columns:
        name = f"{title} {_WORDS.get(measure, measure)}".strip()
        name = f"{title} {measure}" if name in frame else name
        frame[name] = [texts.get((*row[:2], title, measure)) for row in rows]
    return pl.DataFrame(frame, dict.fromkeys(frame, pl.String))


def cell_text(cell: Cell) -> str:
    ours = "" if cell.locant is None else _number(cell.measure, cell.locant)
    if cell.spread is not None:
        ours += (
            f" ± {round(cell.spread, 3):,.2g}"
            if cell.spread < 100
            else f" ± {_number('best', round(cell.spread))}"
        )
    theirs = (
        "-" if cell.unfinished else "" if cell.paper is None else _number(cell.measure, cell.paper)
    )
    return " ".join(filter(None, (ours, theirs and f"({theirs})", "†" * cell.behind)))


def _number(measure: str, value: float) -> str:
    if abs(value) >= 1e10:
        return f"{value:.4g}"
    if measure in _COSTS or abs(value) >= 1000:
        return summaries.cell("best", float(value if measure in _COSTS else round(value)))
    return f"{round(value, 3) + 0.0:.3g}"
