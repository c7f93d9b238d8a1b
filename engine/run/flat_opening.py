"""One opening cost for each of a given p centers is a constant, which no solver sees."""

from dataclasses import replace
from typing import Any

from locant.instances.model import Instance
from locant.solvers.core.solution import Solution


def without_constant(instance: Instance) -> tuple[Instance, float]:
    """What the solver is asked, and what must be added to its costs."""
    if instance.opening_costs is None or instance.any_p or instance.opening_by_site:
        return instance, 0.0
    plain = instance.changed(opening_costs=None).pose(*instance.question)
    return plain, instance.p * float(instance.opening_costs[0])


def with_constant(answer: Any, constant: float) -> Any:
    """The check works out the costs of a curve, and refuses what is no solution."""
    if not constant or not isinstance(answer, Solution):
        return answer
    bound = None if answer.lower_bound is None else answer.lower_bound + constant
    return replace(answer, objective=answer.objective + constant, lower_bound=bound)
