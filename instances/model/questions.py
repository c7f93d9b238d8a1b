"""Whether a question's problem, metric, p and keys go with each other and with its data."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from locant.instances.errors import InputError, MismatchError, unknown
from locant.instances.model.metrics import METRICS
from locant.instances.model.problems import (
    ANY_P,
    OPENING,
    SERVICE,
    SPLIT,
    UNSERVED,
    Constraint,
    find_problem,
)

Fields = Mapping[str, Any]  # those of `Data` that are set


def check_metric(problem: str, metric: str, data: Fields) -> None:
    kind = find_problem(problem)
    if metric not in METRICS:
        raise unknown("metric", metric, METRICS)
    have = "coordinates" if "points" in data else "a cost matrix"
    have = "a network" if "network" in data else have
    if "points" not in data and not kind.discrete:
        raise MismatchError(f"{problem} needs coordinates, and the data is {have}")
    if metric not in kind.metrics:
        raise MismatchError(f"{problem} takes {' or '.join(kind.metrics)}, not {metric}")
    if (metric == "precomputed") == ("points" in data):
        raise MismatchError(f"the metric {metric} does not apply to {have}")
    for name in ("points", "candidates", "fixed"):
        if name in data and data[name].ndim == 2:
            METRICS[metric].check_domain(name, data[name])


def checked_p(p: Any, most: int, of_what: str, data: Fields) -> int:
    if isinstance(p, bool) or not isinstance(p, int | np.integer):
        raise InputError(f"p must be a whole number, not {p!r}")
    if not 1 <= p <= most:
        raise InputError(f"p={p} must be from 1 to {most}, the number of {of_what}")
    if len(data.get("fixed", ())) > p:
        raise InputError(f"p={p} is less than the {len(data['fixed'])} fixed sites")
    return int(p)


def check_keys(
    problem: str, imposed: Collection[Constraint], capacitated: bool, data: Fields
) -> None:
    """`imposed` are the constraints that the data has, whether the problem takes them or not."""
    kind = find_problem(problem)
    for one in (*SERVICE, *OPENING, SPLIT):
        if one in imposed and one not in kind.constraints:
            raise MismatchError(f"{problem} does not take `{one.name}`")
    for one in (ANY_P, UNSERVED, SPLIT) if capacitated and "balanced" in data else ():
        if one in imposed:
            raise MismatchError(
                f"balanced=true deals all the points, whole, among a given p, so it does not "
                f"go with `{one.name}`; capacity= and min_load= do"
            )
    limited = "capacities" in data or "min_load" in data
    if "split" in data and not (limited and capacitated):
        raise MismatchError("split=true needs capacity= or min_load=")
    if kind.covers and "radius" not in data:
        raise MismatchError(f"{problem} needs radius=<the distance that a center covers>")
    if "coverage" in data and problem != "setcover":
        raise MismatchError(f"{problem} does not take `coverage`; problem=setcover does")
    if kind.discrete and "fixed" in data and data["fixed"].ndim == 2:
        raise MismatchError(f"{problem} takes fixed sites as indices, not as positions")
    if not kind.discrete and "candidates" in data and "fixed" not in data:
        raise MismatchError(f"{problem} puts centers anywhere, so it takes no candidates")
    if capacitated and not limited and "balanced" not in data:
        raise MismatchError(f"{problem} needs capacity=, min_load= or balanced=true")
    if capacitated and not kind.discrete and np.ptp(data.get("capacities", 0)):
        raise MismatchError(f"{problem} has no sites, so it takes one capacity for all")
