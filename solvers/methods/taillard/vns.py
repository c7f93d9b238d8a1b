"""VNS: variable neighbourhood search, a baseline of Taillard's Table 4.

After Hansen and Mladenović: k centers jump to random points, and ALT settles the result. k returns
to 1 after a gain, and otherwise grows to `k_max` and starts again. An iteration is such a trial.
"""

from dataclasses import dataclass

from locant.instances.model import Instance
from locant.instances.model.problems import UNCAPACITATED
from locant.solvers.core.budget import UNLIMITED
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.method import Method
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.kernels.jumps import SHAKING, new_jumps
from locant.solvers.local import jumping
from locant.solvers.local.alternation import first_clustering


@dataclass(frozen=True)
class Settings:
    k_max: int = 10  # clipped to p
    patience: int | None = None  # failures in a row; None: the budget's limit, or 1000 without one

    def __post_init__(self) -> None:
        require(self.k_max >= 1, "k_max", "at least 1")
        require(self.patience is None or self.patience >= 1, "patience", "at least 1")


def solve(
    instance: Instance, settings: Settings, context: Context, settles: bool = True
) -> Solution:
    clustering = first_clustering(instance, context)
    trials, strength = len(context.plan(None, UNLIMITED)), min(settings.k_max, instance.p)
    patience = settings.patience or len(context.plan(None, default=1000))
    clusters, rng = clustering.clusters, context.rng
    jumps = new_jumps(clusters, rng, SHAKING, trials, patience, strength, settles)
    jumping.jump_search(clustering, jumps, context, counted=True)
    return to_solution(instance, clustering.layout, clustering.placement())


METHOD = Method(
    solve,
    Settings,
    problems=UNCAPACITATED,
    summary="variable neighbourhood search (Hansen and Mladenović)",
    warm_up=lambda instance: jumping.warm_up(),
    takes_initial=True,
)
