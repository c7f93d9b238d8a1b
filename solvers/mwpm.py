"""MWPM: solve the p-median problem, then let the centers move freely.

Cooper's method, a baseline of Taillard's Table 3. There the p-median is solved exactly; here `auto`
solves it, with nine tenths of any time budget. The iterations are those of `auto`.
"""

from dataclasses import dataclass

import numpy as np

from locant.instances.model import Instance
from locant.solvers import auto
from locant.solvers.context import Context
from locant.solvers.method import Method
from locant.solvers.search import alternation
from locant.solvers.search.layout import lay_out, to_solution
from locant.solvers.solution import Solution


@dataclass(frozen=True)
class Settings:
    """It has none."""


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = lay_out(instance)
    with context.leaving(0.1):
        discrete = auto.solve(_on_points(instance), auto.Settings(), context)
    sites = np.argsort(layout.site_ids)[discrete.center_index]
    found = alternation.alternation(layout, sites, layout.space.sites[sites], context)
    return to_solution(instance, layout, found)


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
