"""The table at the end of a sweep."""

import json
from typing import Any

import polars as pl

from locant.plan.cells import Plan
from locant.plan.paper import cell_keys, reported
from locant.show.terminal import number, say, show_table
from locant.store.folder import folder_at
from locant.store.results import load

HIT_PCT = 1e-5  # published values are rounded
MOST_ROWS = 100
_CASE = ["instance", "problem", "metric", "p"]
_BUDGET = ["budget_seconds", "budget_iterations", "budget_target"]


def show_summary(plan: Plan, out: str, paper: Any = None) -> int:
    """Summarise the plan's runs, and return the exit status."""
    gaps = [reported(paper, cell_keys(cell), "gap_pct") for cell in plan.cells]
    gaps = [gap for gap, cell in zip(gaps, plan.cells, strict=True) for _ in cell.seeds]
    ids = pl.LazyFrame({"run_id": list(plan.run_ids()), "paper": pl.Series(gaps, dtype=pl.Float64)})
    runs = ids.join(load(out).runs, "run_id", maintain_order="left").collect()
    runs = _with_gaps(runs).with_columns(method=_method_names(runs))
    varying = [key for key in _CASE if key in ("instance", "p") or runs[key].n_unique() > 1]
    runs = runs.with_row_index().sort(pl.col("index").min().over("digest", *_CASE), "index")
    by_case = _aggregate(runs, [*varying, "method"])
    if by_case.height <= MOST_ROWS:
        _show(by_case, [*varying, "method"])
    if by_case.height > runs["method"].n_unique() or by_case.height > MOST_ROWS:
        print()
        _show(_aggregate(runs, ["method"]).drop("best").head(MOST_ROWS), ["method"])
    if runs["best_known"].has_nulls():
        print("\nWhere no value is published, gaps are to the best of these runs.")
    print(f"\n{runs.height} runs in {folder_at(out).name}")
    failed = runs.filter(pl.col("status") != "ok")
    causes = failed.group_by("status", "solver", "error", maintain_order=True).len()
    for status, solver, error, count in causes.head(10).iter_rows():
        say(f"{count} {status} of {solver}: {error}")
    return int(failed.height > 0)


def _with_gaps(runs: pl.DataFrame) -> pl.DataFrame:
    objective = pl.col("objective")
    reference = pl.col("best_known").fill_null(objective.min().over("digest", *_CASE[1:]))
    gap = pl.when(objective == reference).then(0.0).otherwise(100 * (objective / reference - 1))
    return runs.with_columns(gap=gap)


def _method_names(runs: pl.DataFrame) -> pl.Series:
    """Each run's solver, with those of its settings and limits that vary among its runs."""
    variants = runs.select("solver", "settings", "inputs", *_BUDGET).unique().rows()
    values = {
        row: json.loads(row[1])
        | json.loads(row[2])
        | {k[7:]: v for k, v in zip(_BUDGET, row[3:], strict=True)}
        for row in variants
    }
    seen: dict[tuple[str, str], set[str]] = {}
    for row, own in values.items():
        for key, value in own.items():
            seen.setdefault((row[0], key), set()).add(str(value))
    names = {
        row: " ".join([row[0], *(f"{k}={v}" for k, v in own.items() if len(seen[row[0], k]) > 1)])
        for row, own in values.items()
    }
    return pl.Series(
        [names[row] for row in runs.select("solver", "settings", "inputs", *_BUDGET).rows()]
    )


def _aggregate(runs: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    return runs.group_by(keys, maintain_order=True).agg(
        best=pl.col("objective").min(),
        mean_gap=pl.col("gap").mean(),
        best_gap=pl.col("gap").min(),
        paper=pl.col("paper").mean(),
        hits=(pl.col("gap") <= HIT_PCT).sum(),
        runs=pl.len(),
        failed=(pl.col("status") != "ok").sum(),
        seconds=pl.col("seconds").mean(),
    )


def _show(summary: pl.DataFrame, keys: list[str]) -> None:
    def fixed(name: str) -> list[str]:
        return ["" if value is None else f"{round(value, 3) + 0.0:.3f}" for value in summary[name]]

    columns = {"solver" if key == "method" else key: summary[key].to_list() for key in keys}
    if "best" in summary.columns:
        columns["best"] = [number(value) for value in summary["best"]]
    columns["mean gap %"], columns["best gap %"] = fixed("mean_gap"), fixed("best_gap")
    if summary["paper"].is_not_null().any():
        columns["paper's gap %"] = fixed("paper")
    columns["hits"] = [f"{hits}/{runs}" for hits, runs in summary.select("hits", "runs").rows()]
    columns["mean s"] = fixed("seconds")
    if summary["failed"].sum():
        columns["failed"] = summary["failed"].to_list()
    left = ("instance", "problem", "metric", "solver")
    show_table(list(columns), zip(*columns.values(), strict=True), left)
