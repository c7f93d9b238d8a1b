"""The problems: each states its objective, its constraints and the metrics that it accepts.

`evaluation` holds the test of each objective and constraint, and a method lists those that it
honours. So whatever is added here is refused by every solver until one is taught it.
"""

from dataclasses import dataclass

from locant.instances.errors import unknown
from locant.instances.model.metrics import METRICS

# Below, point i has the weight w_i and the demand q_i, and goes to the center a(i) at distance d_i.
TOTAL_DISTANCE = "total distance"  # minimise Σ_i w_i d_i


@dataclass(frozen=True)
class Constraint:
    name: str  # as a user gives it
    field: str | None  # of `Data`, that imposes it when it is set; None if it always holds


CANDIDATES = Constraint("candidates", "candidates")  # centers stand on these sites only
FIXED = Constraint("fixed", "fixed")  # these centers are open
UNREACHABLE = Constraint("unreachable", "unreachable")  # no point is served over such a pair
CAPACITY = Constraint("capacity", "capacities")  # Σ_{a(i) = j} q_i <= Q_j
MIN_LOAD = Constraint("min_load", "min_load")  # Σ_{a(i) = j} q_i >= L
BALANCED = Constraint("balanced", "balanced")  # ⌊n/p⌋ <= |{i : a(i) = j}| <= ⌈n/p⌉
CENTROIDS = Constraint("centroids", None)  # a center is the weighted mean of its points

SITING = (CANDIDATES, FIXED, UNREACHABLE)
LOADS = (BALANCED, CAPACITY, MIN_LOAD)


@dataclass(frozen=True)
class Problem:
    objective: str
    constraints: tuple[Constraint, ...]  # those that an instance may have
    metrics: tuple[str, ...]  # the default first
    discrete: bool = False  # centers stand on sites

    @property
    def capacitated(self) -> bool:
        return CAPACITY in self.constraints


PROBLEMS = {
    "pmedian": Problem(TOTAL_DISTANCE, SITING, tuple(METRICS), discrete=True),
    "kmeans": Problem(TOTAL_DISTANCE, SITING, ("sqeuclidean", "cosine", "sqhaversine")),
    "weber": Problem(TOTAL_DISTANCE, SITING, ("euclidean", "haversine", "angular")),
    "kmedians": Problem(TOTAL_DISTANCE, SITING, ("manhattan",)),
    "cpmp": Problem(TOTAL_DISTANCE, (*SITING, *LOADS), tuple(METRICS), discrete=True),
    "cccp": Problem(TOTAL_DISTANCE, (*SITING, *LOADS, CENTROIDS), ("euclidean", "sqeuclidean")),
}
# Spelled out, so that a new problem joins no solver unasked.
UNCAPACITATED = ("pmedian", "kmeans", "weber", "kmedians")
CLASSICAL = (*UNCAPACITATED, "cpmp", "cccp")


def find_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    return PROBLEMS[name]
