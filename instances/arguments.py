"""The arguments of `locant.solve` as a source."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from locant.instances.catalogue.names import load_source
from locant.instances.errors import InputError
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model import Array, Data, Instance
from locant.instances.model.arrays import is_wide_single, with_unreachable
from locant.instances.model.problems import SYNONYMS
from locant.instances.readers import with_sites
from locant.instances.readers.reading import Reading, is_graph
from locant.instances.readers.source import Naming, Source


def source_of(
    points: Any,
    metric: str | None,
    weights: Any,
    demands: Any,
    capacity: Any,
    candidates: Any,
    fixed: Any,
    columns: Mapping[str, Any] | None,
    opening_cost: Any = None,
    **keys: Any,
) -> Source:
    """A quantity is an array or a column's name. Fixed sites are indices, ids or positions.

    The other `keys` are those of `Reading`.
    """
    quantities = {"weight": weights, "demand": demands, "capacity": capacity}
    named = {role: name for role, name in quantities.items() if isinstance(name, str)}
    weights, demands, capacities = (None if r in named else v for r, v in quantities.items())
    places = None if fixed is None else np.atleast_1d(fixed)
    by_id = places is not None and places.dtype.kind in "UO" and places.ndim == 1
    candidates = os.fspath(candidates) if isinstance(candidates, os.PathLike) else candidates
    if is_graph(points) and keys.get("network") is None:
        keys["network"] = points
    tabled = isinstance(candidates, str) or _is_frame(candidates)
    tabled |= candidates is not None and keys.get("network") is not None
    ids = places.tolist() if places is not None and by_id else None
    keys = {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in keys.items()}
    if keys.get("crs") is not None:
        keys["crs"] = str(keys["crs"])  # it may be a code, or pyproj's object
    roles = {**(columns or {}), **named}
    roles |= {"opening_cost": opening_cost} if isinstance(opening_cost, str) else {}
    reading = Reading(roles, candidates if tabled else None, ids, metric, **keys)
    source = _read(points, reading, weights)
    rows, sites = source.labels.points, source.labels.sites
    weights, demands, capacities = (
        rows.of_kept(weights),
        rows.of_kept(demands),
        sites.of_kept(capacities),
    )
    arrays = {"weights": weights, "demands": demands, "candidates": None if tabled else candidates}
    if places is not None and not by_id and places.size:
        arrays["fixed"] = np.flatnonzero(places) if places.dtype.kind == "b" else places
        arrays["fixed"] = (
            sites.among_kept(arrays["fixed"]) if candidates is None or tabled else arrays["fixed"]
        )
    if not tabled and candidates is not None:
        source = replace(source, labels=source.labels._replace(sites=Naming()))
    if arrays := {name: array for name, array in arrays.items() if array is not None}:
        source = replace(source, data=replace(source.data, **arrays))
    return source.limited(capacities)


def posed_again(
    instance: Instance,
    problem: str | None,
    metric: str | None,
    p: int | None,
    others: Mapping[str, Any],
) -> Instance:
    """With whatever is given of its question. None of the `others` may be."""
    for name in (name for name, value in others.items() if value is not None):
        raise InputError(f"an Instance holds all its data, so {name} cannot be given with one")
    own = instance.question
    problem = SYNONYMS.get(str(problem), problem or own[0])
    return instance.pose(problem, metric or own[1], own[2] if p is None else p)


def _read(points: Any, reading: Reading, weights: Any) -> Source:
    if isinstance(points, str | os.PathLike):
        return load_source(os.fspath(points), reading)
    if reading.network is not None:
        from locant.instances.readers.roads.placing import network_source

        return network_source(points, reading)
    with_gaps = reading.missing is not None and reading.metric != "precomputed"
    if (
        _is_frame(points)
        or reading.costs is not None
        or (with_gaps and not hasattr(points, "toarray"))
    ):
        from locant.instances.readers.tables.loading import table_source

        source = table_source(points, reading)
        return source if _is_frame(points) else replace(source, metric=reading.metric)
    if hasattr(points, "toarray"):
        raise InputError("points must be dense: call .toarray() on a sparse matrix")
    if reading.metric != "precomputed":
        if is_wide_single(points):
            # It may fill the memory, so it is not copied. No instance outlives the call.
            points = points.view(np.ndarray)
            points.flags.writeable = False
        return with_sites(Source(Data(points=points), metric=reading.metric), reading)
    try:
        costs = np.asarray(points, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"costs must be an array of numbers: {error}") from None
    costs = _from_condensed(costs) if costs.ndim == 1 else costs
    if reading.unreachable is not None:
        costs = np.where(costs == reading.unreachable, np.inf, costs)
    return with_sites(
        Source(Data(**with_unreachable(costs, weights))), replace(reading, unreachable=None)
    )


def _from_condensed(pairs: Array) -> Array:
    """The square matrix of the n(n - 1)/2 distances above its diagonal, row by row."""
    from scipy.spatial.distance import squareform

    n = (1 + math.isqrt(1 + 8 * len(pairs))) // 2
    if not len(pairs) or n * (n - 1) // 2 != len(pairs):
        raise InputError(
            f"costs must be a matrix, or a condensed vector of n(n - 1)/2 distances, and no n "
            f"gives {len(pairs):,}"
        )
    require_room(f"the distances of {n:,} points", n * n, "costs", MOST_COSTS)
    return np.asarray(squareform(pairs, checks=False)).T  # the same, in the order that is kept


def _is_frame(value: Any) -> bool:
    return any(kind.__name__ in ("DataFrame", "LazyFrame") for kind in type(value).__mro__)
