"""Finding a solver's code."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from importlib.resources import files
from typing import Any

from locant.instances.errors import InputError, unknown
from locant.solvers.method import Method
from locant.solvers.settings import build


def builtin_target(name: str) -> str:
    """The `_target_` of one of locant's own solvers, without the wait for Hydra."""
    configs = files("locant.conf").joinpath("solver").iterdir()
    names = sorted(file.name[:-5] for file in configs if file.name.endswith(".yaml"))
    if name not in names:
        raise unknown("solver", name, names)
    return f"locant.solvers.{name}.METHOD"


@cache
def find_method(target: str) -> Method:
    """The object that a solver's config names in `_target_`."""
    module, _, name = target.rpartition(".")
    try:
        method = getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"_target_: {target} cannot be imported: {error}") from None
    if not isinstance(method, Method):
        raise InputError(f"_target_: {target} is not a solver")
    return method


def chooses_p(target: str, settings: Mapping[str, Any]) -> bool:
    """Whether, with these settings, the solver takes p only as the most centers to open."""
    method = find_method(target)
    return method.chooses_p(build(method.settings, settings, "solver."))
