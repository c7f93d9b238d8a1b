"""Checking the arrays of `Data`: each by itself, and their shapes together."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from locant.conf.keys import KEYS, Role, names_of
from locant.instances.errors import InputError
from locant.instances.model.arrays import LARGEST_VALUE, Array, check_values

SINGLE_VALUES = (*(key for key in names_of(Role.ASKING) if not KEYS[key].field), "stretch")
_SIGNED = ("points", "candidates", "fixed")
_DIMENSIONS = {"points": 2, "candidates": 2, "costs": 2, "fixed": None}  # the others have one


def checked_field(name: str, given: Any, single: bool) -> Array:
    """A read-only array that no caller can change, in `single` or double precision."""
    frozen = isinstance(given, np.ndarray) and not given.flags.writeable
    kind, dimensions = np.float32 if single else np.float64, _DIMENSIONS.get(name, 1)
    order: Literal["C", "F"] = "F" if name == "costs" else "C"  # kernels read a site at a time
    try:
        array = np.array(given, kind, order=order, ndmin=1, copy=None if frozen else True)
    except (OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if dimensions == 2 and array.ndim == 1 and name != "costs":
        array = array[:, None]
    if dimensions is not None and array.ndim != dimensions:
        raise InputError(f"{name} must be {dimensions}-dimensional, not of shape {array.shape}")
    check_values(name, array, -LARGEST_VALUE if name in _SIGNED else 0.0)
    array.flags.writeable = False
    return array


def check_shapes(data: Mapping[str, Any], n: int, m: int) -> None:
    if n == 0 or m == 0:
        raise InputError("there are no points" if m else "there are no points or no sites")
    for name in ("weights", "demands"):
        if (array := data[name]) is not None and len(array) != n:
            raise InputError(f"there are {len(array)} {name} for {n} points")
    if data["weights"] is not None and not data["weights"].any():
        raise InputError("all weights are zero")
    for name in ("capacities", "opening_costs"):
        if (array := data[name]) is not None and len(array) not in (1, m):
            raise InputError(f"there are {len(array)} {name.replace('_', ' ')} for {m} sites")
    for name in SINGLE_VALUES:
        if (array := data[name]) is not None and len(array) != 1:
            raise InputError(f"{name} must be one number")
    if (share := data["coverage"]) is not None and not 0 < share[0] <= 1:
        raise InputError(f"coverage is a share, above 0 and at most 1 as in 0.95, not {share[0]:g}")
    for name in ("candidates", "fixed"):
        if (array := data[name]) is not None and array.ndim != 1:
            _check_coordinates(name, array, data["points"])
    if data["fixed"] is not None and data["fixed"].ndim != 2:
        _check_sites(data["fixed"], m)


def _check_coordinates(name: str, array: Array, points: Array | None) -> None:
    if points is None:
        raise InputError(f"{name} cannot be coordinates: the costs are a matrix")
    if array.shape[1:] != points.shape[1:]:
        raise InputError(f"{name} have shape {array.shape}, the points {points.shape}")


def _check_sites(fixed: Array, m: int) -> None:
    for site in fixed:
        if site != int(site) or not 0 <= site < m:
            raise InputError(f"fixed site {site:g} is not an index from 0 to {m - 1}")
    if len(np.unique(fixed)) < len(fixed):
        raise InputError("a fixed site is listed twice")
