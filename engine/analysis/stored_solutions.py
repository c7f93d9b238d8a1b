"""A stored run as the `Solution` that `locant.solve` would have returned."""

from dataclasses import replace

import numpy as np
import polars as pl

from locant.analysis.stored_answers import Run, StoredAnswers, case_keys
from locant.export.answer import answer_of
from locant.export.fitted import Fitted, for_the_user
from locant.instances.errors import InputError
from locant.instances.readers.tables.categories import MIXED_METRICS
from locant.plan.sources import case_of
from locant.solvers.core.solution import Alternative, Solution, answering


def solution_of(run: Run, answers: StoredAnswers, curves: pl.LazyFrame) -> Solution:
    if run["status"] != "ok":
        why = run["error"] or "it has not been done"
        raise InputError(f"run {run['run_id']} has no solution: {why}")
    steps = curves.filter(run_id=run["run_id"]).select(Alternative._fields).collect().rows()
    curve = tuple(
        Alternative(cost, *(np.array(own) if own else None for own in rest))
        for cost, *rest in steps
    )
    solution, case = replace(answers.solution(run), curve=curve), case_of(case_keys(run))
    try:
        source, instance = answers.read(run)
    except InputError as error:
        # The centers alone can take in new points, unless they are in the input's own codes.
        coded = case["scale"] or case["missing"] or case["metric"] in MIXED_METRICS
        if solution.centers is None or coded:
            raise InputError(f"run {run['run_id']} needs its input: {error}") from None
        bare = Fitted.of(case, case["metric"], solution.centers.shape[1], lacking=str(error))
        return answering(solution, bare)
    answer = answer_of(instance, solution, source.labels)
    return for_the_user(replace(solution, parts=answer.parts), answer, source, case, "auto")
