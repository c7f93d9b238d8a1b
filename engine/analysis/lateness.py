"""Judging a run that passed its time budget by what it had when the time was up."""

import polars as pl

# A run is late if it passes its budget by more than both. Handing an answer over takes a moment.
LATE_SHARE, LATE_SECONDS = 0.1, 0.05
_BUDGET = pl.col("budget_seconds")
_GRACE = (LATE_SHARE * _BUDGET).clip(LATE_SECONDS)
IS_LATE = ((pl.col("seconds") > _BUDGET + _GRACE) & (pl.col("status") == "ok")).fill_null(False)


def at_the_budget(runs: pl.LazyFrame, traces: pl.LazyFrame | None) -> pl.LazyFrame:
    """Adds `late`, and the cost that is `counted`: null if a late run had no solution in time."""
    runs = runs.with_columns(late=IS_LATE)
    late = runs.filter("late").select("run_id", _BUDGET).collect(engine="streaming")
    if traces is None or late.is_empty():
        return runs.with_columns(counted=pl.when(~pl.col("late")).then("objective"))
    steps = traces.join(late.lazy(), "run_id").filter(pl.col("seconds") <= _BUDGET)
    best = steps.group_by("run_id").agg(
        _cost=pl.col("objective").min(), _time=pl.col("seconds").max()
    )
    found = best.collect(engine="streaming").lazy()
    return (
        runs.join(found, "run_id", how="left", maintain_order="left")
        .with_columns(
            counted=pl.when("late").then("_cost").otherwise("objective"),
            seconds_to_best=pl.when("late").then("_time").otherwise("seconds_to_best"),
        )
        .drop("_cost", "_time")
    )


def as_they_ended(runs: pl.DataFrame) -> pl.DataFrame:
    """For a figure with an axis of time, which shows for itself what came late."""
    return runs.with_columns(counted="objective", gap=gap_of("objective"))


def gap_of(cost: str) -> pl.Expr:
    """In percent above the column `reference`."""
    own, reference = pl.col(cost), pl.col("reference")
    return pl.when(own == reference).then(0.0).otherwise(100 * (own / reference - 1))
