"""What the solvers of this paper have in common."""

from locant.instances.model.problems import (
    OPENING,
    SERVICE,
    SITING,
    TOTAL_DISTANCE,
    UNCOVERED_WEIGHT,
)
from locant.solvers.core.laying_out import needs_cost_function
from locant.solvers.core.method import Method, Solve
from locant.solvers.local import swapping


def swap_method(solve: Solve, settings: type, summary: str) -> Method:
    """Swaps suit any sum over points and sites. Without p they add and drop sites too."""
    return Method(
        solve,
        settings,
        problems=("pmedian", "maxcover"),
        summary=summary,
        warm_up=lambda instance: swapping.warm_up(needs_cost_function(instance)),
        honours=(*SITING, *OPENING, *SERVICE),
        minimises=(TOTAL_DISTANCE, UNCOVERED_WEIGHT),
    )
