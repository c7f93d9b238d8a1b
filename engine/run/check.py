"""Checking a solver's answer, and recomputing its cost, before anyone sees it."""

from dataclasses import replace
from typing import Any

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.distances import nearest_centers
from locant.instances.model.evaluation import (
    UNSERVED,
    Assignment,
    check_constraints,
    check_fixed,
    checked_centers,
    checked_flows,
    checked_indices,
    cost_parts,
    objective_of,
    own_centers,
    point_costs,
    require,
)
from locant.instances.model.flows import of_shares
from locant.instances.model.metrics import METRICS
from locant.solvers.core.solution import Alternative, Solution

TOLERANCE = 1e-7  # relative, between a solver's sum and this one
BOUND_ROUNDING = 1e-12  # relative: a bound that is further above the cost is wrong


def check(instance: Instance, solution: Any, any_p: bool = False) -> Solution:
    """The solution with the recomputed objective, and with centers wherever it names sites."""
    return check_with_costs(instance, solution, any_p)[0]


def check_with_costs(instance: Instance, solution: Any, any_p: bool) -> tuple[Solution, Array]:
    """Also its `point_costs`, which took a pass over the data."""
    require(isinstance(solution, Solution), f"it is a {type(solution).__name__}, not a Solution")
    curve = tuple(_check_alternative(instance, alternative) for alternative in solution.curve)
    if any_p or instance.any_p:
        instance = _with_own_p(instance, solution)
    least = 0 if instance.serves_all else UNSERVED
    labels = checked_indices("labels", solution.labels, instance.n, instance.p, least)
    answer = Assignment(labels, *checked_centers(instance, solution))
    checked = answer._asdict()
    if instance.split is None:
        require(solution.flows is None, "it has flows, and split is not set")
    else:
        flows = checked["flows"] = checked_flows(instance, labels, solution.flows)
        instance, answer = of_shares(instance, flows), answer._replace(labels=flows.center)
    check_constraints(instance, answer)
    parts = cost_parts(instance, answer, costs := point_costs(instance, answer))
    objective = sum(parts.values())
    slack = TOLERANCE * objective
    if not abs(solution.objective - objective) <= slack:
        slack += objective_of(instance, answer, _rounding(instance, answer))
        slack -= objective_of(instance, answer, np.zeros(instance.n))
    require(
        abs(solution.objective - objective) <= slack,
        f"it claims to cost {solution.objective!r}, and costs {objective!r}",
    )
    bound = solution.lower_bound
    if bound is not None:
        proved = bound == solution.objective or abs(bound - objective) <= BOUND_ROUNDING * objective
        fault = f"its lower bound {bound!r} is above its cost {objective!r}"
        require(proved or bound < objective, fault)
        bound = objective if proved else float(bound)
    checked["parts"] = parts
    return replace(solution, objective=objective, lower_bound=bound, curve=curve, **checked), costs


def _with_own_p(instance: Instance, answer: Solution | Alternative) -> Instance:
    own = own_centers(instance, answer)
    least = 1 if instance.fixed is None else len(instance.fixed)
    counted = own is not None and least <= len(own) <= instance.p
    require(counted, f"it has not {least} to {instance.p} centers")
    return instance.pose(instance.problem, instance.metric, len(own))


def _check_alternative(instance: Instance, alternative: Alternative) -> Alternative:
    instance = _with_own_p(instance, alternative)
    centers, index = checked_centers(instance, alternative)
    answer = Assignment(nearest_centers(instance, centers, index), centers, index)
    check_fixed(instance, answer)
    return Alternative(objective_of(instance, answer), centers, index)


def _rounding(instance: Instance, answer: Assignment) -> Array:
    """(n,) how far a point's distance may differ between two correct programs, beyond TOLERANCE."""
    if instance.metric == "euclidean_floor":
        exact = point_costs(instance, answer, "euclidean")
        return np.floor(exact * (1 + 1e-14)) - np.floor(exact * (1 - 1e-14))
    return np.full(instance.n, METRICS[instance.metric].rounding)
