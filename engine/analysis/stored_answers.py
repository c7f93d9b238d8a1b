"""Stored solutions with their points. The tables hold no points, so the input is read again."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from locant.conf.keys import KEYS, key_named
from locant.export.answer import Answer, answer_of
from locant.instances.errors import InputError
from locant.instances.model import Instance
from locant.instances.readers.source import Source
from locant.plan.kept_inputs import KeptInputs
from locant.plan.sources import Sources, case_of
from locant.plan.values import typed
from locant.run.rows import stored_solution
from locant.solvers.core.solution import Solution
from locant.store.folder import Folder

Run = Mapping[str, Any]  # a row of `runs`


class StoredAnswers:
    def __init__(self, solutions: pl.LazyFrame, folders: Iterable[Folder]) -> None:
        """`solutions` has the columns of any flows too, as lists."""
        self.solutions, self.kept = solutions, KeptInputs(folders)
        self._last: tuple[str, Sources] | None = None

    def solution(self, run: Run) -> Solution:
        row = self.solutions.filter(run_id=run["run_id"]).collect().row(0, named=True)
        return stored_solution(run, row)

    def read_now(self, run: Run) -> tuple[Source, Instance]:
        """What its keys ask of the input as that is today."""
        if self._last is None or self._last[0] != run["instance"]:  # one file is held at a time
            self._last = run["instance"], Sources(lambda note: None, self.kept)
        case = case_of(case_keys(run))
        source = self._last[1].read(case, has_p=case["p"] is not None)
        return source, source.pose(case["problem"], case["metric"], case["p"])

    def read(self, run: Run) -> tuple[Source, Instance]:
        """What it was asked."""
        source, instance = self.read_now(run)
        if instance.digest != run["digest"]:
            raise InputError(f"{run['instance']} has changed since the run was made")
        return source, instance

    def each(self, runs: pl.DataFrame) -> Iterator[tuple[dict[str, Any], Answer | None]]:
        """None for a run whose input is gone or has changed."""
        for run in runs.iter_rows(named=True):
            try:
                source, instance = self.read(run)
            except InputError:
                yield run, None
            else:
                yield run, answer_of(instance, self.solution(run), source.labels)


def case_keys(run: Run) -> dict[str, Any]:
    """Every key of its case."""
    keys = {name: key.default for name, key in KEYS.items() if key.of_case and "*" not in name}
    keys |= {name: run[name] for name in ("instance", "problem", "metric", "p")}
    given = json.loads(run["inputs"]).items()
    return keys | {k: typed(k, v) for k, v in given if (key := key_named(k)) and key.of_case}
