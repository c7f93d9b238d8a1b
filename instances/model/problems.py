"""The problems: each states its objective, its constraints and the metrics that it accepts.

`evaluation` holds the test of each objective and constraint, and a method lists those that it
honours. So whatever is added here is refused by every solver until one is taught it.
"""

from dataclasses import dataclass

from locant.instances.errors import unknown
from locant.instances.model.metrics import METRICS

# Below, point i has the weight w_i and the demand q_i, and goes to the center a(i) at distance d_i.
# Each objective is minimised with Σ f_j over the open sites and C Σ w_i over the unserved points.
TOTAL_DISTANCE = "total distance"  # Σ_i w_i d_i
LONGEST_DISTANCE = "longest distance"  # max_i d_i (Hakimi 1964)
UNCOVERED_WEIGHT = "uncovered weight"  # Σ_{d_i > R} w_i (Church and ReVelle 1974)
SITES_NEEDED = "cost of the sites"  # nothing more, and f_j = 1 by default (Toregas et al. 1971)
OBJECTIVES = (TOTAL_DISTANCE, LONGEST_DISTANCE, UNCOVERED_WEIGHT, SITES_NEEDED)


@dataclass(frozen=True)
class Constraint:
    name: str  # as a user gives it
    field: str | None  # of `Instance`, that imposes it when it is set; None if it always holds


CANDIDATES = Constraint("candidates", "candidates")  # centers stand on these sites only
FIXED = Constraint("fixed", "fixed")  # these centers are open
UNREACHABLE = Constraint("unreachable", "unreachable")  # no point is served over such a pair
CAPACITY = Constraint("capacity", "capacities")  # Σ_{a(i) = j} q_i <= Q_j
MIN_LOAD = Constraint("min_load", "min_load")  # Σ_{a(i) = j} q_i >= L
BALANCED = Constraint("balanced", "balanced")  # ⌊n/p⌋ <= |{i : a(i) = j}| <= ⌈n/p⌉
SPLIT = Constraint("split", "split")  # each share of a point counts as a point, with its own a(i)
CENTROIDS = Constraint("centroids", None)  # a center is the weighted mean of its points
MAX_DISTANCE = Constraint("max_distance", "max_distance")  # d_i <= D for all who are served
UNSERVED = Constraint("unserved_cost", "unserved_cost")  # a(i) may be -1
COVERAGE = Constraint("coverage", None)  # Σ_{d_i <= R} w_i >= `coverage` times Σ_i w_i
# The same f_j for all, with a given p, only adds a constant, which the engine sees to.
OWN_OPENING = Constraint("opening_cost by site", "opening_by_site")  # the f_j differ
ANY_P = Constraint("opening_cost without p", "any_p")  # from 1 to p centers are open

SITING = (CANDIDATES, FIXED, UNREACHABLE)
OPENING = (OWN_OPENING, ANY_P)
SERVICE = (MAX_DISTANCE, UNSERVED)
PLANNING = (*OPENING, *SERVICE, COVERAGE)
LOADS = (BALANCED, CAPACITY, MIN_LOAD)


@dataclass(frozen=True)
class Problem:
    objective: str
    constraints: tuple[Constraint, ...]  # those that an instance may have
    metrics: tuple[str, ...]  # the default first
    discrete: bool = False  # centers stand on sites
    limited_if_asked: bool = False  # otherwise it ignores the capacities that its data may have

    @property
    def capacitated(self) -> bool:
        return CAPACITY in self.constraints and not self.limited_if_asked

    @property
    def covers(self) -> bool:
        """Whether it needs a radius."""
        return self.objective in (UNCOVERED_WEIGHT, SITES_NEEDED)


_ANYWHERE, _ON_SITES, _ALL = (*SITING, ANY_P), (*SITING, *OPENING, *SERVICE), tuple(METRICS)
PROBLEMS = {
    "pmedian": Problem(TOTAL_DISTANCE, _ON_SITES, _ALL, discrete=True),
    "kmeans": Problem(TOTAL_DISTANCE, _ANYWHERE, ("sqeuclidean", "cosine", "sqhaversine")),
    "weber": Problem(
        TOTAL_DISTANCE,
        (*_ANYWHERE, *LOADS, SPLIT),
        ("euclidean", "haversine", "angular"),
        limited_if_asked=True,
    ),
    "kmedians": Problem(TOTAL_DISTANCE, _ANYWHERE, ("manhattan",)),
    "cpmp": Problem(TOTAL_DISTANCE, (*_ON_SITES, *LOADS, SPLIT), _ALL, discrete=True),
    "cccp": Problem(TOTAL_DISTANCE, (*_ANYWHERE, *LOADS, CENTROIDS), ("euclidean", "sqeuclidean")),
    "pcenter": Problem(LONGEST_DISTANCE, _ON_SITES, _ALL, discrete=True),
    "maxcover": Problem(UNCOVERED_WEIGHT, _ON_SITES, _ALL, discrete=True),
    "setcover": Problem(
        SITES_NEEDED, (*SITING, *OPENING, MAX_DISTANCE, COVERAGE), _ALL, discrete=True
    ),
}
SYNONYMS = {"uflp": "pmedian", "mclp": "maxcover", "lscp": "setcover"}
# Spelled out, so that a new problem joins no solver unasked.
UNCAPACITATED = ("pmedian", "kmeans", "weber", "kmedians")
CLASSICAL = (*UNCAPACITATED, "cpmp", "cccp")
BY_RADIUS = ("pcenter", "maxcover", "setcover")


def find_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise unknown("problem", name, [*PROBLEMS, *SYNONYMS])
    return PROBLEMS[name]
