"""The mean silhouette of the best stored solution of each case."""

from contextlib import suppress

import polars as pl

from locant.analysis.stored_answers import StoredAnswers
from locant.export.fitted import measuring
from locant.export.silhouette import mean_silhouette
from locant.instances.errors import InputError

_COLUMNS = ("case", "problem", "p", "method", "run_id", "objective")


def best_of_cases(runs: pl.DataFrame) -> pl.DataFrame:
    first = pl.col("place").min().over("case")
    solved = runs.filter(status="ok").sort(first, "objective", "run_id")
    return solved.unique("case", keep="first", maintain_order=True)


def silhouettes(best: pl.DataFrame, answers: StoredAnswers) -> pl.DataFrame:
    """Of each of these runs. It is null for one cluster, and if the input is gone or changed."""
    values: list[float | None] = [None] * best.height
    with measuring(None) as context:
        for row, run in enumerate(best.iter_rows(named=True)):
            with suppress(InputError):
                data, solution = answers.read(run)[1], answers.solution(run)
                values[row] = mean_silhouette(data, data.metric, solution, context)
    return best.select(*_COLUMNS, silhouette=pl.Series(values, dtype=pl.Float64).fill_nan(None))
