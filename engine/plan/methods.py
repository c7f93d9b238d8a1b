"""Finding a solver's code: one of locant's own, or a function of the user's."""

import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial, update_wrapper
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from locant.instances.errors import InputError, about, unknown
from locant.instances.model import Instance
from locant.plan import users_code
from locant.plan.function_code import text_of_function
from locant.plan.functions import method_of
from locant.solvers.core.method import Method
from locant.solvers.core.settings import build

_given: WeakValueDictionary[str, Callable[..., Any]] = WeakValueDictionary()  # by target


class _Found(NamedTuple):
    method: Method
    code: str | None  # a hash, if it is the user's


def builtin_names() -> list[str]:
    configs = files("locant.conf").joinpath("solver").iterdir()
    return sorted(file.name[:-5] for file in configs if file.name.endswith(".yaml"))


def builtin_target(name: str) -> str:
    """The `_target_` of one of locant's own solvers, without the wait for Hydra."""
    if name not in (names := builtin_names()):
        raise unknown("solver", name, names)
    return files("locant.conf").joinpath("solver", f"{name}.yaml").read_text().split()[1]


def function_target(function: Callable[..., Any]) -> tuple[str, str]:
    """A name for a function, and a target that finds it for as long as the caller holds it."""
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    name = getattr(function, "__name__", name)
    if _given.get(target := f"{name}#{id(function)}") is not function:
        _find.cache_clear()  # it may know an earlier function that had the same id
    _given[target] = function
    return name, target


def is_builtin(target: str) -> bool:
    return target.startswith("locant.")


def find_method(target: str) -> Method:
    """The object that a solver's config names in `_target_`."""
    return _find(target).method


def code_of(target: str, settings: Any) -> str | None:
    """A hash of all the user's code that a run with these settings is made by.

    If the solver has been revised, `@` and the release follow.
    """
    method, code = _find(target)
    codes = [code, *map(_code_of_plugin, method.plugins(settings))]
    return "".join(filter(None, [*codes, method.revised and f"@{method.revised}"])) or None


def look_again() -> None:
    """Forget users' code, which may have been edited since the last command."""
    users_code.forget_files()
    _find.cache_clear()
    _code_of_plugin.cache_clear()


def chooses_p(target: str, settings: Mapping[str, Any]) -> bool:
    """Whether, with these settings, the solver takes p only as the most centers to open."""
    method = find_method(target)
    return method.chooses_p(build(method.settings, settings, "solver."))


@lru_cache(maxsize=128)
def _find(target: str) -> _Found:
    if flat := re.fullmatch(r"locant\.solvers\.(\w+)\.METHOD", target):  # as in release 0.1.0
        return _find(builtin_target(flat[1]))
    found: Any = _given.get(target)
    if found is None:
        place, (found, text) = f"_target_: {target}", _imported(target)
    else:
        # The keywords of a partial are settings, and so are in a run's id.
        code = [found.func, found.args] if isinstance(found, partial) else found
        place, text = target.rpartition("#")[0], text_of_function(code)
        if isinstance(found, partial):
            found = update_wrapper(partial(found), found.func, ("__module__", "__doc__"))
            del found.__wrapped__  # or its signature would be without them
    if isinstance(found, Method):
        method = replace(found, warm_up=partial(_warm_up, found))
        return _Found(method, None if is_builtin(target) else users_code.digest_of(text))
    if not callable(found) or isinstance(found, type):
        raise InputError(f"{place} is not a function")
    users_code.remember(module := sys.modules.get(found.__module__))
    with about(place):
        beside = Path(getattr(module, "__file__", None) or "here").parent
        others = getattr(found, "files", ())
        text += users_code.text_of_files([others] if isinstance(others, str) else others, beside)
    return _Found(method_of(found, place, text), users_code.digest_of(text))


def _imported(target: str) -> tuple[Any, str]:
    """What a dotted name stands for, and its code if that is the user's."""
    home, _, name = target.rpartition(".")
    try:
        if is_builtin(target):
            return getattr(import_module(home), name), ""
        module, text = users_code.imported_as_written(home)
        found = getattr(module, name)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"_target_: {target} cannot be imported: {cause}") from None
    return found, f"{name}\n{text or text_of_function(found)}"


@lru_cache(maxsize=128)
def _code_of_plugin(target: str) -> str | None:
    return None if is_builtin(target) else users_code.digest_of(_imported(target)[1])


def _warm_up(method: Method, instance: Instance) -> None:
    """On wide points, the steps that all methods share have other kernels."""
    from locant.solvers.core.warming import together
    from locant.solvers.warming import warm_up_blocks

    with together():
        method.warm_up(instance)
        if not method.warms_blocks:
            warm_up_blocks(instance)
