"""A user's function as a `Method`."""

import inspect
import typing
from collections.abc import Callable
from dataclasses import field, make_dataclass
from functools import partial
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
from locant.plan.users_code import mentions
from locant.solvers.core.method import OWN_FILE, Method


def method_of(function: Callable[..., Any], target: str, text: str) -> Method:
    """`function(instance, context, setting=default, ...)`, whose code is `text`."""
    parameters = list(inspect.signature(function).parameters.values())
    if len(parameters) < 2:
        raise InputError(f"{target} must take an instance and a context")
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
    if not (callable(given := getattr(function, "input", None)) or given in (None, OWN_FILE)):
        raise InputError(f'{target}.input must be "{OWN_FILE}" or a function (instance, path)')
    return Method(
        lambda instance, own, context: function(instance, context, **vars(own)),
        make_dataclass("Settings", settings, frozen=True),
        problems=tuple(getattr(function, "problems", CLASSICAL)),
        summary=(inspect.getdoc(function) or target.split()[-1]).splitlines()[0],
        warm_up=partial(_warm_up, warm_up, mentions(text, "Toolkit"), mentions(text, "solve")),
        honours=(
            *SITING,
            *LOADS,
            CENTROIDS,
            COVERAGE,
            *(one for key in keys for one in optional[key]),
        ),
        minimises=OBJECTIVES if hasattr(function, "problems") else (TOTAL_DISTANCE,),
        takes_initial=True,
        input=given,
    )


def _default(parameter: inspect.Parameter, target: str) -> Any:
    if parameter.default is parameter.empty:
        raise InputError(f"{target} needs a value for solver.{parameter.name}")
    return parameter.default


def _warm_up(own: Any, toolkit: bool, solve: bool, instance: Instance) -> None:
    """What it uses of locant is compiled before the clock starts, too."""
    from locant.solvers.core.warming import together

    with together():
        if toolkit:
            from locant.solvers.toolkit import warm_up

            warm_up(instance)
        if solve:
            from locant.solvers.methods.auto import METHOD

            METHOD.warm_up(instance)
    if own:
        own(instance.in_double)
