"""Runs that differ in a radius, a limit or a price."""

import json
import math
from typing import NamedTuple

import polars as pl

from locant.analysis.runs import value_of
from locant.analysis.stored_answers import StoredAnswers
from locant.conf.keys import AMOUNTS

MOST_READ = 15  # values of a key, since each takes a pass over the data


class Swept(NamedTuple):
    key: str
    title: str
    runs: pl.DataFrame  # with the key's `value`, by which they ascend, and then by cost


def swept(runs: pl.DataFrame) -> list[Swept]:
    """For each key, the sets of runs that differ in its value and in no other input."""
    found = []
    for key in AMOUNTS:
        own = runs.with_columns(value=value_of(key)).drop_nulls("value")
        rests = {text: _without(key, text) for text in own["inputs"].unique()}
        own = own.with_columns(rest=pl.col("inputs").replace(rests))
        same = ("instance", "problem", "metric", "given_p", "rest")
        for family in own.filter(pl.col("value").n_unique().over(same) > 1).partition_by(same):
            first = family.row(0, named=True)
            words = [word for word in first["short"].split(" ") if not word.startswith(f"{key}=")]
            found.append(Swept(key, " ".join(words), family.sort("value", "objective", "run_id")))
    return found


def coverages(runs: pl.DataFrame, answers: StoredAnswers) -> dict[float, float]:
    """By `value`, the percentage within the radius. Empty without a radius, or without the data."""
    found = {}
    for run, answer in answers.each(runs.gather_every(math.ceil(runs.height / MOST_READ))):
        if answer is None or answer.coverage is None:
            return {}
        found[run["value"]] = 100 * answer.coverage
    return found


def _without(key: str, inputs: str) -> str:
    return json.dumps({name: value for name, value in json.loads(inputs).items() if name != key})
