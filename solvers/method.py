"""What the engine needs to know about a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from locant.instances.model import Instance
from locant.solvers.context import Context
from locant.solvers.solution import Solution

FROM_ANY_START = ("candidates", "fixed", "initial")


@dataclass(frozen=True)
class Method:
    """A solver's module holds one of these as `METHOD`."""

    solve: Callable[[Instance, Any, Context], Solution]
    settings: type  # a frozen dataclass whose fields all have defaults
    problems: tuple[str, ...]
    summary: str
    warm_up: Callable[[Instance], None]  # compiles or loads the kernels, before the clock starts
    honours: tuple[str, ...] = ("candidates", "fixed")  # it refuses the others by name
    refuse: Callable[[Instance, Any], None] = lambda instance, settings: None  # by raising
    chooses_p: Callable[[Any], bool] = lambda settings: False  # if so, p is only the most
