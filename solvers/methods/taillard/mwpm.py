"""MWPM: solve the p-median problem, then let the centers move freely.

Cooper's method, a baseline of Taillard's Table 3. There the p-median is solved exactly; here `auto`
solves it, with nine tenths of any time budget. The iterations are those of `auto`.
"""

from dataclasses import dataclass

from locant.instances.model import Instance
from locant.solvers.auto.portfolio import portfolio_for
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.layout import lay_out
from locant.solvers.core.method import Method
from locant.solvers.core.solution import Solution
from locant.solvers.local import alternation
from locant.solvers.methods import auto


@dataclass(frozen=True)
class Settings:
    """It has none."""


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    discrete = _on_points(instance)
    portfolio = portfolio_for(discrete)
    layout = portfolio.prepare(discrete, context)
    with context.leaving(0.1):
        best = portfolio.search(discrete, layout, context).best
    # A matrix keeps the points' order, but not their coordinates.
    free = lay_out(instance) if layout.space.costs.size else layout
    free = free._replace(space=free.space._replace(discrete=False))
    best = best._replace(positions=free.space.sites[best.sites])
    with optional(context):
        best = alternation.alternation(free, best.sites, best.positions, context)
    return to_solution(instance, free, best)


def _on_points(instance: Instance) -> Instance:
    return instance.pose("pmedian", instance.metric, instance.p)


def _warm_up(instance: Instance) -> None:
    auto.METHOD.warm_up(_on_points(instance))
    alternation.warm_up()


METHOD = Method(
    solve,
    Settings,
    problems=("kmeans", "weber", "kmedians"),
    summary="a p-median solution, then location-allocation (Cooper)",
    warm_up=_warm_up,
    honours=(),
)
