"""The ways to put a question. Each gives an instance, and the unit of its costs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from benchmarks.forms.questions import Question, asked, trips_to
from locant.instances.arguments import source_of
from locant.instances.model import Instance
from locant.instances.model.distances import distances
from locant.instances.model.graphs import Arcs, network_of
from locant.solvers.core.solution import Solution

MOST_PAIRS = 25_000_000  # of a matrix
MOST_ROWS = 10_000_000  # of a long table
LENGTH, WEIGHT = 1609.344, 1e-3  # the factors of other units
SLACK = 1.1  # a limit that binds nothing is this many times what the answer without it needs

Form = Callable[[Instance], tuple[Instance, float]]


def forms_of(question: Question) -> dict[str, Form]:
    given = asked(question)
    forms: dict[str, Form] = {"given": lambda one: (one, 1.0), "units": _in_other_units}
    if given.discrete and given.n * given.m <= MOST_PAIRS:
        forms["matrix"] = _as_matrix
    if given.discrete and given.n * given.m <= MOST_ROWS:
        forms["long table"] = _as_long_table
    if given.discrete and given.metric == "manhattan":
        forms["network"] = _as_network
    if given.points is not None:
        forms |= {f"{more} more dimensions": partial(_wider, more) for more in (3, 30)}
    return forms


def with_idle_limits(question: Question) -> dict[str, Callable[[Instance, Solution], Instance]]:
    """Each takes the answer to the question as it is given, and adds a limit that this keeps."""
    given, forms = asked(question), {}
    if given.discrete and given.max_distance is None and given.unserved_cost is None:
        forms["max_distance"] = partial(_with_longest_trip, "max_distance")
        if given.problem in ("pmedian", "cpmp") and given.balanced is None:
            forms["unserved_cost"] = partial(_with_longest_trip, "unserved_cost")
    if given.problem in ("pmedian", "weber") and not given.capacitated:
        forms["capacity"] = _with_capacity
    return forms


def _in_other_units(one: Instance) -> tuple[Instance, float]:
    length = LENGTH ** (2 if one.metric == "sqeuclidean" else 1)
    by_distance = one.problem not in ("maxcover", "setcover")
    unit = (length if by_distance else 1.0) * (
        1.0 if one.problem in ("pcenter", "setcover") else WEIGHT
    )
    factors = {"points": LENGTH, "weights": WEIGHT, "opening_costs": unit}
    factors |= dict.fromkeys(("demands", "capacities"), 1.0 if one.demands is None else WEIGHT)
    factors |= dict.fromkeys(("max_distance", "radius", "unserved_cost"), length)
    fields = {
        k: own * factor for k, factor in factors.items() if (own := getattr(one, k)) is not None
    }
    if roads := one.network:
        fields["network"] = replace(roads, cost=roads.cost * length, longest=roads.longest * length)
    return replace(one, **fields), unit


def _as_matrix(one: Instance) -> tuple[Instance, float]:
    if one.network:
        costs = one.network.table
    else:
        costs = np.array([distances(one.metric, one.points, site[None]) for site in one.sites]).T
    return replace(one, points=None, network=None, costs=costs, metric="precomputed"), 1.0


def _as_long_table(one: Instance) -> tuple[Instance, float]:
    """Its rows come in any order, and so then do its points and its sites."""
    matrix, rng = _as_matrix(one)[0], np.random.default_rng(0)
    points, sites = np.divmod(rng.permutation(one.n * one.m), one.m)
    table = pl.DataFrame(
        {"origin": points, "destination": sites, "cost": matrix.costs[points, sites]}
    )
    source = source_of({"instance": table})
    points, sites = (own.ids.cast(pl.Int64).to_numpy() for own in source.labels[:2])
    orders = {"weights": points, "demands": points, "opening_costs": sites}
    fields = {
        k: own[order]
        for k, order in orders.items()
        if (own := getattr(one, k)) is not None and len(own) > 1
    }
    return replace(matrix, costs=source.data.costs, **fields), 1.0


def _as_network(one: Instance) -> tuple[Instance, float]:
    """The lattice of streets that its points stand on."""
    side = int(one.points.max()) + 1
    numbers = np.arange(side * side).reshape(side, side)
    ends = np.append(numbers[:-1], numbers[:, :-1]), np.append(numbers[1:], numbers[:, 1:])
    arcs = Arcs(side * side, np.append(*ends), np.append(*ends[::-1]), np.ones(2 * len(ends[0])))
    network = network_of(arcs.distinct(), numbers[tuple(one.points.T.astype(int))], None)
    return replace(one, points=None, network=network, metric="precomputed"), 1.0


def _wider(more: int, one: Instance) -> tuple[Instance, float]:
    """With columns that are all the same; and turned, where that keeps the distances."""
    points = np.hstack([one.points, np.ones((one.n, more))])
    if one.metric != "manhattan":
        points = (
            points @ np.linalg.qr(np.random.default_rng(0).normal(size=(len(points.T),) * 2))[0]
        )
    return replace(one, points=points), 1.0


def _with_longest_trip(key: str, one: Instance, plain: Solution) -> Instance:
    """A price of leaving a point out must also be above what room for it is worth."""
    labels = plain.labels if one.capacitated and one.split is None else None
    longest = float(trips_to(one, plain.center_index, labels).max())
    dear = key == "unserved_cost" and (one.capacitated or one.any_p)
    return replace(one, **{key: SLACK * longest * (3 if dear or one.split is not None else 1)})


def _with_capacity(one: Instance, plain: Solution) -> Instance:
    served = plain.labels >= 0
    most = np.bincount(plain.labels[served], one.weights[served]).max()
    problem = {"problem": "cpmp"} if one.discrete else {"limited": 1}
    return replace(one, demands=one.weights, capacities=SLACK * most, **problem)
