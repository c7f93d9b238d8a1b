"""One curve for each method: its mean gap over time, across all cases."""

import numpy as np
import polars as pl

from locant.analysis.panels import (
    MARKED,
    gap_scale,
    panels_of,
    say_what_is_shown,
    styles_of,
    time_scale,
)
from locant.export.pictures import Picture

MOST_STEPS = 300  # of a curve


def anytime(runs: pl.DataFrame, traces: pl.LazyFrame) -> Picture | None:
    """Over the cases that every method solved. If their budgets differ, time is a share of it."""
    styles = styles_of(runs)
    solved = runs.filter(pl.col("gap").is_finite(), pl.col("method").is_in([*styles]))
    solved = solved.filter(pl.col("method").n_unique().over("case") == len(styles))
    solved = solved.with_columns(unit=pl.col("budget_seconds").max().over("case"))
    shares = solved["unit"].n_unique() > 1 and not solved["unit"].has_nulls()
    if not (curves := mean_gaps(solved if shares else solved.with_columns(unit=1.0), traces)):
        return None
    cases, x = solved["case"].n_unique(), "share of the time budget" if shares else "seconds"
    y = f"mean gap % over {cases:,} case{'s' * (cases > 1)}"
    figure, (panel,) = panels_of([""], styles, x, y)
    for method, (times, gaps) in curves.items():
        panel.step(times, gaps, where="post", markevery=MARKED, **styles[method])
    time_scale(panel)
    gap_scale(panel, "y", pl.DataFrame({"gap": [gaps[-1] for _, gaps in curves.values()]}))
    return say_what_is_shown(figure, runs, cases, len(styles))


def mean_gaps(runs: pl.DataFrame, traces: pl.LazyFrame) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """By method, times in each run's `unit` and the mean gaps then. Each case counts once.

    A curve begins when its last run has a solution, and a run that has ended keeps its gap.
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
    curves, last = {}, steps.select(pl.max_horizontal("end", "time").max()).item()
    for (method,), own in steps.sort("time").partition_by("method", as_dict=True).items():
        times, means = own["time"].to_numpy(), own["change"].cum_sum().to_numpy()
        begins = times[own["first"].to_numpy()][-1]
        grid = np.geomspace(begins, max(last, 1.1 * begins), MOST_STEPS)
        curves[method] = grid, means[np.searchsorted(times, grid * (1 + 1e-9), "right") - 1]
    return curves


def gaps_over_time(runs: pl.DataFrame, traces: pl.LazyFrame) -> pl.DataFrame:
    """The runs' traces in order of time, with `case`, `method` and each step's `gap`."""
    scale = runs.select("run_id", "case", "method", last="objective", last_gap="gap").lazy()
    gap = (100 + pl.col("last_gap")) * (pl.col("objective") / pl.col("last")).fill_nan(1) - 100
    steps = traces.join(scale, "run_id").with_columns(gap=gap).filter(pl.col("gap").is_finite())
    return steps.sort("seconds", "objective", descending=[False, True]).collect()
