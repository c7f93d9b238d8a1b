"""One curve for each method: its mean gap over time, across all cases."""

import numpy as np
import polars as pl

from locant.analysis.common_cases import alike
from locant.analysis.lateness import as_they_ended, gap_of
from locant.analysis.panels import (
    MARKED,
    MOST_METHODS,
    gap_scale,
    mark_budgets,
    panels_of,
    say_what_is_shown,
    styles_of,
    time_scale,
)
from locant.export.pictures import Picture

MOST_STEPS = 300  # of a curve


def anytime(runs: pl.DataFrame, traces: pl.LazyFrame) -> Picture | None:
    """Over cases that the methods share. If their budgets differ, time is a share of it."""
    solved = alike(as_they_ended(runs), MOST_METHODS).filter(pl.col("gap").is_finite())
    styles = styles_of(runs, solved)
    solved = solved.with_columns(unit=pl.col("budget_seconds").max().over("case"))
    shares = solved["unit"].n_unique() > 1 and not solved["unit"].has_nulls()
    if not (curves := mean_gaps(solved if shares else solved.with_columns(unit=1.0), traces)):
        return None
    cases, x = solved["case"].n_unique(), "share of the time budget" if shares else "seconds"
    y = f"mean gap % over {cases:,} case{'s' * (cases > 1)}"
    figure, (panel,) = panels_of([""], styles, x, y)
    for method, (times, gaps) in curves.items():
        marks = MARKED if times[-1] > 1.5 * times[0] else [-1]  # a short curve must show too
        panel.step(times, gaps, where="post", markevery=marks, **styles[method])
    mark_budgets(panel, solved["budget_seconds"] / (solved["unit"] if shares else 1))
    time_scale(panel)
    gap_scale(panel, "y", pl.DataFrame({"gap": [gaps[-1] for _, gaps in curves.values()]}))
    return say_what_is_shown(figure, runs, cases, len(styles))


def mean_gaps(runs: pl.DataFrame, traces: pl.LazyFrame) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """By method, times in each run's `unit` and the mean gaps then. Each case counts once.

    A curve begins when all its runs have a solution, and ends when the last of them has ended.
    """
    weight = 1 / (pl.len().over("case", "method") * pl.col("case").n_unique().over("method"))
    terms = runs.select("run_id", "unit", weight=weight, end=pl.col("seconds") / pl.col("unit"))
    steps = gaps_over_time(runs, traces).join(terms, "run_id", maintain_order="left")
    before = pl.col("gap").shift().over("run_id")
    steps = steps.with_columns(
        time=(pl.col("seconds") / pl.col("unit")).clip(1e-6),
        change=pl.col("weight") * (pl.col("gap") - before.fill_null(0)),
        first=before.is_null(),
    )
    curves = {}
    for (method,), own in steps.sort("time").partition_by("method", as_dict=True).items():
        times, means = own["time"].to_numpy(), own["change"].cum_sum().to_numpy()
        begins = times[own["first"].to_numpy()][-1]
        grid = np.geomspace(begins, max(own["end"].to_numpy().max(), times[-1]), MOST_STEPS)
        curves[method] = grid, means[np.searchsorted(times, grid * (1 + 1e-9), "right") - 1]
    return curves


def gaps_over_time(runs: pl.DataFrame, traces: pl.LazyFrame) -> pl.DataFrame:
    """The runs' traces in order of time, with `case`, `method` and each step's `gap`."""
    steps = traces.join(runs.select("run_id", "case", "method", "reference").lazy(), "run_id")
    steps = steps.with_columns(gap=gap_of("objective")).filter(pl.col("gap").is_finite())
    return steps.sort("seconds", "objective", descending=[False, True]).collect()
