"""ALT: Cooper's location-allocation, from many starts. For k-means it is Lloyd's algorithm.

Taillard, "Heuristic Methods for Large Centroid Clustering Problems", section 2.1, with his rule for
unused centers. His Algorithm 2 starts at a random point; here its chance is in proportion to its
weight. A Weber center that 30 Weiszfeld steps do not settle gets more. An iteration is a start.
"""

from dataclasses import dataclass

from locant.instances.model import Instance
from locant.instances.model.problems import UNCAPACITATED
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.method import Method
from locant.solvers.core.multistart import multistart
from locant.solvers.core.preparing import prepare
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import Rule
from locant.solvers.local import alternation


@dataclass(frozen=True)
class Settings:
    starts: int | None = None  # None: as many as the budget allows; 10 without one
    init: Rule = "farthest"

    def __post_init__(self) -> None:
        require(self.starts is None or self.starts >= 1, "starts", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = prepare(instance, context)
    plan = context.plan(settings.starts, default=10)
    best = multistart(alternation.seeded_alternation, settings.init, layout, plan, context)
    return to_solution(instance, layout, best)


METHOD = Method(
    solve,
    Settings,
    problems=UNCAPACITATED,
    summary="location-allocation with multistart (Cooper; Taillard)",
    warm_up=lambda instance: alternation.warm_up(),
)
