"""A user's own table of best known values, and the cases that its rows are about."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from locant.conf.keys import AMOUNTS
from locant.instances.errors import InputError, about
from locant.instances.model.metrics import metric_named
from locant.instances.model.problems import SYNONYMS, find_problem
from locant.instances.readers.tables.files import read_table
from locant.instances.readers.tables.numbers import Numbers
from locant.instances.readers.tables.table import Table
from locant.plan.instance_lists import stem_of

Case = tuple[str, str, str, int | None]  # the digest, the problem, the metric and the given p

_VALUE = ("value", "best_known", "objective")  # what that column may be called
_NUMBERS = ("p", *AMOUNTS)


class _Row(NamedTuple):
    number: int
    keys: dict[str, Any]  # that a case must have
    value: float


def best_known_of(
    file: str | os.PathLike[str], cases: Mapping[Case, Iterable[dict[str, Any]]]
) -> dict[Case, float]:
    """Each case comes with its keys, once for each name that its instance goes by."""
    with about(f"best_known={os.fspath(file)}"):
        rows = _rows(read_table(Path(file).expanduser()))
        found: dict[Case, _Row] = {}
        taken: dict[int, Case] = {}
        for case, keys in ((case, keys) for case, own in cases.items() for keys in own):
            for row in _matching(rows, keys):
                if (first := found.setdefault(case, row)).value != row.value:
                    raise InputError(
                        f"rows {first.number} and {row.number} give {keys['instance']} two values"
                    )
                if (other := taken.setdefault(row.number, case)) != case:
                    raise _ambiguity(row, next(iter(cases[other])), keys)
        if cases and not found:
            keys = next(iter(next(iter(cases.values()))))
            raise InputError(
                f"no row is about any of these cases, such as {keys['instance']} with p={keys['p']}"
            )
    return {case: row.value for case, row in found.items()}


def _rows(table: Table) -> dict[str, list[_Row]]:
    """By instance. A row with no value says nothing."""
    header = {name.strip().casefold().replace(" ", "_"): k for k, name in enumerate(table.header)}
    value = next((header[name] for name in _VALUE if name in header), None)
    if value is None or "instance" not in header:
        raise InputError(f"it needs the columns instance, p and value, and has {', '.join(header)}")
    numbers = {name: header[name] for name in _NUMBERS if name in header} | {"value": value}
    reader = Numbers(table, numbers.values())
    columns = {name: reader.costs(k, None).tolist() for name, k in numbers.items()}
    texts = (name for name in ("instance", "problem", "metric") if name in header)
    columns |= {name: table.texts(header[name]).to_list() for name in texts}
    rows: dict[str, list[_Row]] = {}
    for index, number in enumerate(table.rows.tolist()):
        keys = {name: own[index] for name, own in columns.items() if own[index] not in ("", np.inf)}
        with about(f"row {number}"):
            if "problem" in keys:
                keys["problem"] = SYNONYMS.get(keys["problem"], keys["problem"])
                find_problem(keys["problem"])
            if "metric" in keys:
                keys["metric"] = metric_named(keys["metric"])
        if "value" in keys and "instance" in keys:
            name, known = PurePath(keys.pop("instance").replace("\\", "/")), keys.pop("value")
            rows.setdefault(name.as_posix(), []).append(_Row(number, keys, known))
    return rows


def _matching(rows: dict[str, list[_Row]], keys: dict[str, Any]) -> list[_Row]:
    """A row may give the end of a file's path, with or without the suffix."""
    parts, stem = PurePath(keys["instance"]).parts, stem_of(keys["instance"])
    ends = (PurePath(*parts[k:-1], last) for k in range(len(parts)) for last in (parts[-1], stem))
    named = (row for end in dict.fromkeys(ends) for row in rows.get(end.as_posix(), ()))
    return [row for row in named if all(keys.get(key) == v for key, v in row.keys.items())]


def _ambiguity(row: _Row, one: dict[str, Any], other: dict[str, Any]) -> InputError:
    differing = [key for key in one | other if one.get(key) != other.get(key)]
    key = next((key for key in differing if key in ("problem", "metric", *_NUMBERS)), None)
    advice = f"add the column {key}" if key else "give it for one of them at a time"
    if "instance" in differing:
        advice = f"name {one['instance']} or {other['instance']} with its folder and suffix"
    return InputError(f"row {row.number} fits two cases, and a value is for one: {advice}")
