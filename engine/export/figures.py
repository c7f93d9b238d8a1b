"""An answer's figures, in words."""

import math

import numpy as np

from locant.export.answer import Answer
from locant.export.terminal import number
from locant.instances.model.metrics import METRICS


def figures_of(answer: Answer) -> dict[str, str]:
    """By what they are of. For `maxcover` the share that is covered comes first."""
    instance, solution, weights = answer.instance, answer.solution, answer.weights
    unit = f" {answer.labels.unit}" if answer.labels.unit else ""
    lines = {"covered": ""} if instance.problem == "maxcover" else {}
    lines["objective"] = number(solution.objective) + _parts(answer)
    lines["distance"] = (
        f"mean {number(answer.mean_distance, 5)}{unit}{' by weight' * answer.is_weighted}, "
        f"longest {number(answer.distances.max(), 5)}{unit}"
    )
    if answer.covered is not None:
        radius = number(radius_of(answer), 6)
        within, whole = weights[answer.covered].sum(), weights.sum()
        lines["covered"] = (
            f"{percent(within / whole)} within {radius}{unit}: {number(within)} of {number(whole)}"
        )
    if shared := answer.count(np.flatnonzero(np.diff(answer.rows) == 0)):
        lines["split"] = f"{shared:,} of {answer.count():,} points"
    if left := answer.count(~answer.served):
        lines["unserved"] = (
            f"{left:,} of {answer.count():,} points{', wholly or partly' * bool(shared)}, with a "
            f"weight of {number(weights[~answer.served].sum())}"
        )
    if (bound := solution.lower_bound) == solution.objective:
        lines["bound"] = "optimal"
    elif bound and list(answer.parts) == ["uncovered"]:
        most = most_covered(answer, bound)
        lines["bound"] = f"{number(bound)}: no choice covers more than {most:g}%"
    elif bound:
        most = most_above(solution.objective, bound, 4)
        lines["bound"] = f"{number(bound)}: at most {most:g}% above optimal"
    return lines


def radius_of(answer: Answer) -> float:
    """As the user gave it."""
    instance = answer.instance
    assert instance.radius is not None
    return float(instance.radius[0] ** (1 / METRICS[instance.metric].power) * answer.labels.stretch)


def most_above(cost: float, bound: float, decimals: int) -> float:
    """In percent, rounded up."""
    return float(math.ceil(10 ** (decimals + 2) * (cost / bound - 1)) / 10**decimals)


def most_covered(answer: Answer, bound: float) -> float:
    """In percent, rounded up."""
    return math.ceil(1e4 * (1 - bound / answer.weights.sum())) / 100


def _parts(answer: Answer) -> str:
    if len(parts := answer.parts) > 1:
        return " = " + " + ".join(f"{number(value)} {name}" for name, value in parts.items())
    if answer.instance.problem == "setcover":
        counted = answer.instance.opening_costs is None
        return f" site{'s' * (answer.solution.objective > 1)}" if counted else " for opening"
    return {"uncovered": " uncovered", "longest": " at the farthest"}.get(next(iter(parts)), "")


def percent(share: float) -> str:
    """Rounded down, so that 100% is all."""
    return f"{math.floor(1e4 * share + 1e-9) / 100:g}%"
