"""CLS: candidate list search.

Taillard, "Heuristic Methods for Large Centroid Clustering Problems", Algorithm 3. A center jumps to
a point that is costly to serve, ALT settles the result, and it is kept if it is better.
`exhaustive` is the greedy procedure of his Table 1: every center tries every point, until none
gains. An iteration is a jump.
"""

from dataclasses import dataclass

from locant.instances.errors import MismatchError
from locant.instances.model import Instance
from locant.instances.model.problems import CENTROIDS, CLASSICAL, LOADS, SITING
from locant.solvers.capacitated import capacity_layout, jumps, packing
from locant.solvers.capacitated.capacity_layout import prepare
from locant.solvers.capacitated.first_packing import first_packing
from locant.solvers.core.budget import UNLIMITED
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.method import Method
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.kernels.jumps import CANDIDATE_LIST, EVERY_PAIR, new_jumps
from locant.solvers.local import jumping
from locant.solvers.local.alternation import first_clustering


@dataclass(frozen=True)
class Settings:
    q: int | None = None  # None: as many jumps as the budget allows; 1000 without one
    exhaustive: bool = False

    def __post_init__(self) -> None:
        require(self.q is None or self.q >= 1, "q", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    if instance.capacitated:
        return _solve_capacitated(instance, settings, context)
    clustering = first_clustering(instance, context)
    if settings.exhaustive:
        rule, patience, default = EVERY_PAIR, instance.n * instance.p, UNLIMITED
    else:
        rule, patience, default = CANDIDATE_LIST, UNLIMITED, 1000
    q = len(context.plan(settings.q, default))
    jumps = new_jumps(clustering.clusters, context.rng, rule, q, patience)
    jumping.jump_search(clustering, jumps, context, counted=True)
    return to_solution(instance, clustering.layout, clustering.placement())


def _solve_capacitated(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout, plan = prepare(instance, context), context.plan(settings.q, default=1000)
    start = first_packing(instance, layout, "farthest", context)
    best = jumps.candidate_list_search(*start, plan, context)
    return packing.capacitated_solution(instance, layout, best)


def _refuse(instance: Instance, settings: Settings) -> None:
    if settings.exhaustive and instance.capacitated:
        raise MismatchError(f"solver.exhaustive does not apply to {instance.problem}")


METHOD = Method(
    solve,
    Settings,
    problems=CLASSICAL,
    summary="candidate list search (Taillard)",
    warm_up=lambda instance: (capacity_layout if instance.capacitated else jumping).warm_up(),
    refuse=_refuse,
    honours=(*SITING, *LOADS, CENTROIDS),
    takes_initial=True,
)
