"""The keys that say what is asked of the data, and their values in the metric's own units."""

from typing import Any, NamedTuple

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Data
from locant.instances.model.metrics import METRICS
from locant.instances.model.problems import LONGEST_DISTANCE, TOTAL_DISTANCE, Problem


class Asked(NamedTuple):
    """Distances are as the user is shown them: in their unit, with the detour, never squared."""

    max_distance: float | None = None
    unserved_cost: float | None = None
    radius: float | None = None
    coverage: float | None = None

    def checked(self) -> "Asked":
        for key, value in self._asdict().items():
            if value is not None:
                check_amount(key, value)
        return self


ASKING = ("opening_cost", *Asked._fields)


def check_amount(key: str, value: Any) -> None:
    try:
        valid = not isinstance(value, bool | str) and 0 <= float(value) <= 1e50
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise InputError(f"{key} must be a number from 0 to 1e50, not {value!r}")


def measured(data: Data, asked: Asked, problem: Problem, metric: str, stretch: float) -> Data:
    """`stretch` turns the metric's distances into the user's. The objective may need it too."""
    power = METRICS[metric].power
    arrays: dict[str, Any] = {k: v for k, v in asked._asdict().items() if v is not None}
    for key in arrays.keys() & {"max_distance", "radius"}:
        arrays[key] = (arrays[key] / stretch) ** power
    if (factor := stretch**power) != 1 and problem.objective == LONGEST_DISTANCE:
        arrays["stretch"] = factor
    elif factor != 1 and problem.objective == TOTAL_DISTANCE:
        arrays["weights"] = factor * (np.ones(data.n) if data.weights is None else data.weights)
        if "unserved_cost" in arrays:
            arrays["unserved_cost"] /= factor
    return data.changed(**arrays) if arrays else data
