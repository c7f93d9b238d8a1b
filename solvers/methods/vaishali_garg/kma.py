"""KMA: k-means whose allocation keeps within the capacities.

Vaishali and Garg, "A Hybrid Approach for Optimization of Capacitated Centered Clustering Problem".
The paper does not say how the points are allocated. Here that is exact for equal demands, and
otherwise a local search. An iteration is a start.
"""

from dataclasses import dataclass

from locant.instances.model import Instance
from locant.instances.model.problems import CENTROIDS, LOADS, SITING
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.method import Method
from locant.solvers.core.multistart import multistart
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.methods.vaishali_garg import means


@dataclass(frozen=True)
class Settings:
    steps: int = 10
    starts: int | None = None  # None: as many as the budget allows; 1 without one

    def __post_init__(self) -> None:
        require(self.steps >= 1, "steps", "at least 1")
        require(self.starts is None or self.starts >= 1, "starts", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout, plan = means.prepare(instance, context), context.plan(settings.starts, default=1)
    return means.finish(instance, layout, multistart(_start, settings.steps, layout, plan, context))


def _start(layout: Layout, steps: int, context: Context) -> Placement:
    return means.k_means(layout, (means.random_centers(layout, context), steps), context)


METHOD = Method(
    solve,
    Settings,
    problems=("cccp", "kmeans"),
    summary="capacitated k-means (Vaishali and Garg)",
    warm_up=means.warm_up,
    honours=(*SITING, *LOADS, CENTROIDS),
)
