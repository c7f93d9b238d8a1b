"""What the engine needs to know about a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from locant.instances.errors import InputError, MismatchError
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model import Instance
from locant.instances.model.problems import SITING, TOTAL_DISTANCE, Constraint, find_problem
from locant.solvers.core.context import Context
from locant.solvers.core.solution import Solution

OWN_FILE = "file"

Solve = Callable[[Instance, Any, Context], Solution]


@dataclass(frozen=True)
class Method:
    """A solver's module holds one of these as `METHOD`. All that it does not list is refused."""

    solve: Solve
    settings: type  # a frozen dataclass whose fields all have defaults
    problems: tuple[str, ...]
    summary: str
    warm_up: Callable[[Instance], None]  # compiles or loads the kernels, before the clock starts
    honours: tuple[Constraint, ...] = SITING
    minimises: tuple[str, ...] = (TOTAL_DISTANCE,)
    warms_blocks: bool = False  # its `warm_up` sees to the kernels for wide points too
    # Whether it needs no matrix for this instance on a network. Otherwise it is given one.
    searches_paths: Callable[[Instance], bool] = lambda instance: False
    takes_initial: bool = False  # centers to start from
    refuse: Callable[[Instance, Any], None] = lambda instance, settings: None  # by raising
    chooses_p: Callable[[Any], bool] = lambda settings: False  # if so, p is only the most
    plugins: Callable[[Any], list[str]] = lambda settings: []  # functions that its settings name
    revised: str | None = None  # the release in which it last became another method, if any
    # For an outside program: what writes its input to a path, or OWN_FILE for the instance's.
    input: Callable[[Instance, Path], object] | str | None = None

    def with_its_costs(self, instance: Instance) -> Instance:
        """A network's are put in a matrix, unless it needs none."""
        needs_matrix = instance.is_sparse and not self.searches_paths(instance)
        return instance.tabulated() if needs_matrix else instance

    def check(self, name: str, instance: Instance, settings: Any, initial: bool) -> None:
        """Raises `MismatchError` unless it can answer exactly what is asked."""
        if instance.problem not in self.problems:
            raise MismatchError(f"{name} solves {', '.join(self.problems)}, not {instance.problem}")
        if (objective := find_problem(instance.problem).objective) not in self.minimises:
            raise MismatchError(f"{name} does not minimise the {objective}")
        strange = [one.name for one in instance.constraints if one not in self.honours]
        if strange := strange + ["initial"] * (initial and not self.takes_initial):
            raise MismatchError(f"{name} does not take `{strange[0]}`")
        if instance.opening_costs is not None and self.chooses_p(settings):
            raise MismatchError(f"{name} takes opening_cost or solver.opening_cost, and not both")
        if instance.is_sparse and not self.searches_paths(instance):
            try:
                require_room(
                    f"{name} needs a matrix, which", instance.n * instance.m, "costs", MOST_COSTS
                )
            except InputError as error:
                raise MismatchError(f"{error}; solver=auto needs none") from None
        self.refuse(instance, settings)
