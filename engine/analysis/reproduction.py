"""locant's figures beside those that an experiment's `paper` lists, cell by cell."""

import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from locant.analysis.lateness import gap_of
from locant.analysis.runs import HIT_PCT
from locant.plan.paper import figure_of, fits, measures_of, tables_of
from locant.plan.stored_keys import keys_of

Entry = dict[str, Any]
Measured = tuple[float | None, float | None]  # a figure, and its spread

MEAN_ROW = "mean"
ROUNDING_PCT = 5e-4  # of a paper's figure: a smaller difference is none
EXPONENTS = ("p_exponent", "n_exponent")
_AVERAGED = ("gap_pct", "lead_pct", "excess_pct", "seconds", "lopt_seconds")
_COST, _GAP = pl.col("counted"), pl.col("gap")
_OF_RUNS = {
    "gap_pct": (_GAP.mean(), _GAP.std()),
    "objective": (_COST.mean(), _COST.std()),
    "best": (_COST.min(), None),
    "best_gap_pct": (_GAP.min(), None),
    "deviation": (_COST.std(), None),
    "best_known": (pl.col("best_known").first(), None),
    "iterations_to_hit": (pl.when(pl.col("hit_at").null_count() == 0).then(pl.max("hit_at")), None),
}
# From the means of a method's runs, and of those that it is set `against`.
_OF_PAIRS: dict[str, tuple[str, Callable[[float, float], float]]] = {
    "lead_pct": ("gap", lambda own, other: other - own),
    "excess_pct": ("counted", lambda own, other: 100 * (own / other - 1) if other else np.nan),
    "ratio": ("counted", lambda own, other: own / other if other else np.nan),
}


class Cell(NamedTuple):
    table: str
    case: str  # empty, for a figure of all cases
    row: str
    title: str
    measure: str
    locant: float | None
    spread: float | None  # the standard deviation over seeds; of an exponent, its standard error
    runs: int
    paper: float | None
    unfinished: bool  # the paper says that its method gave no result
    place: int  # of its case, in the order of the rows
    behind: bool  # locant's is worse than the paper's by more than the spread


class Kinds:
    """A study's runs, by the keys that a paper's entries match."""

    def __init__(self, runs: pl.DataFrame) -> None:
        solved = runs.filter(_COST.is_not_null(), ~pl.col("plain_method").str.contains(" #before-"))
        self._kinds = [
            (keys_of(own.row(0, named=True)), own) for own in solved.partition_by("place")
        ]
        self._none = runs.clear()

    def fitting(self, run: dict[str, Any] | None) -> pl.DataFrame:
        return pl.concat([self._none, *(own for keys, own in self._kinds if fits(run, keys))])


def cells_of(paper: Any, runs: pl.DataFrame) -> Iterator[Cell]:
    """`runs` are labelled, and have what `with_records` adds. Cells come in the paper's order."""
    kinds = Kinds(runs)
    for table in tables_of(paper):
        fitting = [kinds.fitting(entry.get("run")) for entry in table["entries"]]
        cases = (
            pl.concat([runs.clear(), *fitting])
            .sort("place")
            .unique("case", keep="first", maintain_order=True)
        )
        columns: dict[tuple[str, str], list[tuple[Cell, pl.DataFrame]]] = {}
        for entry, own in zip(table["entries"], fitting, strict=True):
            for cell, used in _cells(table, entry, own, cases, kinds.fitting(entry.get("against"))):
                columns.setdefault((cell.title, cell.measure), []).append((cell, used))
                yield cell
        for (_, measure), column in columns.items():
            if measure in _AVERAGED and len(column) > 1 and not any(one.row for one, _ in column):
                yield _mean_of(column)


def with_records(
    paper: Any, runs: pl.DataFrame, whole: pl.LazyFrame, progress: pl.LazyFrame
) -> pl.DataFrame:
    """Adds the columns of `whole` that the paper names, and the iteration of each run's hit."""
    entries = [entry for table in tables_of(paper) for entry in table["entries"]]
    names = {
        part for one in entries for name in (*one, one.get("fit")) for part in str(name).split("/")
    }
    numbers = {name for name, kind in whole.collect_schema().items() if kind.is_numeric()}
    records = whole.select("run_id", *(names & numbers) - {*runs.columns})
    steps = progress.join(runs.lazy().select("run_id", "reference"), "run_id")
    hits = (
        steps.filter(gap_of("objective") <= HIT_PCT)
        .group_by("run_id")
        .agg(hit_at=pl.min("iteration"))
    )
    joined = runs.lazy().join(records, "run_id", how="left", maintain_order="left")
    return joined.join(hits, "run_id", how="left", maintain_order="left").collect()


