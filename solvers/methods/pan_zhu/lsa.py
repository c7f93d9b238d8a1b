"""LSA: the swap search of Arya et al., which stops once no swap gains a set share of the cost.

It is the baseline of Pan and Zhu, "An Efficient Local Search Algorithm for k-Median Problem", who
do not give that share. The default of 0.01 / p is locant's choice: p swaps that each fall short of
it gain under 1% together. An iteration is a start.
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
    starts: int | None = None  # None: as many as the budget allows; 1 without one
    min_gain: float | None = None  # None: 0.01 / p

    def __post_init__(self) -> None:
        require(self.starts is None or self.starts >= 1, "starts", "at least 1")
        require(self.min_gain is None or 0 <= self.min_gain < 1, "min_gain", "from 0 to below 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = prepare(instance, context, tabulated=True, shortlisted=instance.p >= REPAID_AT_ONCE)
    min_gain = 0.01 / instance.p if settings.min_gain is None else settings.min_gain
    plan = context.plan(settings.starts, default=1)
    best = multistart(swapping.random_descent, min_gain, layout, plan, context)
    return to_solution(instance, layout, best)


METHOD = swap_method(solve, Settings, "swap search that ignores small gains (Arya et al.)")
