"""The map of a stored solution. The store holds no points, so the instance is read again."""

import json

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from locant.export.answer import Answer
from locant.export.maps import map_of
from locant.instances.errors import InputError
from locant.plan.expand import expand
from locant.plan.request import Request, read_request
from locant.solvers.core.solution import Solution

MOST_TRIED = 3


def best_map(runs: pl.DataFrame, solutions: pl.LazyFrame) -> Figure | None:
    """Of the first case that has coordinates, and whose data is still there unchanged."""
    solved = runs.filter(pl.col("metric") != "precomputed", status="ok")
    best = solved.filter(pl.col("objective") == pl.col("objective").min().over("case"))
    for run in (
        best.unique("instance", keep="first", maintain_order=True)
        .head(MOST_TRIED)
        .iter_rows(named=True)
    ):
        keys = {key: run[key] for key in ("instance", "problem", "metric", "p")} | json.loads(
            run["inputs"]
        )
        blank = read_request([])
        block = {key: [value] for key, value in keys.items() if key != "initial"}
        try:
            (run_set,) = expand(Request(blank.groups, None, [block], blank.options, None)).run_sets
        except InputError:
            continue
        if run_set.spec.digest != run["digest"]:
            continue
        row = solutions.filter(run_id=run["run_id"]).collect().row(0, named=True)
        index = row["center_index"] and np.array(row["center_index"])
        solution = Solution(
            run["objective"], np.array(row["labels"]), np.array(row["centers"]), index
        )
        if (answer := Answer(run_set.pose(), solution, run_set.labels)).axes:
            return map_of(answer, f"{run['case']}, by {run['method']}")
    return None
