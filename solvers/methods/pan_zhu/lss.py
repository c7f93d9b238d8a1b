"""LSS: swap search from random starts.

Pan and Zhu, "An Efficient Local Search Algorithm for k-Median Problem", Figure 1. The paper does
not say which improving swap to make. Here the sites take turns in a random order, mostly sixteen at
a time with the likeliest first, and each makes its best swap at once. The paper's LSS is one start.
An iteration is a start.
"""

from dataclasses import dataclass

from locant.instances.model import Instance
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.matrices import REPAID_AT_ONCE
from locant.solvers.core.multistart import multistart
from locant.solvers.core.preparing import prepare
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.local import swapping
from locant.solvers.methods.pan_zhu.family import swap_method


@dataclass(frozen=True)
class Settings:
    starts: int | None = None  # None: as many as the budget allows; 10 without one

    def __post_init__(self) -> None:
        require(self.starts is None or self.starts >= 1, "starts", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    plan = context.plan(settings.starts, default=10)
    layout = prepare(
        instance,
        context,
        tabulated=True,
        shortlisted=instance.p >= REPAID_AT_ONCE,
    )
    best = multistart(swapping.random_descent, 0.0, layout, plan, context)
    return to_solution(instance, layout, best)


METHOD = swap_method(solve, Settings, "swap search with multistart (Pan and Zhu)")
