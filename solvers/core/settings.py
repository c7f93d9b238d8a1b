"""Building a frozen settings class from plain values, with its types checked."""

import dataclasses
import math
import numbers
import types
import typing
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, TypeVar

from locant.instances.errors import InputError, unknown

Settings = TypeVar("Settings")

# For a field that a released solver gains. Unset, it is left out of a run's `settings`, so that
# runs from before and after are of one method.
STORED_IF_SET = {"stored_if_set": True}

_DESCRIPTIONS = {
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    str: "text",
    type(None): "null",
}


class SettingError(InputError):
    def __init__(self, name: str, need: str) -> None:
        super().__init__(f"{name} must be {need}")
        self.name, self.need = name, need


def require(holds: bool, name: str, need: str) -> None:
    """For a settings class's own checks: `require(self.t >= 1, "t", "at least 1")`."""
    if not holds:
        raise SettingError(name, need)


@cache
def setting_types(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def build(kind: type[Settings], values: Mapping[str, Any], prefix: str = "") -> Settings:
    """Messages call a setting by its name with `prefix`, as the user typed it."""
    hints = setting_types(typing.cast(Any, kind))
    for name in values:
        if name not in hints:
            raise unknown("key", prefix + name, [prefix + known for known in hints])
    try:
        return kind(**{name: _convert(name, value, hints[name]) for name, value in values.items()})
    except SettingError as error:
        given = f", not {values[error.name]!r}" if error.name in values else ""
        raise InputError(f"{prefix}{error}{given}") from None


def converted(name: str, value: Any, hint: Any) -> Any:
    """One value, as `build` takes it."""
    try:
        return _convert(name, value, hint)
    except SettingError as error:
        raise InputError(f"{error}, not {value!r}") from None


def _convert(name: str, value: Any, hint: Any) -> Any:
    is_union = typing.get_origin(hint) in (types.UnionType, typing.Union)
    number = (
        isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
    )
    needs: list[str] = []
    for option in typing.get_args(hint) if is_union else (hint,):
        if typing.get_origin(option) is Literal:
            if value in typing.get_args(option):
                return value
            needs += map(str, typing.get_args(option))
            continue
        if option is int or option is float:
            if number and (option is float or value == int(value)):
                return option(value)
        elif isinstance(value, list) and (typing.get_origin(option) or option) is tuple:
            return tuple(value)
        elif option is Any or isinstance(value, typing.get_origin(option) or option):
            return value
        needs.append(_DESCRIPTIONS.get(option, "a list"))
    raise SettingError(name, " or ".join(needs))
