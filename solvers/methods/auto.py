"""The default solver: one search, whose moves a table chooses. See docs/auto.md."""

from dataclasses import dataclass, field

from locant.instances.errors import MismatchError, unknown
from locant.instances.model import Instance
from locant.instances.model.problems import (
    BY_RADIUS,
    CENTROIDS,
    CLASSICAL,
    LOADS,
    OBJECTIVES,
    PLANNING,
    SITING,
    SPLIT,
)
from locant.solvers.auto import solving
from locant.solvers.auto.plan import OPERATORS, Goal
from locant.solvers.core.context import Context
from locant.solvers.core.method import Method
from locant.solvers.core.settings import STORED_IF_SET
from locant.solvers.core.solution import Solution


@dataclass(frozen=True)
class Settings:
    bound: bool | None = None  # None: where it is cheap
    # The operators that must not run.
    off: str | tuple[str, ...] | None = field(default=None, metadata=STORED_IF_SET)

    def __post_init__(self) -> None:
        for name in (name for name in self.turned_off if name not in OPERATORS):
            raise unknown("operator", name, OPERATORS, "docs/auto.md lists them.")

    @property
    def turned_off(self) -> frozenset[str]:
        return frozenset(map(str, [self.off] if isinstance(self.off, str) else self.off or ()))


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    return solving.solve(instance, Goal(settings.bound), settings.turned_off, context)


def _refuse(instance: Instance, settings: Settings) -> None:
    if settings.bound and not instance.discrete:
        raise MismatchError(f"there is no lower bound for {instance.problem}")


METHOD = Method(
    solve,
    Settings,
    problems=(*CLASSICAL, *BY_RADIUS),
    summary="the default: Lagrangian dives, swaps, annealing and crossover, chosen by size",
    warm_up=solving.warm_up,
    warms_blocks=True,
    honours=(*SITING, *LOADS, CENTROIDS, SPLIT, *PLANNING),
    minimises=OBJECTIVES,
    searches_paths=lambda instance: True,
    takes_initial=True,
    refuse=_refuse,
)
