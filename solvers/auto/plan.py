"""The one table: from what a question is and how large, to the moves that are made.

Running, compiling ahead, `exact` and docs/auto.md all read it. An operator goes by the name of its
file in operators/, bounds/ or subproblems/, and is loaded only if a run needs it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from locant.instances.model import Instance
from locant.solvers.auto import sizes
from locant.solvers.auto.constraints import Kind, allowed
from locant.solvers.core.laying_out import needs_cost_function


class Goal(NamedTuple):
    """What is asked beside the instance."""

    bound: bool | None = None  # `auto`'s setting
    exact: bool = False  # whether to go on to a proof
    trials: int | None = None  # a limit, where it is one search among several
    seconds: float = math.inf  # that are left
    started: bool = False  # whether the initial centers are those of a sample, and so well spread


class OneOf(NamedTuple):
    """One of these operators is drawn by its odds, among those that support the instance."""

    odds: Mapping[str, float]
    times: int = 0  # how often, doubled with each step of effort; 0 is once


class Strategy(NamedTuple):
    name: str
    question: str  # in words, for the docs
    applies: Callable[[Instance, Goal], bool]
    search: str  # the module that has `solve` and `warm_up`
    subproblems: tuple[str, ...] = ()  # the first that applies makes the `moves` on a smaller one
    moves: tuple[str | OneOf, ...] = ()  # of a trial, in order
    then: tuple[str, ...] = ()  # the rest of a trial, always on the whole
    merge: tuple[str, ...] = ()  # after each trial, with the best solution
    bounds: tuple[str, ...] = ()  # after each round of trials, and at the end
    last: tuple[str, ...] = ()  # what its search does after the trials, or in their place
    chained: bool = False  # whether each trial goes on where the last one stopped
    most_effort: int = 3
    samples: bool = False  # whether many points get their first solution from a sample
    uses: tuple[str, ...] = ()  # strategies whose operators it runs

    def operators(self) -> Iterator[str]:
        for entry in (
            *self.subproblems,
            *self.moves,
            *self.then,
            *self.merge,
            *self.bounds,
            *self.last,
        ):
            yield from [entry] if isinstance(entry, str) else entry.odds


SUBPROBLEMS = {
    "regions": Kind.REGION,
    "aggregate": Kind.AGGREGATE | Kind.SAMPLE,
    "demand_aggregate": Kind.AGGREGATE | Kind.SAMPLE,
    "network_aggregate": Kind.AGGREGATE | Kind.SAMPLE,
    "site_sample": Kind.SAMPLE,
    "point_sample": Kind.AGGREGATE,
}
_PROOF = ("full_relaxation", "branch_and_bound")
_FACILITIES, _COVER, _FLOWS = "facility location", "set cover", "capacitated facility location"

# The first row that applies is taken.
STRATEGIES = (
    Strategy(
        "choosing p",
        "One opening cost and no p, with centers anywhere or among many wide points",
        lambda one, goal: sizes.is_best_solved_for_each_p(one) and not (goal.bound or goal.exact),
        "outer.choosing_p",
    ),
    Strategy(
        "capacitated network",
        "Limits on loads, on a network whose matrix is too large or too slow to build",
        lambda one, goal: one.capacitated and one.is_sparse,
        "outer.capacitated_network",
        bounds=("full_relaxation",),
        last=("regions",),
        uses=(_FLOWS,),
    ),
    Strategy(
        _FLOWS,
        "`cpmp` with prices, a longest trip or `split`; or with large clusters",
        lambda one, goal: one.capacitated and one.discrete and sizes.is_best_solved_by_flows(one),
        "searches.capacitated_location",
        subproblems=("demand_aggregate",),
        moves=("site_dive", "site_descent"),
        then=("round_demands", "reassign"),
        bounds=("cut_relaxation", *_PROOF),
        last=("regions",),
        uses=(_FACILITIES, _COVER),
    ),
    Strategy(
        "capacitated Weber",
        "`weber` with `split`, or with limits on large clusters of uneven demands",
        lambda one, goal: (
            one.capacitated
            and one.problem == "weber"
            and sizes.is_best_solved_by_flows(one)
            and Kind.SAMPLE in allowed(one)
        ),
        "outer.capacitated_weber",
        moves=(OneOf({"flow_jump": 1}, times=2),),
        uses=(_FLOWS,),
    ),
    Strategy(
        "capacitated clustering",
        "Any other limits on loads",
        lambda one, goal: one.capacitated,
        "searches.capacitated_clustering",
        moves=(
            "knapsack_relaxation",
            OneOf({"pack_dive": 7, "pack_jump": 3, "pack_restart": 1.3}, 2),
        ),
        merge=("set_partitioning",),
        bounds=_PROOF,
        last=("regions",),
    ),
    Strategy(
        "p-center with costs",
        "`pcenter` with `opening_cost` or `unserved_cost`",
        lambda one, goal: (
            one.problem == "pcenter"
            and (one.opening_costs is not None or one.unserved_cost is not None)
        ),
        "outer.costed_p_center",
        last=("ties",),
        uses=(_FACILITIES, _COVER),
    ),
    Strategy(
        "p-center",
        "Any other `pcenter`",
        lambda one, goal: one.problem == "pcenter",
        "searches.p_center",
        moves=("shrink_radius",),
        bounds=("radius_program", "radius_relaxation"),
        last=("ties",),
        chained=True,
        uses=(_FACILITIES, _COVER),
    ),
    Strategy(
        "partial cover",
        "`setcover` with a `coverage` below 1",
        lambda one, goal: one.problem == "setcover" and one.most_uncovered > 0,
        "searches.partial_cover",
        moves=("price_sites", "drop_site"),
        bounds=("partial_cover_program",),
        last=("ties",),
        chained=True,
        uses=(_FACILITIES,),
    ),
    Strategy(
        _COVER,
        "Any other `setcover`",
        lambda one, goal: one.problem == "setcover",
        "searches.set_cover",
        moves=("weighting",),
        bounds=("cover_dive", "cover_program"),
        last=("ties",),
        chained=True,
        uses=(_FACILITIES,),
    ),
    Strategy(
        _FACILITIES,
        "`maxcover`; `pmedian` with prices, a longest trip or unreachable pairs, or on a network",
        lambda one, goal: needs_cost_function(one),
        "searches.facility_location",
        subproblems=("network_aggregate", "site_sample", "point_sample"),
        moves=("swap", "relaxation", "dive", "anneal_swaps", "dual_fit"),
        merge=("crossover",),
        bounds=_PROOF,
        last=("ties",),
        most_effort=7,
        samples=True,
        uses=(_COVER,),
    ),
    Strategy(
        "wide k-means",
        "`kmeans` on wide points",
        lambda one, goal: one.problem == "kmeans" and sizes.has_wide_points(one),
        "searches.wide",
        moves=("anneal_means",),
        chained=True,
        most_effort=4,
    ),
    Strategy(
        "wide k-medoids",
        "`pmedian` on wide points, with no bound asked for and no time or room for a matrix",
        lambda one, goal: (
            one.problem == "pmedian"
            and sizes.has_wide_points(one)
            and not (goal.exact or goal.bound)
            and (goal.bound is False or sizes.relaxing_seconds(one) >= goal.seconds)
        ),
        "searches.wide",
        moves=("pool_swaps",),
        chained=True,
        most_effort=4,
    ),
    Strategy(
        "p-median",
        "Any other `pmedian`",
        lambda one, goal: one.discrete,
        "searches.uncapacitated",
        subproblems=("aggregate",),
        moves=("swap", "relaxation", "dive", "dual_fit"),
        merge=("crossover",),
        bounds=_PROOF,
        last=("regions",),
        samples=True,
        uses=("wide k-medoids",),
    ),
    Strategy(
        "free centers",
        f"`kmeans`, `weber` and `kmedians` in up to {sizes.FEW_DIMENSIONS} dimensions",
        lambda one, goal: sizes.has_few_dimensions(one),
        "searches.uncapacitated",
        subproblems=("aggregate",),
        moves=("column_dive", "anneal_points", "transfer"),
        merge=("crossover",),
        last=("regions",),
        samples=True,
    ),
    Strategy(
        "k-means",
        "Any other `kmeans`",
        lambda one, goal: one.problem == "kmeans",
        "searches.uncapacitated",
        subproblems=("aggregate",),
        moves=("jump", "anneal_points"),
        merge=("crossover",),
        last=("regions",),
        samples=True,
    ),
    Strategy(
        "medians",
        "Any other `weber` or `kmedians`",
        lambda one, goal: True,
        "searches.uncapacitated",
        subproblems=("aggregate",),
        moves=(OneOf({"jump": 1, "breed": 1}), "nudge", "transfer"),
        merge=("crossover",),
        last=("regions",),
        samples=True,
        uses=("wide k-means",),
    ),
)
BY_NAME = {strategy.name: strategy for strategy in STRATEGIES}
OPERATORS = tuple(dict.fromkeys(name for one in STRATEGIES for name in one.operators()))


def strategy_for(instance: Instance, goal: Goal) -> Strategy:
    return next(one for one in STRATEGIES if one.applies(instance, goal))


def ruled_out(instance: Instance) -> frozenset[str]:
    """The subproblems that some constraint of it does not allow."""
    return frozenset(name for name, kind in SUBPROBLEMS.items() if kind not in allowed(instance))
