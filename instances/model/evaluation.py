"""The value of each objective and the test of each constraint. No solver uses them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import locant.instances.model.problems as problems
from locant.instances.errors import NotFoundError
from locant.instances.model.arrays import Array
from locant.instances.model.covering import sites_needed
from locant.instances.model.distances import distances_from
from locant.instances.model.flows import Flows
from locant.instances.model.instance import Instance

LOAD_TOLERANCE = 1e-9
UNSERVED = -1  # a label


class InvalidSolutionError(Exception):
    pass


class Assignment(NamedTuple):
    labels: Array  # (n,)
    centers: Array | None  # (p, d)
    center_index: Array | None  # (p,)


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise InvalidSolutionError(f"the solver's answer is invalid: {fault}")


def checked_indices(name: str, values: Any, count: int, limit: int, least: int = 0) -> Array:
    array = np.asarray(values)
    require(array.shape == (count,), f"{name} has shape {array.shape}, not ({count},)")
    require(array.dtype.kind in "iu", f"{name} does not hold integers")
    within = array.min() >= least and array.max() < limit
    require(within, f"{name} is not within {least}..{limit - 1}")
    return array.astype(np.int64)


def checked_flows(instance: Instance, labels: Array, given: Any) -> Flows:
    """Without any, each point is whole with its label."""
    if given is None:
        return Flows.whole(labels)
    point, center, share = given
    least, share = 0 if instance.serves_all else UNSERVED, np.array(share, np.float64, ndmin=1)
    point = checked_indices("flows.point", point, len(share), instance.n)
    center = checked_indices("flows.center", center, len(share), instance.p, least)
    require((share > 0).all(), "a share is not above 0")
    broken = np.abs(np.bincount(point, share, instance.n) - 1) > LOAD_TOLERANCE
    require(not broken.any(), f"the shares of point {broken.argmax()} do not add up to 1")
    pairs = point * (instance.p + 1) + center
    require(len(np.unique(pairs)) == len(pairs), "a point has two shares with one center")
    flows = Flows(point, center, share).in_order()
    own = np.bincount(point, share * (center == labels[point]), instance.n)
    broken = own < flows.share[flows.firsts]
    require(not broken.any(), f"the label of point {broken.argmax()} is not its largest share")
    return flows


def own_centers(instance: Instance, answer: Any) -> Any:
    """What says where an answer's centers are: its sites or, if there are none, its positions."""
    return answer.center_index if instance.discrete else answer.centers


def checked_centers(instance: Instance, answer: Any) -> tuple[Array | None, Array | None]:
    """`centers` and `center_index`, from whichever of the two the problem goes by."""
    if instance.discrete:
        index = checked_indices("center_index", answer.center_index, instance.p, instance.m)
        require(len(set(index.tolist())) == instance.p, "a site is opened twice")
        return instance.positions_at(index), index
    assert instance.points is not None
    centers, shape = np.array(answer.centers, np.float64), (instance.p, instance.points.shape[1])
    require(centers.shape == shape, f"centers has shape {centers.shape}, not {shape}")
    require(np.isfinite(centers).all(), "a center is not finite")
    return centers, None


def point_costs(instance: Instance, answer: Any, metric: str | None = None) -> Array:
    """(n,) each point's unweighted distance from its center; 0 if it has none."""
    labels, points, centers = answer.labels, instance.points, answer.centers
    if instance.costs is not None:
        costs = instance.costs[np.arange(instance.n), answer.center_index[labels]]
    elif instance.network:
        costs = instance.network.trips(answer.center_index, labels)
    else:
        assert points is not None
        costs = distances_from(metric or instance.metric, points, centers, labels)
    costs[labels == UNSERVED] = 0.0
    return costs


def covered(instance: Instance, labels: Array, costs: Array) -> Array:
    """(n,) whether each point is within the radius of its center."""
    return (costs <= instance.farthest(instance.radius)) & (labels != UNSERVED)


def cost_parts(instance: Instance, answer: Any, costs: Array | None = None) -> dict[str, float]:
    """The terms that the objective sums, by name. `costs` are the `point_costs`, if at hand."""
    costs = point_costs(instance, answer) if costs is None else costs
    objective = problems.find_problem(instance.problem).objective
    parts = OBJECTIVES[objective](instance, answer.labels, costs)
    if instance.opening_costs is not None or objective == problems.SITES_NEEDED:
        sites = answer.center_index if instance.discrete else np.zeros(len(answer.centers), int)
        parts["opening"] = float(instance.site_costs[sites].sum())
    if instance.unserved_cost is not None:
        left = instance.point_weights[answer.labels == UNSERVED].sum()
        parts["unserved"] = float(instance.unserved_cost[0] * left)
    return parts


def objective_of(instance: Instance, answer: Any, costs: Array | None = None) -> float:
    return sum(cost_parts(instance, answer, costs).values())


def check_constraints(instance: Instance, answer: Assignment) -> None:
    """Raises if one is broken. One that has no test here is a KeyError, and never passes."""
    for constraint in instance.constraints:
        TESTS[constraint](instance, answer)


def _total_distance(instance: Instance, labels: Array, costs: Array) -> dict[str, float]:
    return {"transport": float(np.sum(instance.point_weights * costs))}


