"""RVNS: reduced variable neighbourhood search, the baseline of Taillard's Tables 6 and 7.

After Hansen and Mladenović, it is VNS without the local search. Continuous centers jump at random
and are then located once. A discrete center opens at a random site, in place of the center that is
best closed for it. An iteration is a trial.
"""

from dataclasses import dataclass, replace

import numpy as np

from locant.instances.model import Instance
from locant.solvers.core.budget import UNLIMITED
from locant.solvers.core.clock import amounts
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.preparing import prepare
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import first_centers
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.shaking import shake
from locant.solvers.local import jumping
from locant.solvers.local.swapping import Swapping
from locant.solvers.methods.taillard import vns

MOST_AT_ONCE = 1000  # trials between two looks at the clock


@dataclass(frozen=True)
class Settings(vns.Settings):
    k_max: int = 2


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    if not instance.discrete:
        return vns.solve(instance, settings, context, settles=False)
    layout = prepare(instance, context, tabulated=True)
    search = Swapping(layout, first_centers(instance, layout, "farthest", context)[0])
    made, chance = np.empty((min(settings.k_max, layout.p), 2), np.int64), new_chance(context.rng)
    limit = len(context.plan(None, UNLIMITED)) if layout.p > layout.fixed else 0
    patience, failures = settings.patience or len(context.plan(None, default=1000)), 0
    at_once = amounts(1, MOST_AT_ONCE)
    while not context.expired():
        if not (trials := min(next(at_once), limit - context.iterations, patience - failures)):
            break
        failures = shake(*search.state, made, chance, failures, trials)
        context.iterations += trials
        context.report(float(search.swaps.progress["cost"][0]))
    return to_solution(instance, layout, search.placement())


@warm_up_step()
def _warm_up_shaking() -> None:
    instance = Instance(points=np.arange(200), problem="pmedian", metric="euclidean", p=2)
    solve(instance, Settings(patience=1), Context(np.random.SeedSequence(0)))
    toy_layout()


METHOD = replace(
    vns.METHOD,
    solve=solve,
    settings=Settings,
    summary="reduced variable neighbourhood search (Hansen and Mladenović)",
    warm_up=lambda instance: _warm_up_shaking() if instance.discrete else jumping.warm_up(),
)
