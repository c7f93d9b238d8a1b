"""The keys of a sweep as a Python mapping, which may hold functions, arrays and frames."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from locant.conf.keys import Role, key_named
from locant.instances.errors import InputError, about, not_too_deep
from locant.instances.readers.reading import is_frame
from locant.plan.grammar import split_override
from locant.plan.groups import dotted, leaves
from locant.plan.kept_inputs import KeptInputs
from locant.plan.methods import builtin_names, function_target

Overrides = Iterable[str | Mapping[str, Any]]


@dataclass(frozen=True)
class InMemory:
    """What a grid holds by name only."""

    functions: dict[str, str] = field(default_factory=dict)  # the targets of those
    inputs: KeptInputs = field(default_factory=KeptInputs)


def keys_and_values(overrides: Overrides, in_memory: InMemory) -> list[tuple[str, Any]]:
    """Text is still to be parsed."""
    pairs: list[tuple[str, Any]] = []
    for override in overrides:
        if isinstance(override, str):
            pairs.append(split_override(override))
        elif isinstance(override, Mapping):
            with not_too_deep("a value of the mapping"):
                pairs += _pairs(override, in_memory)
        else:
            kind = type(override).__name__
            raise InputError(f"a sweep takes texts such as 'p=5', or a mapping, and not a {kind}")
    return pairs


def _pairs(mapping: Mapping[str, Any], in_memory: InMemory) -> list[tuple[str, Any]]:
    pairs, named = [], dict[str, list[str]]()
    for place, value in leaves(mapping):
        key = dotted(place).lstrip("+")
        if len(place) == 2 and _takes_tables(place[0]):
            if not _is_table(value):
                raise InputError(f"{key} must be an array or a frame, not {value!r:.40}")
            with about(key):
                named.setdefault(place[0], []).append(in_memory.inputs.add(value, str(place[1])))
        else:
            lone = isinstance(value, os.PathLike) or (_takes_tables(key) and _is_table(value))
            pairs.append((key, _plain(key, [value] if lone else value, in_memory)))
    return [*pairs, *named.items()]


def _takes_tables(key: str) -> bool:
    row = key_named(key)
    return bool(row and row.path and row.role in (Role.QUESTION, Role.READING))


def _is_table(value: Any) -> bool:
    return is_frame(value) or (isinstance(value, np.ndarray) and value.dtype.kind not in "UO")


def _plain(key: str, value: Any, in_memory: InMemory) -> Any:
    if _takes_tables(key) and _is_table(value):
        with about(key):
            return in_memory.inputs.add(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        if key == "instance" and any(isinstance(one, list | tuple) for one in value):
            raise InputError("in a sweep a list holds several instances: make an array of points")
        return [_plain(key, one, in_memory) for one in value]
    if isinstance(value, Mapping) and key.startswith("solver."):
        return {name: _plain(key, own, in_memory) for name, own in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if key == "solver" and callable(value):
        name, target = function_target(value)
        if (
            not name.isidentifier()
            or name in builtin_names()
            or in_memory.functions.setdefault(name, target) != target
        ):
            raise InputError(
                f"runs are stored by their solver's name, so '{name}' needs its own: set the "
                "function's __name__, or compare settings with a key such as solver.k"
            )
        return name
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"{key} takes text, numbers or a list of them, not a {type(value).__name__}")
