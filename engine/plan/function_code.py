"""The code of a function that is handed over as an object, such as one from a notebook.

It may have no file, or one that has changed since, so this reads the compiled code in memory.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from locant.plan.users_code import is_users, text_of

_PLAIN = (bool, int, float, complex, str, bytes, range, type(None), np.generic)


def text_of_function(function: Any) -> str:
    """It changes with the function, and with the user's functions and values that it refers to."""
    return "\n".join(_described(function, {}))


def _described(value: Any, seen: dict[int, Any]) -> Iterator[str]:
    if isinstance(value, _PLAIN):
        yield repr(value)
    elif id(value) not in seen:
        seen[id(value)] = value  # which keeps its id from being used again
        value = getattr(value, "py_func", value)  # of Numba's
        yield from _own_text(value)
        for part in _parts(value):
            yield from _described(part, seen)


def _own_text(value: Any) -> Iterator[str]:
    if isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {' '.join(value.co_names)}"
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, set | frozenset):
        yield " ".join(sorted(repr(one) for one in value if isinstance(one, _PLAIN)))
    elif isinstance(value, ModuleType):
        yield text_of(value.__name__) if is_users(value) else value.__name__
    elif isinstance(value, FunctionType | type):
        home = value.__module__ or ""
        yield f"{'locant' if home.startswith('locant.') else ''}.{value.__qualname__}"
        if isinstance(value, FunctionType) and _is_users(value):
            yield from (f"locant.{name}" for name in _taken_from_locant(value))


def _parts(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return [*value]
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, CodeType):
        return [*value.co_consts]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType) and _is_users(value):
        held = []
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # it is empty
                held.append(cell.cell_contents)
        names = (one.argval for one in _steps(value.__code__) if one.opname == "LOAD_GLOBAL")
        used = [value.__globals__.get(name) for name in dict.fromkeys(names)]
        used += [vars(value)["input"]] if "input" in vars(value) else []
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *held, *used]
    if hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    if isinstance(value, type) and _is_users(value):
        own = vars(value).items()
        return [value.__bases__, *(v for k, v in own if callable(v) or not k.startswith("__"))]
    return [type(value), getattr(value, "__dict__", None)] if _is_users(type(value)) else []


def _taken_from_locant(function: FunctionType) -> Iterator[str]:
    for before, step in pairwise(_steps(function.__code__)):
        owner = function.__globals__.get(before.argval) if before.opname == "LOAD_GLOBAL" else None
        if owner is sys.modules["locant"] or before.argval == "locant":
            yield str(step.argval)


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _steps(inner)


def _is_users(value: FunctionType | type) -> bool:
    """Code from `exec` has no module."""
    module = sys.modules.get(value.__module__)
    return module is None or is_users(module)
