"""Checking a solver's answer, and recomputing its cost, before anyone sees it."""

from dataclasses import replace
from typing import Any

import numpy as np

from locant.instances.errors import NotFoundError
from locant.instances.model import Array, Instance
from locant.instances.problems import EARTH_RADIUS_KM
from locant.run.distances import distances, nearest_centers
from locant.solvers.solution import Alternative, Solution

TOLERANCE = 1e-7  # relative, between a solver's sum and this one
LOAD_TOLERANCE = 1e-9
BOUND_ROUNDING = 1e-12  # relative: a bound that is further above the cost is wrong
CHUNK = 1_000_000  # coordinates at a time


class InvalidSolutionError(Exception):
    pass


def check(instance: Instance, solution: Any, any_p: bool = False) -> Solution:
    """The solution with the recomputed objective, and with centers wherever it names sites."""
    _require(isinstance(solution, Solution), f"it is a {type(solution).__name__}, not a Solution")
    curve = tuple(_check_alternative(instance, alternative) for alternative in solution.curve)
    if any_p:
        instance = _with_own_p(instance, solution)
    labels = _indices("labels", solution.labels, instance.n, instance.p)
    centers, index = (_sites if instance.discrete else _positions)(instance, solution)
    solution = replace(solution, labels=labels, centers=centers, center_index=index)
    if instance.capacitated:
        _check_loads(instance, solution)
    weights = np.ones(instance.n) if instance.weights is None else instance.weights
    if instance.problem == "cccp":
        _check_centroids(instance, solution, weights)
    costs = point_costs(instance, solution)
    if instance.unreachable is not None and costs.max() >= instance.unreachable[0]:
        raise NotFoundError(
            f"no {instance.p} sites were found that reach every point; the best leave out "
            f"{(costs == costs.max()).sum()}, the first at index {costs.argmax()}"
        )
    objective = float(np.sum(weights * costs))
    slack = TOLERANCE * objective
    if not abs(solution.objective - objective) <= slack:
        slack += float(np.sum(weights * _rounding(instance, solution)))
    _require(
        abs(solution.objective - objective) <= slack,
        f"it claims to cost {solution.objective!r}, and costs {objective!r}",
    )
    bound = solution.lower_bound
    if bound is not None:
        proved = bound == solution.objective or abs(bound - objective) <= BOUND_ROUNDING * objective
        _require(
            proved or bound < objective,
            f"its lower bound {bound!r} is above its cost {objective!r}",
        )
        bound = objective if proved else float(bound)
    return replace(solution, objective=objective, lower_bound=bound, curve=curve)


def point_costs(instance: Instance, solution: Solution, metric: str | None = None) -> Array:
    """(n,) each point's unweighted distance from its center."""
    labels, points, centers = solution.labels, instance.points, solution.centers
    if instance.costs is not None:
        assert solution.center_index is not None
        return instance.costs[np.arange(instance.n), solution.center_index[labels]]
    assert points is not None
    assert centers is not None
    step, metric = max(CHUNK // points.shape[1], 1), metric or instance.metric
    chunks = (slice(start, start + step) for start in range(0, instance.n, step))
    return np.concatenate([distances(metric, points[at], centers[labels[at]]) for at in chunks])


def _with_own_p(instance: Instance, answer: Solution | Alternative) -> Instance:
    own = answer.center_index if instance.discrete else answer.centers
    _require(
        own is not None and 1 <= len(own) <= instance.p, f"it has not 1 to {instance.p} centers"
    )
    assert own is not None
    return instance.pose(instance.problem, instance.metric, len(own))


def _check_alternative(instance: Instance, alternative: Alternative) -> Alternative:
    instance = _with_own_p(instance, alternative)
    centers, index = (_sites if instance.discrete else _positions)(instance, alternative)
    solution = Solution(0.0, nearest_centers(instance, centers, index), centers, index)
    weights = 1.0 if instance.weights is None else instance.weights
    return Alternative(float(np.sum(weights * point_costs(instance, solution))), centers, index)


def _require(holds: Any, fault: str) -> None:
    if not holds:
        raise InvalidSolutionError(f"the solver's answer is invalid: {fault}")


def _indices(name: str, values: Any, count: int, limit: int) -> Array:
    array = np.asarray(values)
    _require(array.shape == (count,), f"{name} has shape {array.shape}, not ({count},)")
    _require(array.dtype.kind in "iu", f"{name} does not hold integers")
    _require(array.min() >= 0 and array.max() < limit, f"{name} is not within 0..{limit - 1}")
    return array.astype(np.int64)


def _sites(instance: Instance, solution: Solution | Alternative) -> tuple[Array | None, Array]:
    index = _indices("center_index", solution.center_index, instance.p, instance.m)
    chosen = set(index.tolist())
    _require(len(chosen) == instance.p, "a site is opened twice")
    _require(chosen.issuperset(instance.fixed_sites.tolist()), "a fixed site is closed")
    return None if instance.sites is None else instance.sites[index], index


def _positions(instance: Instance, solution: Solution | Alternative) -> tuple[Array, None]:
    assert instance.points is not None
    centers, shape = np.array(solution.centers, np.float64), (instance.p, instance.points.shape[1])
    _require(centers.shape == shape, f"centers has shape {centers.shape}, not {shape}")
    _require(np.isfinite(centers).all(), "a center is not finite")
    if instance.fixed is not None:
        assert instance.fixed_positions is not None
        placed, fixed = centers.tolist(), instance.fixed_positions.tolist()
        _require(set(map(tuple, placed)).issuperset(map(tuple, fixed)), "a fixed center has moved")
    return centers, None


def _check_loads(instance: Instance, solution: Solution) -> None:
    terms, index = instance.terms, solution.center_index
    loads = np.bincount(solution.labels, terms.demands, instance.p)
    sizes = np.bincount(solution.labels, minlength=instance.p)
    capacities = terms.capacities[0] if index is None else terms.capacities[index]
    faults = {
        "is not balanced": (sizes < terms.least_size) | (sizes > terms.most_size),
        "is over its capacity": loads > capacities * (1 + LOAD_TOLERANCE),
        "is below min_load": loads < terms.min_load * (1 - LOAD_TOLERANCE),
    }
    for fault, centers in faults.items():
        _require(not centers.any(), f"center {centers.argmax()} {fault}")


def _check_centroids(instance: Instance, solution: Solution, weights: Array) -> None:
    points, centers, fixed = instance.points, solution.centers, instance.fixed_positions
    assert points is not None
    assert centers is not None
    assert fixed is not None
    pull = np.zeros_like(centers)
    np.add.at(pull, solution.labels, weights[:, None] * (points - centers[solution.labels]))
    masses = np.bincount(solution.labels, weights, instance.p)
    leeway = 1e-9 * np.ptp(points, axis=0).max() + 1e-12 * np.abs(points).max()
    off = np.abs(pull).max(axis=1) > masses * leeway
    for center in np.flatnonzero(off):
        _require((fixed == centers[center]).all(axis=1).any(), f"center {center} is no centroid")


def _rounding(instance: Instance, solution: Solution) -> Array | float:
    """How far a point's distance may differ between two correct programs, beyond TOLERANCE."""
    if instance.metric == "euclidean_floor":
        exact = point_costs(instance, solution, "euclidean")
        return np.floor(exact * (1 + 1e-14)) - np.floor(exact * (1 - 1e-14))
    return {"haversine": 1e-14 * EARTH_RADIUS_KM, "angular": 1e-14}.get(instance.metric, 0.0)
