"""The keys of a sweep as a Python mapping."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from locant.instances.errors import InputError, not_too_deep
from locant.plan.blocks import flatten
from locant.plan.grammar import split_override
from locant.plan.methods import builtin_names, function_target

Overrides = Iterable[str | Mapping[str, Any]]


def keys_and_values(overrides: Overrides, functions: dict[str, str]) -> list[tuple[str, Any]]:
    """Text is still to be parsed. Solvers that are functions go into `functions`, by name."""
    pairs: list[tuple[str, Any]] = []
    for override in overrides:
        if isinstance(override, str):
            pairs.append(split_override(override))
        elif isinstance(override, Mapping):
            with not_too_deep("a value of the mapping"):
                for key, value in flatten(override).items():
                    own = [os.fspath(value)] if isinstance(value, os.PathLike) else value
                    pairs.append((key.lstrip("+"), _plain(key, own, functions)))
        else:
            kind = type(override).__name__
            raise InputError(f"a sweep takes texts such as 'p=5', or a mapping, and not a {kind}")
    return pairs


def _plain(key: str, value: Any, functions: dict[str, str]) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        if key == "instance" and value.dtype.kind != "U":
            raise InputError("a sweep's instance is a name or a file: save the array as .npy")
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(key, one, functions) for one in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if key == "solver" and callable(value):
        name, target = function_target(value)
        if (
            not name.isidentifier()
            or name in builtin_names()
            or functions.get(name, target) != target
        ):
            raise InputError(
                f"runs are stored by their solver's name, so '{name}' needs its own: set the "
                "function's __name__, or compare settings with a key such as solver.k"
            )
        functions[name] = target
        return name
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"{key} takes text, numbers or a list of them, not a {type(value).__name__}")
