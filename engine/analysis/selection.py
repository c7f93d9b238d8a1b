"""Choosing runs by the names of their methods and cases."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import polars as pl

from locant.instances.errors import InputError, unknown
from locant.plan.instance_lists import stem_of

Patterns = str | Sequence[str] | None


def selected(runs: pl.DataFrame, method: Patterns, case: Patterns) -> pl.DataFrame:
    """A method also goes by its solver, and a case by its instance or that file's bare name."""
    methods = runs.select("method", "solver").unique().rows()
    cases = [(*own, stem_of(own[-1])) for own in runs["case", "short", "instance"].unique().rows()]
    for kind, wanted, known in (("method", method, methods), ("case", case, cases)):
        if wanted is not None:
            patterns = [wanted] if isinstance(wanted, str) else wanted
            names = [name for pattern in patterns for name in _fitting(kind, pattern, known)]
            runs = runs.filter(pl.col(kind).is_in(names))
    if runs.is_empty():
        raise InputError("none of these methods has a run of these cases")
    return runs


def _fitting(kind: str, pattern: str, known: list[tuple[str, ...]]) -> list[str]:
    found = [own[0] for own in known if any(pattern == n or fnmatchcase(n, pattern) for n in own)]
    if not found:
        raise unknown(kind, pattern, sorted({own[0] for own in known})[:50])
    return found
