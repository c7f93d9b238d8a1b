"""Hydra's override and sweep grammar, turned into plain lists of values."""

import os
import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, QuotedString
from hydra.errors import HydraException

from locant.instances.errors import InputError
from locant.plan.formulas import deferred, is_formula, split_formulas

MOST_VALUES = 10_000_000
# These may hold what the grammar has no place for.
PATH_KEYS = ("instance", "candidates", "initial", "best_known", "out", "ray.address")

Names = Callable[[str], Iterable[str]]  # a key's names, for `glob` to choose from


class Interval(NamedTuple):
    """The values of a setting that `locant tune` searches."""

    low: float
    high: float
    log: bool


def split_override(override: str) -> tuple[str, str]:
    """The key and the text of its value. Hydra's `+key` means `key`, and `~key` its null."""
    key, equals, text = override.partition("=")
    if key.startswith("~"):
        return key[1:], "null"
    if not equals or not key.lstrip("+"):
        raise InputError(f"'{override}' is not of the form key=value")
    if not text:
        raise InputError(f"'{override}' gives no value")
    return key.lstrip("+"), text


def parse_values(key: str, text: str, names: Names) -> list[Any]:
    """The values that a text such as `a,b`, `range(5)` or `glob(pmed*)` stands for."""
    if key == "out" and text != "null" and text[0] not in "'\"":
        return [text]
    if key in ("fixed", "columns.features") and text != "null":
        return [_names(text)]
    if (key == "sheet" or key.startswith("columns.")) and text not in ("null", "false"):
        return [text.strip("'\"")]
    if key in PATH_KEYS and os.path.exists(text):
        return [text]
    if deferred(key, text) != text:
        parts = split_formulas(text)
        return [v for one in parts for v in _formula_or_values(key, one, names)]
    try:
        parsed = _parser().parse_overrides([f"key={text}"])[0]
    except (HydraException, ValueError) as error:
        if key in PATH_KEYS and "(" not in text:
            return text.split(",")
        cause = str(error).splitlines()[0]
        if is_formula(text):
            cause = "a range, a choice or an interval cannot hold a formula"
        raise InputError(f"{key}={text} is not in Hydra's grammar: {cause}") from None
    if parsed.is_interval_sweep():
        ends: Any = parsed._value
        return [Interval(ends.start, ends.end, "log" in ends.tags)]
    values: list[Any]
    if isinstance(parsed._value, Glob):
        values = parsed._value.filter(list(names(key)))
    elif parsed.is_sweep_override():
        values = list(islice(parsed.sweep_iterator(_plain), MOST_VALUES + 1))
    else:
        values = [parsed.value()]
    if not values:
        raise InputError(f"{key}={text} matches nothing")
    if len(values) > MOST_VALUES:
        raise InputError(f"{key}={text} has more than {MOST_VALUES:,} values")
    return values


def _formula_or_values(key: str, text: str, names: Names) -> list[Any]:
    if is_formula(text):
        return [text[1:-1] if text[0] == text[-1] in "'\"" else text]
    return parse_values(key, text, names)


def _names(text: str) -> list[str]:
    """One list, and no sweep. Hydra would turn the id 007 into 7."""
    items = re.findall(r"""\s*('[^']*'|"[^"]*"|[^,]+)""", text.removeprefix("[").removesuffix("]"))
    return [item[1:-1] if item[0] in "'\"" else item.strip() for item in items if item.strip()]


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _plain(value: Any) -> Any:
    return value.text if isinstance(value, QuotedString) else value
