"""CS: Clustering Search.

Chaves, Correa and Lorena, "Clustering Search Heuristic for the Capacitated p-Median Problem",
section 3. A generator's solutions are grouped; each is assimilated into its group's center by path
relinking, and the center of a group that grows dense gets a local search.

The paper gives no radius, so it is a setting. The generator hands on one solution a temperature,
not one a move. In path relinking, a step tries only `samples` of the guide's medians, each in place
of the nearest that the guide lacks. An iteration is one run of the generator; the groups last from
one to the next.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Instance
from locant.instances.model.problems import LOADS, SITING
from locant.solvers.capacitated.capacity_layout import prepare
from locant.solvers.capacitated.packing import Packing, capacitated_solution
from locant.solvers.core.clock import optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.method import Method
from locant.solvers.core.settings import require
from locant.solvers.core.solution import Solution
from locant.solvers.methods.chaves import sa
from locant.solvers.methods.chaves.relinking import location_allocation, relink

GROUPING_SHARE = 0.25  # of a time budget, at most, for the first groups

Generator = Callable[[Packing, "Settings", Context], Iterator[Placement]]


@dataclass(frozen=True)
class Settings(sa.Settings):
    nc: int = 20  # groups
    ns: int = 100  # solutions in an interval of analysis
    pd: float = 2.0  # how many times the even share makes a group promising
    radius: float = 0.9  # the share of points with other medians, beyond which a solution is new
    samples: int = 2  # moves tried at each step of a path
    generator: str = "sa"  # or "random", or the dotted name of a function like `sa.cooling`

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.nc >= 1, "nc", "at least 1")
        require(self.ns >= 1, "ns", "at least 1")
        require(self.samples >= 1, "samples", "at least 1")
        require(self.pd > 0, "pd", "above 0")
        require(0 <= self.radius <= 1, "radius", "from 0 to 1")
        _find_generator(self.generator)


@dataclass
class _Group:
    center: Placement
    density: int = 0
    searched: bool = False  # whether the center is a local minimum


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout = prepare(instance, context, tabulated=True)
    best = None
    with optional(context, layout.spare is not None):
        for best in _search(layout, settings, context):
            context.report(best.cost)
    return capacitated_solution(instance, layout, best)


def _search(layout: Layout, settings: Settings, context: Context) -> Iterator[Placement]:
    """Yields the best solution so far, after each step."""
    source, scratch = Packing(layout, context), Packing(layout, context)
    groups = [_Group(sa.at_random(scratch, context).present())]
    until = time.perf_counter() + GROUPING_SHARE * seconds_left(context)
    while len(groups) < settings.nc and time.perf_counter() < until:
        groups.append(_Group(sa.at_random(scratch, context).present()))
    best, generate, seen = scratch.settle(context), _find_generator(settings.generator), 0
    yield best
    for _ in context.iterate(context.plan(None, default=1)):
        last = None
        for solution in generate(source, settings, context):
            frozen, last = solution.cost == last, solution.cost
            group = _assimilate(groups, solution, None if frozen else scratch, settings, context)
            if group.density >= settings.pd * settings.ns / len(groups):
                group.density = 0
                if not group.searched:
                    group.center = location_allocation(scratch, group.center, context)
                    group.searched = True
            if (seen := seen + 1) % settings.ns == 0:
                for other in groups:
                    other.density = 0
            best = min(best, group.center, source.best(), key=lambda found: found.cost)
            yield best


def _assimilate(
    groups: list[_Group],
    solution: Placement,
    scratch: Packing | None,
    settings: Settings,
    context: Context,
) -> _Group:
    """Iterative clustering. A new solution displaces the worst of the least dense groups.

    A solution that only repeats the last one comes without `scratch`, and is merely counted.
    """
    medians = solution.sites[solution.labels]
    apart = [np.mean(group.center.sites[group.center.labels] != medians) for group in groups]
    if min(apart) > settings.radius:
        group = min(groups, key=lambda group: (group.density, -group.center.cost))
        if solution.cost < group.center.cost:
            group.center, group.density, group.searched = solution, 1, False
            return group
    group = groups[int(np.argmin(apart))]
    group.density += 1
    if scratch is None:
        return group
    if (
        found := relink(scratch, solution, group.center, settings.samples, context)
    ).cost < group.center.cost:
        group.center, group.searched = found, False
    return group


def _random_solutions(
    packing: Packing, settings: Settings, context: Context
) -> Iterator[Placement]:
    """As many local minima from random medians as annealing has temperatures."""
    for _ in range(math.ceil(math.log(settings.t_min / settings.t0, settings.alpha))):
        if context.expired():
            return
        yield sa.at_random(packing, context).settle(context)


def _find_generator(name: str) -> Generator:
    builtin: dict[str, Generator] = {"sa": sa.cooling, "random": _random_solutions}
    builtin["locant.solvers.sa.cooling"] = sa.cooling  # its name in release 0.1.0
    module, _, function = name.rpartition(".")
    try:
        return builtin.get(name) or getattr(import_module(module), function)
    except (ImportError, AttributeError, ValueError):
        raise InputError(
            f"solver.generator must be sa, random or a function, not '{name}'"
        ) from None


METHOD = Method(
    solve,
    Settings,
    problems=("cpmp",),
    summary="Clustering Search (Chaves, Correa and Lorena)",
    warm_up=lambda instance: sa.warm_up(),
    honours=(*SITING, *LOADS),
    plugins=lambda settings: [settings.generator] * ("." in settings.generator),
)
