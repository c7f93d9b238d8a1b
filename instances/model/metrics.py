"""Every metric: what it can do, and its distance in plain NumPy, which no solver uses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from locant.instances.errors import InputError, MismatchError, unknown
from locant.instances.model.arrays import Array

EARTH_RADIUS_KM = 6371.0088  # the IUGG mean radius
ON_GLOBE = ("haversine", "sqhaversine")  # the metrics of latitudes and longitudes


@dataclass(frozen=True)
class Metric:
    between: Callable[[Array, Array], Array] | None  # each row of one array and that of another
    check_domain: Callable[[str, Array], None] = lambda name, rows: None  # by raising
    whole: Literal["never", "if the data is", "always"] = "never"  # are its distances whole?
    # New rows and the order of a norm that has the same nearest rows, if there is one.
    as_norm: Callable[[Array], tuple[Array, int]] | None = lambda rows: (rows, 2)
    unsquared: str | None = None  # the metric in which a user is shown its distances
    rounding: float = 0.0  # between two correct programs, however short a distance is

    @property
    def power(self) -> int:
        """Of the distances that a user is shown."""
        return 2 if self.unsquared else 1


def _sqeuclidean(a: Array, b: Array) -> Array:
    gaps = a - b
    return np.einsum("ij,ij->i", gaps, gaps)


def _manhattan(a: Array, b: Array) -> Array:
    return np.abs(a - b).sum(axis=1)


def _haversine(a: Array, b: Array) -> Array:
    """With the half angle's cosine too, so that antipodes stay exact."""
    (lat, lon), (other_lat, other_lon) = np.radians(a.T), np.radians(b.T)
    across = np.cos(lat) * np.cos(other_lat)
    sine = np.sin((lat - other_lat) / 2) ** 2 + across * np.sin((lon - other_lon) / 2) ** 2
    cosine = np.sin((lat + other_lat) / 2) ** 2 + across * np.cos((lon - other_lon) / 2) ** 2
    return EARTH_RADIUS_KM * (2 * np.arctan2(np.sqrt(np.abs(sine)), np.sqrt(np.abs(cosine))))


def _angular(a: Array, b: Array) -> Array:
    u, v = _directions(a), _directions(b)
    return 2 * np.arctan2(np.linalg.norm(u - v, axis=1), np.linalg.norm(u + v, axis=1))


def _cosine(a: Array, b: Array) -> Array:
    """1 - cos θ, as half the squared chord, which keeps its digits at small angles."""
    return _sqeuclidean(_directions(a), _directions(b)) / 2


def _jaccard(a: Array, b: Array) -> Array:
    either = ((a != 0) | (b != 0)).sum(axis=1)
    return ((a != 0) != (b != 0)).sum(axis=1) / np.maximum(either, 1)


def _on_globe(rows: Array) -> Array:
    lat, lon = np.radians(rows.T)
    return np.stack([np.sin(lat), np.cos(lat) * np.sin(lon), np.cos(lat) * np.cos(lon)], axis=1)


def _directions(rows: Array) -> Array:
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _check_degrees(name: str, array: Array) -> None:
    if array.shape[1] != 2:
        raise MismatchError(f"haversine needs 2 columns (lat, lon), not {array.shape[1]}")
    for column, what, limit in ((0, "latitude", 90), (1, "longitude", 360)):
        if len(rows := np.flatnonzero(np.abs(array[:, column]) > limit)):
            value = array[rows[0], column]
            raise InputError(f"{name}[{rows[0]}] has {what} {value:g}, beyond ±{limit}")


def _check_directions(name: str, array: Array) -> None:
    if len(rows := np.flatnonzero(~array.any(axis=1))):
        raise InputError(f"{name}[{rows[0]}] is all zeros, so it has no angle")


METRICS = {
    "euclidean": Metric(lambda a, b: np.sqrt(_sqeuclidean(a, b))),
    "euclidean_floor": Metric(lambda a, b: np.floor(np.sqrt(_sqeuclidean(a, b))), whole="always"),
    "sqeuclidean": Metric(_sqeuclidean, whole="if the data is", unsquared="euclidean"),
    "manhattan": Metric(
        _manhattan,
        whole="if the data is",
        as_norm=lambda rows: (rows, 1),
    ),
    "haversine": Metric(
        _haversine,
        _check_degrees,
        as_norm=lambda rows: (_on_globe(rows), 2),
        rounding=1e-14 * EARTH_RADIUS_KM,
    ),
    "sqhaversine": Metric(
        lambda a, b: _haversine(a, b) ** 2,
        _check_degrees,
        as_norm=lambda rows: (_on_globe(rows), 2),
        unsquared="haversine",
        rounding=1e-20 * EARTH_RADIUS_KM**2,
    ),
    "angular": Metric(
        _angular, _check_directions, as_norm=lambda rows: (_directions(rows), 2), rounding=1e-14
    ),
    "cosine": Metric(
        _cosine, _check_directions, as_norm=lambda rows: (_directions(rows), 2), rounding=1e-20
    ),
    "hamming": Metric(lambda a, b: (a != b).mean(axis=1), as_norm=None),
    "jaccard": Metric(_jaccard, as_norm=None),
    # Its columns are coded, as they are read, so that this is Gower's distance.
    "gower": Metric(_manhattan, as_norm=lambda rows: (rows, 1)),
    "precomputed": Metric(None, whole="if the data is"),
}
# SciPy's names, and scikit-learn's.
_SYNONYMS = {"cityblock": "manhattan", "matching": "hamming", "l1": "manhattan", "l2": "euclidean"}
_ANY_OTHER = "compute the distances, as with SciPy's pdist, and pass them with metric=precomputed"


def metric_named(name: Any) -> str:
    """locant's own name for a metric."""
    if callable(name):
        raise InputError(f"metric cannot be a function: {_ANY_OTHER}")
    name = _SYNONYMS.get(str(name), str(name))
    if name not in METRICS:
        hint = f"Choose from: {', '.join(METRICS)}. For any other, {_ANY_OTHER}."
        raise unknown("metric", name, METRICS, hint)
    return str(name)
