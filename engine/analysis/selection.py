"""Choosing stored runs by any key, by the names of their methods and cases, or by their state."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import polars as pl

from locant.conf.keys import ALIASES, AXES, CORES, key_named
from locant.instances.errors import InputError, unknown
from locant.instances.model.metrics import metric_named
from locant.instances.model.problems import SYNONYMS
from locant.plan.blocks import axis_of
from locant.plan.groups import interpolated
from locant.plan.instance_lists import stem_of
from locant.plan.stored_keys import keys_of
from locant.plan.values import Interpolated, typed
from locant.store.schema import SETTLED

_NAMES = {
    "method": ("method", "plain_method", "solver"),
    "case": ("case", "plain_case", "short", "instance", "paper_instance"),
}
_HASHES = ("run_id", "digest", "code")  # the first letters of one will do
_STATES = (*SETTLED, "failed", "waiting", "missing")  # the last two are the same
OTHERS = (*_NAMES, *_HASHES, "status", "version", "node", "stop_reason", "sweep", "processor")


def selected(runs: pl.DataFrame, keys: Mapping[str, Any]) -> pl.DataFrame:
    """Of `labelled` runs, those that have one of the values of each key.

    Text is in the sweep grammar, and a name may be a pattern.
    """
    tests = [_test(runs, _in_full(runs, key), wanted) for key, wanted in keys.items()]
    return runs.filter(*tests) if tests else runs


def one_run(runs: pl.LazyFrame, start: str) -> dict[str, Any]:
    """By the first letters of its id."""
    found = runs.filter(pl.col("run_id").str.starts_with(start)).head(2).collect()
    if found.is_empty():
        raise InputError(f"no run has an id that starts with '{start}'")
    if found.height > 1:
        raise InputError(f"several runs have an id that starts with '{start}': give more of it")
    return found.row(0, named=True)


def _in_full(runs: pl.DataFrame, key: str) -> str:
    """A method's name spells a limit or a setting by its last word."""
    if key in OTHERS or key_named(key):
        return ALIASES.get(key, key)
    if key_named(f"budget.{key}"):
        return f"budget.{key}"
    is_setting = any(key in json.loads(own) for own in runs["settings"].unique())
    return f"solver.{key}" if is_setting else key


def _test(runs: pl.DataFrame, key: str, wanted: Any) -> pl.Expr:
    if not isinstance(wanted, str):  # from Python
        wanted = wanted if isinstance(wanted, Iterable) else [wanted]
        wanted = [one.item() if isinstance(one, np.generic) else one for one in wanted]
    if key in OTHERS:
        texts = wanted.split(",") if isinstance(wanted, str) else [*map(str, wanted)]
        if not all(texts):
            raise InputError(f"{key}= has an empty value")
        return _by_name(runs, key, texts) if key in _NAMES else _by_text(key, texts)
    if not ((row := key_named(key)) and row.in_id):
        raise unknown("key", key, (*AXES, *CORES, *OTHERS))
    kinds = runs.unique("place", maintain_order=True)
    names = {*kinds["instance"], *kinds["problem"], *kinds["solver"]}
    values = axis_of(key, interpolated(key, wanted), lambda key: sorted(names))
    if key in ("seed", *CORES):
        if odd := [value for value in values if type(value) is not int or abs(value) >= 2**63]:
            raise InputError(f"{key} must be a whole number, not {odd[0]!r}")
        return pl.col(key).is_in(values)
    held = {run["place"]: _held(run, key, row.default) for run in kinds.iter_rows(named=True)}
    places = [place for value in values for place in _having(held, key, value)]
    if key == "p":  # also the number that a solver chose
        chosen = [value for value in values if type(value) is int and abs(value) < 2**63]
        return pl.col("place").is_in(places) | pl.col("p").is_in(chosen)
    if not places and key.startswith("solver.") and not any(held.values()):
        known = {name for run in kinds.iter_rows(named=True) for name in keys_of(run)}
        raise unknown("key", key, sorted(name for name in known if name.startswith("solver.")))
    return pl.col("place").is_in(places)


def _held(run: dict[str, Any], key: str, default: Any) -> list[Any]:
    """Its value, and any formula that gave it. A solver that lacks a setting has none."""
    both = (keys_of(run), keys_of(run, formulas=False))
    if key.startswith("solver.") and key not in both[0]:
        return []
    return [typed(key, keys.get(key, default)) for keys in both]


def _having(held: dict[int, list[Any]], key: str, value: Any) -> list[int]:
    """By the closest reading that fits any, so that a file's name never takes in a like one."""
    if key == "problem":
        value = SYNONYMS.get(value, value)
    elif key == "metric":
        value = metric_named(value)
    tests: list[Callable[[Any], bool]] = [lambda own: _same(own, value)]
    if isinstance(value, str):
        number, path = typed("solver.k", Interpolated(value), float), os.path.normpath(value)
        tests += [
            lambda own: key.startswith("solver.") and _same(own, number),
            lambda own: isinstance(own, str) and os.path.normpath(own) == path,
            lambda own: (
                isinstance(own, str) and any(fnmatchcase(n, value) for n in _forms(key, own))
            ),
        ]
    found = ([place for place, own in held.items() if any(map(test, own))] for test in tests)
    return next(filter(None, found), [])


def _same(one: Any, other: Any) -> bool:
    """One site that is fixed may be stored with or without its list."""
    one, other = (v[0] if isinstance(v, list) and len(v) == 1 else v for v in (one, other))
    return bool(one == other) and isinstance(one, bool) == isinstance(other, bool)


def _forms(key: str, name: str) -> tuple[str, ...]:
    row = key_named(key)
    return (name, os.path.basename(name), stem_of(name)) if row and row.path else (name,)


def _by_text(key: str, texts: list[str]) -> pl.Expr:
    if key in _HASHES:
        starts: dict[int, list[str]] = {}
        for text in (text.removeprefix("#") for text in texts):
            starts.setdefault(len(text) or 1, []).append(text)
        return pl.any_horizontal(pl.col(key).str.head(k).is_in(own) for k, own in starts.items())
    if key == "status":
        for text in (text for text in texts if text not in _STATES):
            raise unknown("status", text, _STATES[:-1])
        texts = [text.replace("waiting", "missing") for text in texts]
    return pl.col(key).is_in(texts)


def _by_name(runs: pl.DataFrame, kind: str, patterns: Sequence[str]) -> pl.Expr:
    """A method also goes by its solver, and a case by its instance or that file's bare name."""
    known = [
        (*own, *map(stem_of, own[3:4])) for own in runs.select(_NAMES[kind]).unique().iter_rows()
    ]
    names = []
    for pattern in patterns:
        fits = [
            own[0] for own in known if any(pattern == n or fnmatchcase(n, pattern) for n in own)
        ]
        if not fits:
            raise unknown(kind, pattern, sorted({own[0] for own in known})[:50])
        names += fits
    return pl.col(kind).is_in(names)
