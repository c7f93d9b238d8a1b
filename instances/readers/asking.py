"""The keys that say what is asked of the data, and their values in the metric's own units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from locant.conf.keys import KEYS, Unit
from locant.instances.errors import InputError
from locant.instances.model import Data
from locant.instances.model.metrics import METRICS
from locant.instances.model.problems import LONGEST_DISTANCE, TOTAL_DISTANCE, Problem

Asked = Mapping[str, Any]  # by key, in the user's own units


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
    factor, arrays = stretch**power, dict[str, Any]()
    in_weights = factor != 1 and problem.objective == TOTAL_DISTANCE
    for key, value in asked.items():
        if KEYS[key].unit is Unit.DISTANCE:
            value = (value / stretch) ** power
        elif KEYS[key].unit is Unit.COST_BY_WEIGHT and in_weights:
            value = value / factor
        arrays[KEYS[key].field or key] = value
    if in_weights:
        arrays["weights"] = factor * (np.ones(data.n) if data.weights is None else data.weights)
    elif factor != 1 and problem.objective == LONGEST_DISTANCE:
        arrays["stretch"] = factor
    return data.changed(**arrays) if arrays else data
