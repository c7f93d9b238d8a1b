"""Whether any family of questions is solved worse than a release solved it."""

import json
import math
from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks.measure import table

MOST_GAP = 0.1  # what a run counts as before its first solution, and at most after it
SURE = 2.5  # standard errors by which a family must be worse, beside its tolerance


class Measure(NamedTuple):
    title: str
    timed: bool
    floor: float  # it is added to each value, so that differences far below it count for little
    tolerance: float  # for a family's geometric mean of present over released values


MEASURES = {
    "integral": Measure("Primal integral", True, 2e-4, 1.2),
    "gap": Measure("Last gap", True, 5e-4, 1.3),
    "proved": Measure("Proved gap", True, 2e-3, 1.25),
    "seconds": Measure("No budget: time", False, 0.03, 1.25),
    "free_gap": Measure("No budget: gap", False, 1e-3, 1.3),
    "megabytes": Measure("Memory", False, 0.0, 1.1),
}


def verdict(release: pl.DataFrame, now: pl.DataFrame) -> bool:
    """Prints the ratios. A gap is to the least cost that either has found."""
    both = pl.concat(
        [release.with_columns(now=False), now.with_columns(now=True)], how="vertical_relaxed"
    )
    gap = (pl.col("cost") / pl.col("least") - 1).clip(0, MOST_GAP).fill_null(MOST_GAP)
    both = both.with_columns(least=pl.col("cost").min().over("case"))
    integrals = [_primal_integral(*run) for run in both["trace", "least", "budget"].rows()]
    both = both.with_columns(
        integral=pl.Series(integrals, dtype=pl.Float64),
        gap=gap,
        free_gap=gap,
        proved=(1 - pl.col("bound") / pl.col("cost")).fill_null(1.0),
        seconds=pl.col("seconds").fill_null(pl.col("seconds").max()),
    )
    rows, passed = [], True
    for family in both.partition_by("family"):
        cells = []
        for name, measure in MEASURES.items():
            own = family.filter(pl.col("budget").is_not_null() == measure.timed).drop_nulls(name)
            change, error = _log_ratio(own, (pl.col(name) + measure.floor).log())
            worse = change > max(math.log(measure.tolerance), SURE * error)
            cells.append(("**{:.2f}**" if worse else "{:.2f}").format(math.exp(change)))
            passed &= not worse
        rows.append((family["family"][0], *cells))
    table(("Family", *(measure.title for measure in MEASURES.values())), rows)
    return passed


def _primal_integral(trace: str, least: float, budget: float | None) -> float | None:
    """The mean gap over the budget (Berthold 2013)."""
    if budget is None:
        return None
    times, costs = np.array([(0.0, math.inf), *json.loads(trace)]).T
    spans = np.diff(times.clip(max=budget), append=budget)
    return float(spans @ (costs / least - 1).clip(0, MOST_GAP)) / budget


def _log_ratio(runs: pl.DataFrame, value: pl.Expr) -> tuple[float, float]:
    """Its mean over the cases, and that mean's standard error, from the spread among seeds."""
    signed = value.mean() * pl.when(pl.col("now").first()).then(1).otherwise(-1)
    sides = runs.group_by("case", "now").agg(mean=signed, spread=value.var() / pl.len())
    cases = runs["case"].n_unique()
    return float(sides["mean"].sum()) / cases, math.sqrt(sides["spread"].sum()) / cases