def _cells(
    table: Entry, entry: Entry, runs: pl.DataFrame, cases: pl.DataFrame, rivals: pl.DataFrame
) -> Iterator[tuple[Cell, pl.DataFrame]]:
    """Each with its runs. Where the entry fits several methods, each gets cells of its own."""
    several = runs.select((pl.col("method").n_unique().over("case") > 1).any()).item()
    row, title = str(entry.get("row", "")), str(entry.get("title", ""))
    for own in runs.partition_by("method") if several else [runs]:
        is_named = several or not (row or title or own.is_empty())
        named = f"{title} ({own['method'][0]})" if is_named and title else title
        named = own["method"][0] if is_named and not title else named
        blank = Cell(
            str(table["table"]), "", row, named, "", None, None, own.height, None, False, 0, False
        )
        if "fit" in entry and own.height:
            for measure, (power, error) in zip(EXPONENTS, _fit(own, entry["fit"]), strict=True):
                yield (
                    blank._replace(
                        measure=measure, locant=power, spread=error, paper=entry.get(measure)
                    ),
                    own,
                )
        of_case = own.partition_by("case", as_dict=True)
        for measure, figures in measures_of(entry).items():
            for place, case in enumerate(cases.iter_rows(named=True)):
                used, theirs = (
                    of_case.get((case["case"],), own.clear()),
                    figure_of(figures, keys_of(case), ""),
                )
                is_wanted = used.height if "run" in entry else theirs != ""
                if not is_wanted or ("across" in table and theirs == ""):
                    continue
                value, spread = _measured(measure, used, rivals.filter(case=case["case"]))
                cell = blank._replace(
                    case=case["short"],
                    place=place,
                    measure=measure,
                    locant=value,
                    spread=spread,
                    runs=used.height,
                )
                cell = cell._replace(
                    paper=None if theirs == "" else theirs, unfinished=theirs is None
                )
                if "across" in table:
                    cell = cell._replace(
                        case="", place=0, title=f"{table['across']} = {case[table['across']]}"
                    )
                yield _judged(cell, not table.get("other_data")), used


def _measured(measure: str, runs: pl.DataFrame, rivals: pl.DataFrame) -> Measured:
    """Any other measure is the mean of a column, or of one over another: `regions/p`."""
    if runs.is_empty():
        return None, None
    if measure in _OF_PAIRS:
        column, compare = _OF_PAIRS[measure]
        if rivals["method"].n_unique() != 1:
            return None, None
        return compare(*(own[column].to_numpy().mean() for own in (runs, rivals))), None
    if measure in _OF_RUNS:
        value, spread = _OF_RUNS[measure]
        return runs.select(value).item(), None if spread is None else runs.select(spread).item()
    above, _, below = str(measure).partition("/")
    if not all(
        name in runs.columns and runs[name].dtype.is_numeric() for name in (above, below or above)
    ):
        return None, None
    return runs.select((pl.col(above) / (pl.col(below) if below else 1)).mean()).item(), None


def _judged(cell: Cell, comparable: bool = True) -> Cell:
    if (
        not comparable
        or cell.locant is None
        or cell.paper is None
        or cell.measure not in ("gap_pct", "objective")
    ):
        return cell
    rounding = ROUNDING_PCT * (1 if cell.measure == "gap_pct" else cell.paper / 100)
    return cell._replace(behind=cell.locant - cell.paper > max(cell.spread or 0.0, rounding))


def _mean_of(column: list[tuple[Cell, pl.DataFrame]]) -> Cell:
    """Over the rows that have both figures, if any do. The spread is that of each seed's mean."""
    both = [own for own in column if None not in (own[0].locant, own[0].paper)]
    cells, runs = zip(*(both or column), strict=True)
    ours, theirs = (
        pl.Series(own, dtype=pl.Float64).mean()
        for own in zip(*((one.locant, one.paper) for one in cells), strict=True)
    )
    seeds = pl.concat(runs).group_by("seed").agg(_GAP.mean(), pl.len()).filter(len=len(cells))
    spread: Any = seeds["gap"].std() if cells[0].measure == "gap_pct" else None
    figures: Entry = {
        "locant": ours,
        "spread": spread,
        "paper": theirs,
        "runs": sum(one.runs for one in cells),
    }
    return _judged(
        cells[0]._replace(
            case=MEAN_ROW, place=sys.maxsize, unfinished=False, behind=False, **figures
        )
    )


def _fit(runs: pl.DataFrame, column: str) -> list[Measured]:
    """Least squares for log y = c + a log p + b log n. Returns a and b, with standard errors."""
    runs = runs.filter(pl.col(column) > 0) if column in runs.columns else runs.clear()
    x = np.column_stack([np.ones(runs.height), np.log(runs.select("p", "n").to_numpy())])
    if runs.height <= 3 or np.linalg.matrix_rank(x) < 3:
        return [(None, None)] * 2
    y = np.log(runs[column].to_numpy())
    powers = np.linalg.lstsq(x, y, rcond=None)[0]
    variance = ((y - x @ powers) ** 2).sum() / (runs.height - 3)
    errors = np.sqrt(variance * np.diag(np.linalg.inv(x.T @ x)))
    return [*zip(powers[1:].tolist(), errors[1:].tolist(), strict=True)]
