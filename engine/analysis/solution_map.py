"""The map of a stored solution."""

import polars as pl

from locant.analysis.stored_answers import read_again, solution_of
from locant.export.answer import answer_of
from locant.export.maps import map_of
from locant.export.pictures import Picture
from locant.export.sketches import sketch_of

MOST_TRIED = 3


def best_map(runs: pl.DataFrame, solutions: pl.LazyFrame) -> Picture | None:
    """Of the first case that has coordinates, and whose data is still there unchanged."""
    placed = (pl.col("metric") != "precomputed") | pl.col("inputs").str.contains('"costs"')
    solved = runs.filter(placed, status="ok")
    best = solved.filter(pl.col("objective") == pl.col("objective").min().over("case"))
    for run in (
        best.unique("instance", keep="first", maintain_order=True)
        .head(MOST_TRIED)
        .iter_rows(named=True)
    ):
        if (run_set := read_again(run)) is None:
            continue
        answer = answer_of(run_set.pose(), solution_of(run, solutions), run_set.labels)
        if sketch := sketch_of(answer):
            return map_of(sketch, f"{run['short']}, by {run['method']}")
    return None
