"""LOPT: local optimisation of regions.

Taillard, "Heuristic Methods for Large Centroid Clustering Problems", Algorithm 4. CLS(s) tries to
improve the r centers nearest to one on the list, and a gain puts all r back on it.

The paper solves one region at a time. Here a round takes as many as share no center, so that they
can run at once, and ALT then settles the points between them. Under a time budget, an empty list
is filled again. An iteration is a round.
"""

from dataclasses import dataclass

import numpy as np

from locant.instances.model import Instance
from locant.instances.problems import UNCAPACITATED
from locant.solvers.context import UNLIMITED, Context
from locant.solvers.method import FROM_ANY_START, Method
from locant.solvers.search import jumping, regions
from locant.solvers.search.alternation import Clustering, first_clustering
from locant.solvers.search.layout import Placement, to_solution
from locant.solvers.settings import require
from locant.solvers.solution import Solution


@dataclass(frozen=True)
class Settings:
    r: int = 10  # clipped to p
    s: int = 50

    def __post_init__(self) -> None:
        require(self.r >= 1, "r", "at least 1")
        require(self.s >= 1, "s", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    clustering = first_clustering(instance, context)
    optimise(clustering, settings, context)
    return to_solution(instance, clustering.layout, clustering.placement())


def optimise(clustering: Clustering, settings: Settings, context: Context) -> None:
    subproblems = regions.Regions(clustering, _improve)
    listed = np.ones(clustering.layout.p, np.bool_)
    for _ in context.iterate(() if context.expired() else context.plan(None, UNLIMITED)):
        solved, improved = subproblems.round(listed, settings.r, settings.s, context)
        # Where one region holds every center, another seed would only pose it again.
        listed[solved[:, 0] if settings.r < len(listed) else solved] = False
        listed[improved] = True
        if not listed.any():
            if not context.timed:
                return
            listed[:] = True


def _improve(region: Clustering, s: int, context: Context) -> Placement:
    jumping.candidate_list_search(region, s, context)
    return region.placement()


def warm_up(instance: Instance) -> None:
    jumping.warm_up()
    regions.warm_up()


METHOD = Method(
    solve,
    Settings,
    problems=UNCAPACITATED,
    summary="local optimisation of regions of r centers (Taillard)",
    warm_up=warm_up,
    honours=FROM_ANY_START,
)