def _longest_distance(instance: Instance, labels: Array, costs: Array) -> dict[str, float]:
    stretch = 1.0 if instance.stretch is None else instance.stretch[0]
    return {"longest": float(stretch * costs.max())}


def _uncovered_weight(instance: Instance, labels: Array, costs: Array) -> dict[str, float]:
    return {"uncovered": float(instance.point_weights[~covered(instance, labels, costs)].sum())}


def _loads(instance: Instance, answer: Assignment) -> Array:
    return np.bincount(answer.labels + 1, instance.terms.demands, instance.p + 1)[1:]


def _require_of_each(broken: Array, fault: str) -> None:
    require(not broken.any(), f"center {broken.argmax()} {fault}")


def check_fixed(instance: Instance, answer: Assignment) -> None:
    if answer.center_index is not None:
        require(np.isin(instance.fixed_sites, answer.center_index).all(), "a fixed site is closed")
    elif answer.centers is not None and instance.fixed_positions is not None:
        placed, fixed = answer.centers.tolist(), instance.fixed_positions.tolist()
        require(set(map(tuple, placed)).issuperset(map(tuple, fixed)), "a fixed center has moved")


def _check_reach(instance: Instance, answer: Assignment) -> None:
    """A solver that finds no way to reach every point still answers, so this is not its fault."""
    assert instance.unreachable is not None
    if (left := point_costs(instance, answer) >= instance.unreachable[0]).any():
        require(instance.serves_all, f"point {left.argmax()} cannot reach its center")
        if instance.capacitated:
            raise _too_few(instance, left, " within the limits on loads", "")
        if instance.costs is None:
            raise _too_few(instance, left, "", "")
        usable = instance.costs <= instance.farthest(instance.max_distance)
        raise _too_few(instance, left, "", sites_needed(usable, instance.fixed_sites))


def _check_max_distance(instance: Instance, answer: Assignment) -> None:
    if (left := point_costs(instance, answer) > instance.farthest(instance.max_distance)).any():
        require(instance.serves_all, f"point {left.argmax()} is served beyond max_distance")
        advice = "solver=auto says how many it would take"
        raise _too_few(instance, left, " within max_distance", advice)


def _too_few(instance: Instance, left: Array, limit: str, advice: str) -> NotFoundError:
    return NotFoundError(
        f"no {instance.p} sites were found that reach every point{limit}; the best leave out "
        f"{left.sum()}, the first at index {left.argmax()}. {advice}".rstrip()
    )


def _check_coverage(instance: Instance, answer: Assignment) -> None:
    left = _uncovered_weight(instance, answer.labels, point_costs(instance, answer))["uncovered"]
    require(left <= instance.most_uncovered, f"it leaves a weight of {left:g} uncovered")


def _check_capacity(instance: Instance, answer: Assignment) -> None:
    most = instance.capacities_at(answer.center_index) * (1 + LOAD_TOLERANCE)
    _require_of_each(_loads(instance, answer) > most, "is over its capacity")


def _check_min_load(instance: Instance, answer: Assignment) -> None:
    least = instance.terms.min_load * (1 - LOAD_TOLERANCE)
    _require_of_each(_loads(instance, answer) < least, "is below min_load")


def _check_balance(instance: Instance, answer: Assignment) -> None:
    sizes, terms = np.bincount(answer.labels, minlength=instance.p), instance.terms
    _require_of_each((sizes < terms.least_size) | (sizes > terms.most_size), "is not balanced")


def _check_centroids(instance: Instance, answer: Assignment) -> None:
    points, centers, fixed = instance.in_double.points, answer.centers, instance.fixed_positions
    assert points is not None
    assert centers is not None
    assert fixed is not None
    pull, weights = np.zeros_like(centers), instance.point_weights
    np.add.at(pull, answer.labels, weights[:, None] * (points - centers[answer.labels]))
    masses = np.bincount(answer.labels, weights, instance.p)
    leeway = 1e-9 * np.ptp(points, axis=0).max() + 1e-12 * np.abs(points).max()
    for center in np.flatnonzero(np.abs(pull).max(axis=1) > masses * leeway):
        require((fixed == centers[center]).all(axis=1).any(), f"center {center} is no centroid")


OBJECTIVES: dict[str, Callable[[Instance, Array, Array], dict[str, float]]] = {
    problems.TOTAL_DISTANCE: _total_distance,
    problems.LONGEST_DISTANCE: _longest_distance,
    problems.UNCOVERED_WEIGHT: _uncovered_weight,
    problems.SITES_NEEDED: lambda instance, labels, costs: {},
}
TESTS: dict[problems.Constraint, Callable[[Instance, Assignment], None]] = {
    problems.CANDIDATES: lambda instance, answer: None,  # `center_index` can name no other site
    problems.FIXED: check_fixed,
    problems.UNREACHABLE: _check_reach,
    problems.CAPACITY: _check_capacity,
    problems.MIN_LOAD: _check_min_load,
    problems.BALANCED: _check_balance,
    problems.CENTROIDS: _check_centroids,
    problems.MAX_DISTANCE: _check_max_distance,
    problems.COVERAGE: _check_coverage,
    problems.SPLIT: lambda instance, answer: None,  # the others are tested on `of_shares`
    # These forbid nothing: the objective has their price.
    **dict.fromkeys((problems.UNSERVED, *problems.OPENING), lambda instance, answer: None),
}
