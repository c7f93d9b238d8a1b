"""Stored solutions with their points. The store holds no points, so the instance is read again."""

import json
from collections.abc import Iterator
from typing import Any

import polars as pl

from locant.analysis.runs import is_of_method
from locant.export.answer import Answer, answer_of
from locant.instances.errors import InputError
from locant.plan.expand import expand
from locant.plan.request import Request, read_request
from locant.plan.run_sets import RunSet
from locant.plan.sources import Sources
from locant.run.rows import stored_solution
from locant.solvers.core.solution import Solution


def read_again(run: dict[str, Any], sources: Sources | None = None) -> RunSet | None:
    """What a run's row was asked, unless its data is gone or has changed."""
    keys = {key: run[key] for key in ("instance", "problem", "metric", "p")}
    keys |= json.loads(run["inputs"])
    blank = read_request([])
    block = {key: [value] for key, value in keys.items() if not is_of_method(key)}
    try:
        request = Request(blank.groups, None, [block], blank.options, None)
        (run_set,) = expand(request, sources).run_sets
    except InputError:
        return None
    return run_set if run_set.spec.digest == run["digest"] else None


def answers_of(
    runs: pl.DataFrame, solutions: pl.LazyFrame
) -> Iterator[tuple[dict[str, Any], Answer | None]]:
    """Each file is read once."""
    sources = Sources(lambda note: None)
    for run in runs.iter_rows(named=True):
        own = read_again(run, sources)
        yield run, answer_of(own.pose(), solution_of(run, solutions), own.labels) if own else None


def solution_of(run: dict[str, Any], solutions: pl.LazyFrame) -> Solution:
    return stored_solution(run, solutions.filter(run_id=run["run_id"]).collect().row(0, named=True))
