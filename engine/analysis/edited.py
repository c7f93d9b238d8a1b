"""Runs whose input file has been edited since."""

import json
import os
import shlex
from collections.abc import Iterator
from contextlib import suppress

import polars as pl

from locant.analysis.runs import is_of_method
from locant.analysis.stored_answers import Run, StoredAnswers, case_keys
from locant.conf.keys import KEYS
from locant.instances.errors import InputError, some_of
from locant.plan.grammar import spelled
from locant.store.folder import Folder
from locant.store.schema import FORMAT_FILE

ASKED = ("instance", "problem", "metric", "inputs")  # with the input, these give a run's digest
MOST_NAMED = 5


def edited_inputs(runs: pl.LazyFrame, answers: StoredAnswers, folders: list[Folder]) -> list[str]:
    """Reading is slow, so it takes two digests or a file that is newer than the results."""
    counted = runs.group_by(*ASKED, "digest").agg(pl.col("p").min(), runs=pl.len())
    kinds = counted.sort(*ASKED, "digest").collect(engine="streaming")
    cases = {text: _of_the_case(text) for text in kinds["inputs"].unique()}
    kinds = kinds.with_columns(pl.col("inputs").replace(cases))
    marks = (_changed_at(one.path(FORMAT_FILE)) for one in folders if one.filesystem is None)
    since, told = min(marks, default=float("inf")), list[str]()
    for own in kinds.partition_by("instance"):
        twice = own.select(pl.col("digest").n_unique().over(ASKED) > 1).to_series().any()
        files = {file for run in own.iter_rows(named=True) for file in _files(run, answers)}
        if twice or any(_changed_at(file) > since for file in files):
            told += _versions(own, answers, folders[0].name if len(folders) == 1 else "OUT")
    more = len(told) - MOST_NAMED
    return told[:MOST_NAMED] + [f"The same holds for {more:,} more inputs."] * (more > 0)


def _versions(kinds: pl.DataFrame, answers: StoredAnswers, out: str) -> Iterator[str]:
    """Of one instance."""
    name, now, earlier = kinds["instance"][0], dict[str, int](), dict[str, int]()
    for own in kinds.partition_by(ASKED):
        try:
            digest = answers.read_now(own.row(0, named=True))[1].digest
        except InputError as error:
            if own["digest"].n_unique() > 1:
                yield (
                    f"The runs of {name} are of {own['digest'].n_unique()} versions of its data, "
                    f"and each counts as a case. Which is current cannot be told: {error}"
                )
                return
            continue
        for stored, count in own["digest", "runs"].rows():
            counts = now if stored == digest else earlier
            counts[stored[:6]] = counts.get(stored[:6], 0) + count
    if earlier:
        current = (
            f"The current version is {_counted(now)}" if now else "No run is of it as it is now"
        )
        keys = (f"instance={spelled('instance', name)}", f"digest={','.join(earlier)}")
        yield (
            f"The input of {name} has changed. {current}; {_counted(earlier)} is an earlier one"
            f"{', and counts as a case of its own' * bool(now)}. "
            f"`{shlex.join(['locant', 'rm', out, *keys])}` takes those runs out."
        )


def _counted(runs: dict[str, int]) -> str:
    total = sum(runs.values())
    return f"{some_of([f'#{digest}' for digest in runs])} ({total:,} run{'s' * (total != 1)})"


def _of_the_case(inputs: str) -> str:
    given = json.loads(inputs).items()
    return json.dumps({k: v for k, v in given if not is_of_method(k)})


def _files(run: Run, answers: StoredAnswers) -> list[str]:
    keys = case_keys(run)
    names = (own for key, own in keys.items() if key in KEYS and KEYS[key].path and own)
    return [answers.kept.local_path(name) or name for name in names]


def _changed_at(file: str) -> float:
    """Moving an older file into its place counts too."""
    with suppress(OSError, ValueError):
        facts = os.stat(os.path.expanduser(file))
        return max(facts.st_mtime, facts.st_ctime)
    return 0.0
