"""Like with like: the methods that can be ranked together, and the cases to rank them on."""

import math

import polars as pl

from locant.analysis.summaries import by_case, by_method

KEPT_SHARE = 0.75  # of the cases, which the methods that lack some must leave to the others


def common_ground(cells: pl.DataFrame, most: float = math.inf) -> tuple[list[str], list[str]]:
    """Of the `most` first methods of the summary, some, and the cases that all of those solved.

    The first two that share a case are always taken. A further one is left out if it lacks many of
    theirs, such as a setting that a race has dropped.
    """
    solved = cells.filter(pl.col("mean_gap").is_finite())
    cases = dict(solved.group_by("method").agg("case").rows())
    methods, common, least = list[str](), {*solved["case"]}, 1.0
    for place, method in enumerate(by_method(cells)["method"]):
        if place < most and len(left := common.intersection(cases.get(method, ()))) >= least:
            methods, common = [*methods, method], left
            least = KEPT_SHARE * len(common) if len(methods) == 2 else least
    return methods, [case for case in solved["case"].unique(maintain_order=True) if case in common]


def alike(runs: pl.DataFrame, most: float = math.inf) -> pl.DataFrame:
    """The runs on that ground."""
    methods, cases = common_ground(by_case(runs), most)
    return runs.filter(pl.col("method").is_in(methods), pl.col("case").is_in(cases))
