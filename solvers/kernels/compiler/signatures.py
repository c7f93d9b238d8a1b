"""The kernels that each step of warming up calls, and their types, as signatures.toml lists them.

Numba learns a kernel's types when it is called, and so compiles one kernel after another. With the
list, all that a question needs are compiled at once. It only saves time: a kernel that it lacks is
compiled when it is called. scripts/write_signatures.py writes it.
"""

import re
import tomllib
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba import types

from locant.solvers.kernels.compiler.states import State

FILE = Path(__file__).with_suffix(".toml")
_ARRAY = re.compile(r"(const )?([\w.]+)\[(\d)([CFA])\]")


class Build(NamedTuple):
    """A kernel for one signature."""

    kernel: Any
    signature: tuple[Any, ...]


def all_builds() -> list[str]:
    return list(_listed()["kernels"])


def builds_of(step: str) -> list[str]:
    return str(_listed()["steps"].get(step, "")).split()


def build_named(name: str) -> Build:
    return Build(_member(name), _types(_listed()["kernels"][name]))


@cache
def _listed() -> dict[str, Any]:
    return tomllib.loads(FILE.read_text())


def _member(name: str) -> Any:
    """Of a module of kernels: descent.descend, or descent.descend/2 for its second signature."""
    module, member = name.partition("/")[0].split(".")
    return getattr(import_module(f"locant.solvers.kernels.{module}"), member)


def _types(text: str) -> tuple[Any, ...]:
    return tuple(map(_type, text.split(", ")))


@cache
def _type(text: str) -> Any:
    if array := _ARRAY.fullmatch(text):
        const, item, dimensions, layout = array.groups()
        return types.Array(_type(item), int(dimensions), layout, readonly=bool(const))
    if text in _listed()["states"]:
        return State(_member(text), _types(_listed()["states"][text]))
    return numba.from_dtype(_member(text)) if "." in text else getattr(types, text)
