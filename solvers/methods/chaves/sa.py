"""SA: simulated annealing for the capacitated p-median problem.

Chaves, Correa and Lorena, "Clustering Search Heuristic for the Capacitated p-Median Problem",
section 3.1. The paper does not say what becomes of a move that overloads a median. Here it pays a
penalty so high that it is refused, while a start that is overloaded can still be repaired. An
iteration is one cooling, from random medians.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.problems import LOADS, SITING
from locant.solvers.capacitated import capacity_layout
from locant.solvers.capacitated import packing as packings
from locant.solvers.capacitated.capacity_layout import prepare
from locant.solvers.capacitated.first_packing import packing_at, repaired
from locant.solvers.capacitated.packing import Packing, capacitated_solution
from locant.solvers.core.clock import amounts
from locant.solvers.core.context import Context
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.method import Method
from locant.solvers.core.multistart import multistart
from locant.solvers.core.settings import STORED_IF_SET, require
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import random_start
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.neighbourhoods import walk


@dataclass(frozen=True)
class Settings:
    t0: float = 1e6
    t_min: float = 1e-4
    alpha: float = 0.95
    sa_max: int = 1000  # moves at each temperature
    # None: true. Whether a median that moves (N2, N4) is followed by the paper's reallocation.
    reallocates: bool | None = field(default=None, metadata=STORED_IF_SET)

    def __post_init__(self) -> None:
        require(self.t_min > 0, "t_min", "above 0")
        require(self.t0 > self.t_min, "t0", "above t_min")
        require(0 < self.alpha < 1, "alpha", "between 0 and 1")
        require(self.sa_max >= 1, "sa_max", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = prepare(instance, context, tabulated=True)
    best = multistart(_cool, settings, layout, context.plan(None, default=1), context)
    return capacitated_solution(instance, layout, best)


def cooling(
    packing: Packing, settings: Settings, context: Context, interval: int | None = None
) -> Iterator[Placement]:
    """Anneal from random medians. Yields the solution every `interval` moves of a temperature, and
    after its last."""
    space, n = packing.layout.space, len(packing.bins.label)
    at_random(packing, context)
    packing.bins.bin["penalty"] = overload_penalty(packing, settings)
    interval = interval or settings.sa_max
    temperature, work = settings.t0, amounts()
    moved = np.empty((0 if settings.reallocates is False else 2 * n, 2), np.int64)
    while temperature > settings.t_min:
        for made in range(0, settings.sa_max, interval):
            steps = min(interval, settings.sa_max - made)
            while steps:
                steps = walk(
                    space, packing.bins, packing.search, moved, temperature, steps, next(work)
                )
                if context.expired():
                    return
            yield packing.present()
        temperature *= settings.alpha


def overload_penalty(packing: Packing, settings: Settings) -> float:
    """For a unit of demand: far above both the first temperature and the cost of a solution."""
    whole = len(packing.bins.label) * packing.search.usual_penalty
    return 1e3 * (settings.t0 / packing.limits.mean_demand + whole)


def at_random(packing: Packing, context: Context) -> Packing:
    return packing_at(packing, random_start(packing.layout, context.rng))


def _cool(layout: Layout, settings: Settings, context: Context) -> Placement:
    packing = Packing(layout, context)
    for _ in cooling(packing, settings, context):
        context.report_interim(float(packing.search.record["cost"][0]))
    best = packing.best()
    if best.cost == math.inf:
        best = repaired(packing, packing.restore(best).settle(context), context)
    return best


@warm_up_step()
def warm_up() -> None:
    capacity_layout.warm_up()
    _cool(
        lay_out(packings.toy_instance()),
        Settings(t0=1e-3, sa_max=1),
        Context(np.random.SeedSequence(0)),
    )


METHOD = Method(
    solve,
    Settings,
    problems=("cpmp",),
    summary="simulated annealing (Chaves, Correa and Lorena)",
    warm_up=lambda instance: warm_up(),
    honours=(*SITING, *LOADS),
    revised="0.3.0",
)
