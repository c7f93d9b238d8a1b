"""Refusing values that nothing could read, or even quote in a message."""

import sys
from collections.abc import Mapping
from itertools import islice
from typing import Any

from locant.instances.errors import InputError

DEEPEST = 20  # a grid, the deepest value with a meaning, has about five levels
_SAMPLE = 30  # items of each level are looked at, as a list of points may have millions


def refuse_extremes(values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if value is None:
            continue
        level = [value]
        for _ in range(DEEPEST):
            if any(isinstance(one, int) and abs(one) > sys.float_info.max for one in level):
                raise InputError(f"{key} holds a number above 10^308")
            level = [*islice((item for one in level for item in _items(one)), _SAMPLE)]
            if not level:
                break
        else:
            raise InputError(f"the value of {key} is nested too deeply to be read")


def _items(value: Any) -> list[Any]:
    if isinstance(value, dict | list | tuple):
        return [*islice(value.values() if isinstance(value, dict) else value, _SAMPLE)]
    return []
