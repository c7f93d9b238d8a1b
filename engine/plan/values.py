"""One value of a key: giving it the key's type, or refusing it."""

import json
import re
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from locant.conf.keys import KEYS, key_named
from locant.instances.errors import InputError
from locant.solvers.core.settings import converted

_WHOLE = re.compile(r"\s*[-+]?[0-9]{1,400}\s*")
_REAL = re.compile(r"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s*")
_WORDS = {"true": True, "false": False, "null": None}


class Interpolated(str):
    """What `${oc.env:TASK}` comes to. It is always text, and may stand for a number."""


@dataclass(frozen=True)
class Lacking:
    """In the place of a file's value that cannot be had."""

    reason: str


def typed(key: str, value: Any, kind: Any = None) -> Any:
    """Text that spells a number becomes one, where the key takes no text; and the reverse.

    `kind` is for a solver's setting, whose type is not in the table. Without it, such a value
    stays as it is.
    """
    row = key_named(key)
    if row is None or (kind is None and row.kind is Any):
        return value
    if isinstance(value, Lacking):
        raise InputError(f"{key} has no value: {value.reason}")
    if row.is_text:
        return _as_text(value)
    if not isinstance(value, str):
        return value
    kind = row.kind if kind is None else kind
    kinds = {*(get_args(kind) if get_origin(kind) in (UnionType, Union) else [kind])} - {NoneType}
    if kinds == {str} or (kinds & {str, Any} and not isinstance(value, Interpolated)):
        return str(value)
    if _REAL.fullmatch(value) and not (row.path and kinds & {str}):
        return int(value) if _WHOLE.fullmatch(value) else float(value)
    return _WORDS.get(value.strip().lower(), str(value))


def checked(key: str, value: Any) -> Any:
    """Of a key in the table. A whole number becomes real where the key is."""
    row = KEYS[key]
    try:
        return converted(key, value, row.kind | None if row.default is None else row.kind)
    except InputError as error:
        advice = ". In a file, several values go under `grid:`" * isinstance(value, list)
        raise InputError(f"{error}{advice}") from None


def _as_text(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_as_text, value)]
    if isinstance(value, str):
        return str(value)
    return json.dumps(value) if type(value) in (int, float) else value
