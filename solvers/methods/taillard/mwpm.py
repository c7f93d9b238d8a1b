"""MWPM: solve the p-median problem, then let the centers move freely.

Cooper's method, a baseline of Taillard's Table 3. There the p-median is solved exactly; here `auto`
solves it, with nine tenths of any time budget. The iterations are those of `auto`.
"""

from dataclasses import dataclass

from locant.instances.model import Instance
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.layout import inverse
from locant.solvers.core.method import Method
from locant.solvers.core.solution import Solution
from locant.solvers.local import alternation
from locant.solvers.methods import auto


@dataclass(frozen=True)
class Settings:
    """It has none."""


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    with context.leaving(0.1):
        medians = auto.solve(_on_points(instance), auto.Settings(bound=False), context).center_index
    layout = lay_out(instance)
    sites = inverse(layout.point_ids)[medians]
    return to_solution(
        instance,
        layout,
        alternation.alternation(layout, sites, layout.space.points[sites], context),
    )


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
