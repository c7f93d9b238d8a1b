"""The mean silhouette of the best stored solution for each p."""

import math

import polars as pl

from locant.analysis.stored_answers import read_again, solution_of
from locant.export.fitted import measuring
from locant.export.silhouette import mean_silhouette

MOST_VALUES = 30  # of p, since each takes a pass over the data


def silhouettes(runs: pl.DataFrame, solutions: pl.LazyFrame) -> dict[int, float]:
    """By p, for runs on one instance. Empty if only one p was run, or the data is not there."""
    best = runs.filter(pl.col("p") > 1).sort("p", "objective", "run_id")
    best = best.unique("p", keep="first", maintain_order=True)
    if best.height < 2 or (run_set := read_again(best.row(0, named=True))) is None:
        return {}
    with measuring(None) as context:
        return {
            run["p"]: mean_silhouette(
                run_set.data, run["metric"], solution_of(run, solutions), context
            )
            for run in best.gather_every(math.ceil(best.height / MOST_VALUES)).iter_rows(named=True)
            if run["digest"] == run_set.spec.digest
        }
