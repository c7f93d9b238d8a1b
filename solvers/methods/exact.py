"""A proof of optimality: `auto`, then bound-based reduction, then HiGHS on what is left.

The reduction and HiGHS look only for a solution better than the best one known, so an empty
remainder is a proof too. At a time limit it returns the best solution and bound. An iteration is
one of `auto`'s trials.
"""

from dataclasses import dataclass
from functools import partial

from locant.instances.model import Instance
from locant.instances.model.problems import BY_RADIUS, LOADS, OBJECTIVES, PLANNING, SITING, SPLIT
from locant.solvers.auto import solving
from locant.solvers.auto.plan import Goal
from locant.solvers.core.context import Context
from locant.solvers.core.method import Method
from locant.solvers.core.solution import Solution


@dataclass(frozen=True)
class Settings:
    """It has none."""


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    return solving.solve(instance, Goal(exact=True), frozenset(), context)


METHOD = Method(
    solve,
    Settings,
    problems=("pmedian", "cpmp", *BY_RADIUS),
    summary="auto, bound-based reduction and HiGHS: proves optimality",
    warm_up=partial(solving.warm_up, exact=True),
    honours=(*SITING, *LOADS, SPLIT, *PLANNING),
    minimises=OBJECTIVES,
    searches_paths=lambda instance: not instance.capacitated,
    takes_initial=True,
)
