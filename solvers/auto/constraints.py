"""What each constraint says of itself: whether it can bind, and what becomes of it in a subproblem.

A constraint that is not listed here is never dropped, and gets no subproblems.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Flag, auto
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array, Instance, problems
from locant.instances.model.distances import distances_from
from locant.instances.model.evaluation import point_costs
from locant.instances.model.fields import SINGLE_VALUES
from locant.instances.model.flows import of_shares
from locant.instances.model.metrics import METRICS
from locant.instances.model.problems import Constraint
from locant.solvers.core.solution import Solution


class Kind(Flag):
    """Of subproblem."""

    REGION = auto()  # some centers, with their points and the sites near those
    AGGREGATE = auto()  # a few points that stand for all, with their joint weights and demands
    SAMPLE = auto()  # other sites than the instance's: some of them, or the points
    REPEATS = auto()  # coincident points as one, which must leave the optimum as it is


ANY = ~Kind(0)


class Rule(NamedTuple):
    kinds: Kind  # those in which a solution that keeps it also keeps it in the whole
    field: str | None = None  # of `Data`: it is the same in a part, or has a value for each site
    binds: Callable[[Instance], bool] = lambda instance: True
    # The share of the points or of the demand by which a solution breaks it, or would gain by it.
    breach: Callable[[Instance, Solution], float] | None = None
    forbids: bool = True  # whether it only rules solutions out, and allows no new ones


def _longest_trip(instance: Instance) -> float:
    """No pair that can be used is farther apart."""
    if instance.costs is not None:
        usable = instance.costs <= instance.farthest(None)
        return float(instance.costs.max(where=usable, initial=0.0))
    if instance.points is None or instance.sites is None:
        return float(instance.network.cost.sum()) if instance.network else math.inf
    # By the triangle inequality through one point, which the root of a squared metric obeys.
    power = 2 if METRICS[instance.metric].unsquared or instance.metric == "cosine" else 1
    metric, middle = instance.metric.removesuffix("_floor"), instance.sites[:1].astype(float)
    radii = (
        distances_from(metric, own, middle, np.zeros(len(own), int)).max() ** (1 / power)
        for own in (instance.points, instance.sites)
    )
    return float(sum(radii) ** power * (1 + 1e-6))


def _limits_trips(instance: Instance) -> bool:
    """In a cover it also says that every point must be reached."""
    assert instance.max_distance is not None
    must_reach = instance.unreachable is not None and problems.find_problem(instance.problem).covers
    return must_reach or instance.max_distance[0] < _longest_trip(instance)


def _may_pay(instance: Instance) -> bool:
    """Whether it can be best to leave a point unserved."""
    assert instance.unserved_cost is not None
    if instance.max_distance is not None or instance.unreachable is not None:
        return True
    return instance.problem != "pmedian" or instance.unserved_cost[0] < _longest_trip(instance)


def _can_fill(instance: Instance) -> bool:
    """`cccp` has no form without limits."""
    terms = instance.terms
    return instance.problem == "cccp" or bool(terms.capacities.min() < terms.demands.sum())


def _beyond(instance: Instance, found: Solution, limit: float) -> float:
    if flows := found.flows:
        instance, found = of_shares(instance, flows), replace(found, labels=flows.center)
    return float((point_costs(instance, found) > limit).mean())


def _outside_limits(instance: Instance, found: Solution) -> float:
    """Both limits on loads."""
    terms, sites = instance.terms, found.center_index
    p = len(found.centers if sites is None else sites)  # type: ignore[arg-type]
    loads = np.bincount(found.labels + 1, terms.demands, p + 1)[1:]
    most = terms.capacities[0 if sites is None else sites]
    return float(
        np.abs(loads - loads.clip(terms.min_load, most)).sum() / (terms.demands.sum() or 1)
    )


_LOADS = ANY & ~Kind.REPEATS  # coincident points may have to go to different centers
RULES = {
    problems.CANDIDATES: Rule(ANY),
    problems.FIXED: Rule(ANY),
    problems.UNREACHABLE: Rule(ANY, "unreachable"),
    problems.CAPACITY: Rule(_LOADS, "capacities", _can_fill, _outside_limits),
    problems.MIN_LOAD: Rule(
        _LOADS,
        "min_load",
        lambda one: one.problem == "cccp" or one.terms.min_load > 0,
        _outside_limits,
    ),
    problems.BALANCED: Rule(_LOADS, "balanced"),
    problems.SPLIT: Rule(_LOADS, "split"),
    problems.CENTROIDS: Rule(Kind.REGION | Kind.SAMPLE),
    problems.MAX_DISTANCE: Rule(
        ANY,
        "max_distance",
        _limits_trips,
        lambda one, found: _beyond(one, found, one.farthest(one.max_distance)),
    ),
    problems.UNSERVED: Rule(
        ANY,
        "unserved_cost",
        _may_pay,
        lambda one, found: _beyond(one, found, one.farthest(one.unserved_cost)),
        False,
    ),
    problems.COVERAGE: Rule(ANY & ~Kind.REGION),  # a share of the whole is no share of each region
    problems.OWN_OPENING: Rule(ANY, "opening_costs"),
    problems.ANY_P: Rule(ANY, "opening_costs"),
}


def allowed(instance: Instance) -> Kind:
    """The kinds of subproblem that all its constraints allow."""
    kinds = ANY
    for constraint in instance.constraints:
        kinds &= RULES[constraint].kinds if constraint in RULES else Kind(0)
    return kinds


def without(instance: Instance, constraints: Sequence[Constraint]) -> Instance:
    """With no limit on loads left, `cpmp` becomes `pmedian`."""
    problem, metric, p = instance.question
    fields: dict[str, None] = dict.fromkeys(str(RULES[one].field) for one in constraints)
    if instance.capacitated and {*instance.constraints} & {*problems.LOADS} <= {*constraints}:
        fields |= dict.fromkeys(("split", "limited"))
        problem = "pmedian" if instance.discrete else problem
    return instance.changed(**fields).pose(problem, metric, p) if fields else instance


def carried(instance: Instance, kind: Kind, sites: Array) -> dict[str, Any]:
    """The fields of `Data` for a subproblem with some of the sites, but for places and loads."""
    assert kind in allowed(instance)
    names = {*SINGLE_VALUES, *(RULES[one].field for one in instance.constraints)} - {None}
    values = {str(name): getattr(instance, str(name)) for name in names}
    return {k: own[sites] if len(own) > 1 else own for k, own in values.items() if own is not None}
