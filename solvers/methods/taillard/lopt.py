"""LOPT: local optimisation of regions.

Taillard, "Heuristic Methods for Large Centroid Clustering Problems", Algorithm 4. CLS(s) tries to
improve the r centers nearest to one on the list, and a gain puts all r back on it.

The paper solves one region at a time. Here a round takes as many as share no center, so that they
can run at once, and ALT then settles the points between them. Under a time budget, an empty list
is filled again. An iteration is a round.
"""

import math
from dataclasses import dataclass

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.problems import CENTROIDS, CLASSICAL, LOADS, SITING
from locant.solvers.capacitated import capacity_layout, jumps, packing
from locant.solvers.capacitated.capacitated_regions import CapacitatedRegions
from locant.solvers.capacitated.capacity_layout import prepare
from locant.solvers.capacitated.first_packing import first_packing
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.budget import UNLIMITED
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.layout import Placement
from locant.solvers.core.method import Method
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.local import jumping, regions
from locant.solvers.local.alternation import Clustering, first_clustering
from locant.solvers.local.regions import RegionSolver


@dataclass(frozen=True)
class Settings:
    r: int = 10  # clipped to p
    s: int = 50

    def __post_init__(self) -> None:
        require(self.r >= 1, "r", "at least 1")
        require(self.s >= 1, "s", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    if not instance.capacitated:
        clustering = first_clustering(instance, context)
        optimise(clustering, settings, context)
        return to_solution(instance, clustering.layout, clustering.placement())
    layout = prepare(instance, context)
    best = first_packing(instance, layout, "farthest", context)[1]
    if best.cost < math.inf:
        with optional(context):
            subproblems = CapacitatedRegions(layout, best, _improve_capacitated, context)
            _work_through(subproblems, layout.p, settings, context)
            best = subproblems.placement()
    return packing.capacitated_solution(instance, layout, best)


def optimise(clustering: Clustering, settings: Settings, context: Context) -> None:
    with optional(context):
        subproblems = regions.Regions(clustering, _improve, context)
        _work_through(subproblems, clustering.layout.p, settings, context)


def _work_through(subproblems: RegionSolver, p: int, settings: Settings, context: Context) -> None:
    """Records how many `regions` it has solved."""
    listed, count = np.ones(p, np.bool_), 0
    with optional(context):
        for _ in context.iterate(() if context.expired() else context.plan(None, UNLIMITED)):
            solved, improved = subproblems.round(listed, settings.r, settings.s, context)
            context.record(regions=(count := count + len(solved)))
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


def _improve_capacitated(region: Packing, start: Placement, s: int, context: Context) -> Placement:
    return jumps.candidate_list_search(region, start, range(s), context)


def warm_up(instance: Instance) -> None:
    if instance.capacitated:
        capacity_layout.warm_up()
        return
    jumping.warm_up()
    regions.warm_up()


METHOD = Method(
    solve,
    Settings,
    problems=CLASSICAL,
    summary="local optimisation of regions of r centers (Taillard)",
    warm_up=warm_up,
    honours=(*SITING, *LOADS, CENTROIDS),
    takes_initial=True,
)
