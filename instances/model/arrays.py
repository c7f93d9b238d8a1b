"""The values that an instance's arrays may hold."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locant.instances.errors import InputError

Array = NDArray[Any]
LARGEST_VALUE = 1e100  # a weight times a squared distance must stay finite
LEAST_WIDE = 7  # dimensions; with fewer, a k-d tree is the faster way to the nearest center
CACHED_VALUES = 50_000  # doubles: a few blocks of this size stay in a core's cache


def is_wide_single(points: Any) -> bool:
    """Whether they are float32 rows that are worth keeping as they are."""
    single = isinstance(points, np.ndarray) and points.dtype == np.float32
    return single and points.ndim == 2 and points.shape[1] >= LEAST_WIDE


def row_blocks(n: int, d: int, least: int = 1) -> Iterator[slice]:
    """Of n rows of d values, so that NumPy's temporary arrays stay in the cache."""
    step = max(CACHED_VALUES // max(d, 1), least)
    return (slice(start, start + step) for start in range(0, n, step))


def with_unreachable(costs: Array, weights: Array | None) -> dict[str, Any]:
    """Fields of `Data` in which an infinite cost is a finite one that no good solution can bear."""
    missing = np.isposinf(costs)
    if costs.ndim != 2 or not missing.any():
        return {"costs": costs}
    share = np.ones(len(costs)) if weights is None else np.asarray(weights, np.float64)
    ratio = share.sum() / share[share > 0].min(initial=np.inf)
    penalty = (
        np.ceil(2 * np.nanmax(costs, where=~missing, initial=0.0) * min(max(ratio, 1), 1e9)) + 1
    )
    return {"costs": np.where(missing, penalty, costs), "unreachable": np.array([penalty])}


def check_values(name: str, array: Array, least: float) -> None:
    if array.size == 0 or (float(array.min()) >= least and float(array.max()) <= LARGEST_VALUE):
        return
    array = array.astype(np.float64, copy=False)
    place = np.argwhere(~((array >= least) & (array <= LARGEST_VALUE)))[0]
    value = array[tuple(place)]
    need = "must not be negative" if least == 0 and value < 0 else "must be finite numbers"
    if np.isfinite(value) and abs(value) > LARGEST_VALUE:
        need = f"must be within {LARGEST_VALUE:g}"
    shown = "NaN" if np.isnan(value) else f"{value:g}"
    raise InputError(f"{name}[{', '.join(map(str, place))}] is {shown}: {name} {need}")
