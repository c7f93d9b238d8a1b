"""Finding a solver's code: one of locant's own, or a function of the user's."""

import inspect
import re
import sys
import sysconfig
import typing
from collections.abc import Callable, Mapping
from dataclasses import field, make_dataclass, replace
from functools import cache, partial
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from types import ModuleType
from typing import Any

from locant.instances.errors import InputError, unknown
from locant.instances.model import Instance
from locant.instances.model.problems import (
    CENTROIDS,
    CLASSICAL,
    COVERAGE,
    LOADS,
    OBJECTIVES,
    OPENING,
    SERVICE,
    SITING,
    TOTAL_DISTANCE,
)
from locant.solvers.core.method import Method
from locant.solvers.core.settings import build

_folders: list[Path] = []  # where users' code has been found


def builtin_target(name: str) -> str:
    """The `_target_` of one of locant's own solvers, without the wait for Hydra."""
    configs = files("locant.conf").joinpath("solver").iterdir()
    names = sorted(file.name[:-5] for file in configs if file.name.endswith(".yaml"))
    if name not in names:
        raise unknown("solver", name, names)
    return files("locant.conf").joinpath("solver", f"{name}.yaml").read_text().split()[1]


def is_builtin(target: str) -> bool:
    return target.startswith("locant.")


def look_in(config_dir: str) -> None:
    """A user's solver may be in the config folder, beside its YAML, or in the current folder."""
    for folder in (Path(config_dir), Path(config_dir, "solver"), Path()):
        if str(folder.absolute()) not in sys.path:
            sys.path.append(str(folder.absolute()))


@cache
def find_method(target: str) -> Method:
    """The object that a solver's config names in `_target_`."""
    module_name, _, name = target.rpartition(".")
    if flat := re.fullmatch(r"locant\.solvers\.(\w+)\.METHOD", target):  # as in release 0.1.0
        return find_method(builtin_target(flat[1]))
    try:
        module = import_module(module_name)
        found = getattr(module, name)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"_target_: {target} cannot be imported: {cause}") from None
    if not is_builtin(target) and module.__file__:
        _folders.append(Path(module.__file__).parents[module_name.count(".")])
    if isinstance(found, Method):
        return found if found.warms_blocks else replace(found, warm_up=partial(_warm_up, found))
    if not callable(found):
        raise InputError(f"_target_: {target} is not a function")
    return _from_function(found, target)


def chooses_p(target: str, settings: Mapping[str, Any]) -> bool:
    """Whether, with these settings, the solver takes p only as the most centers to open."""
    method = find_method(target)
    return method.chooses_p(build(method.settings, settings, "solver."))


def users_modules() -> list[ModuleType]:
    """The imported modules that live with users' solvers, and so are not installed on nodes."""
    installed = [sysconfig.get_path(name) for name in ("purelib", "platlib", "stdlib")]
    found = []
    for name, module in list(sys.modules.items()) if _folders else ():
        path = (
            Path(vars(module).get("__file__") or "") if isinstance(module, ModuleType) else Path()
        )
        own = path.suffix == ".py" and any(map(path.is_relative_to, _folders))
        if (
            own
            and name.partition(".")[0] != "locant"
            and not any(map(path.is_relative_to, installed))
        ):
            found.append(module)
    return found


def _warm_up(method: Method, instance: Instance) -> None:
    """On wide points, the steps that all methods share have other kernels."""
    from locant.solvers.methods.warming import warm_up_blocks

    method.warm_up(instance)
    warm_up_blocks(instance)


def _from_function(function: Callable[..., Any], target: str) -> Method:
    """`function(instance, context, setting=default, ...)`."""
    parameters = list(inspect.signature(function).parameters.values())
    if len(parameters) < 2:
        raise InputError(f"_target_: {target} must take an instance and a context")
    try:
        hints = typing.get_type_hints(function)
    except (NameError, TypeError):
        hints = {}
    settings = [
        (one.name, hints.get(one.name, Any), field(default_factory=partial(_default, one, target)))
        for one in parameters[2:]
        if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]
    warm_up, keys = getattr(function, "warm_up", None), getattr(function, "honours", ())
    optional = {"opening_cost": OPENING, **{one.name: (one,) for one in SERVICE}}
    if strange := [key for key in keys if key not in optional]:
        raise unknown(f"key in {target}.honours:", strange[0], optional)
    return Method(
        lambda instance, given, context: function(instance, context, **vars(given)),
        make_dataclass("Settings", settings, frozen=True),
        problems=tuple(getattr(function, "problems", CLASSICAL)),
        summary=(inspect.getdoc(function) or target).splitlines()[0],
        warm_up=lambda instance: warm_up(instance.in_double) if warm_up else None,
        honours=(
            *SITING,
            *LOADS,
            CENTROIDS,
            COVERAGE,
            *(one for key in keys for one in optional[key]),
        ),
        minimises=OBJECTIVES if hasattr(function, "problems") else (TOTAL_DISTANCE,),
        takes_initial=True,
    )


def _default(parameter: inspect.Parameter, target: str) -> Any:
    if parameter.default is parameter.empty:
        raise InputError(f"{target} needs a value for solver.{parameter.name}")
    return parameter.default
