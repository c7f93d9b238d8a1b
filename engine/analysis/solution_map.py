"""The map of a stored solution."""

import polars as pl

from locant.analysis.stored_answers import StoredAnswers
from locant.export.maps import map_of
from locant.export.pictures import Picture
from locant.export.sketches import sketch_of
from locant.instances.readers.content import is_network

MOST_TRIED = 3


def best_map(runs: pl.DataFrame, answers: StoredAnswers) -> Picture | None:
    """Of the first case that has coordinates, and whose data is still there unchanged."""
    placed = (pl.col("metric") != "precomputed") | pl.col("inputs").str.contains(
        '"costs"|"network"'
    )
    placed |= pl.col("instance").is_in(list(filter(is_network, runs["instance"].unique())))
    solved = runs.filter(placed, status="ok")
    best = solved.filter(pl.col("objective") == pl.col("objective").min().over("case"))
    best = best.unique("instance", keep="first", maintain_order=True).head(MOST_TRIED)
    for run, answer in answers.each(best):
        if sketch := answer and sketch_of(answer):
            return map_of(sketch, f"{run['short']}, by {run['method']}")
    return None
