"""The values that an instance's arrays may hold."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locant.instances.errors import InputError

Array = NDArray[Any]
LARGEST_VALUE = 1e100  # a weight times a squared distance must stay finite


def with_unreachable(
    costs: Array, weights: Array | None, name_of: Callable[[int], str] = str
) -> dict[str, Array]:
    """Fields of `Data` in which an infinite cost is a finite one that no good solution can bear."""
    missing = np.isposinf(costs)
    if costs.ndim != 2 or not missing.any():
        return {"costs": costs}
    if len(stranded := np.flatnonzero(missing.all(axis=1))):
        raise InputError(f"no site reaches the point {name_of(stranded[0])}")
    share = np.ones(len(costs)) if weights is None else np.asarray(weights, np.float64)
    ratio = share.sum() / share[share > 0].min(initial=np.inf)
    penalty = np.ceil(2 * np.nanmax(costs[~missing]) * min(max(ratio, 1), 1e9)) + 1
    return {"costs": np.where(missing, penalty, costs), "unreachable": np.array([penalty])}


def check_values(name: str, array: Array, least: float) -> None:
    if array.size == 0 or (array.min() >= least and array.max() <= LARGEST_VALUE):
        return
    place = np.argwhere(~((array >= least) & (array <= LARGEST_VALUE)))[0]
    value = array[tuple(place)]
    need = "must not be negative" if least == 0 and value < 0 else "must be finite numbers"
    if np.isfinite(value) and abs(value) > LARGEST_VALUE:
        need = f"must be within {LARGEST_VALUE:g}"
    shown = "NaN" if np.isnan(value) else f"{value:g}"
    raise InputError(f"{name}[{', '.join(map(str, place))}] is {shown}: {name} {need}")
