"""CS: Clustering Search.

Chaves, Correa and Lorena, "Clustering Search Heuristic for the Capacitated p-Median Problem",
section 3. A generator's solutions are grouped; each is assimilated into its group's center by path
relinking, and the center of a group that grows dense gets a local search.

The paper gives no radius, so it is a setting, and does not say which group makes way for a new one;
here it is the costliest. It hands on a solution at every move, which is `interval=1`; by default
that is once a temperature. A step of a path tries only `samples` of the guide's medians, each in
place of the nearest that the guide lacks. An iteration is one run of the generator; the groups last
from one to the next.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import import_module

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Instance
from locant.instances.model.problems import LOADS, SITING
from locant.solvers.capacitated.capacity_layout import prepare
from locant.solvers.capacitated.packing import Packing, capacitated_solution, toy_instance
from locant.solvers.core.clock import optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.method import Method
from locant.solvers.core.settings import STORED_IF_SET, require
from locant.solvers.core.solution import Solution
from locant.solvers.core.warming import warm_up_step
from locant.solvers.methods.chaves import sa
from locant.solvers.methods.chaves.relinking import Improver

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
    # None: sa_max. The moves of the annealing between two solutions that it hands on.
    interval: int | None = field(default=None, metadata=STORED_IF_SET)
    # None: true. Whether shifts and swaps of points improve what the paper's two searches find.
    polishes: bool | None = field(default=None, metadata=STORED_IF_SET)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.nc >= 1, "nc", "at least 1")
        require(self.ns >= 1, "ns", "at least 1")
        require(self.samples >= 1, "samples", "at least 1")
        require(self.interval is None or self.interval >= 1, "interval", "at least 1")
        require(self.pd > 0, "pd", "above 0")
        require(0 <= self.radius <= 1, "radius", "from 0 to 1")
        _find_generator(self.generator)


class _Groups:
    """The paper's clusters of solutions."""

    def __init__(self, centers: list[Placement]) -> None:
        self.centers, self.density = centers, np.zeros(len(centers), np.int64)
        self._medians = np.array([own.sites[own.labels] for own in centers], np.uint32)

    def nearest(self, solution: Placement) -> tuple[int, float]:
        """A group, and the share of the points that have another median in its center."""
        apart = (self._medians != solution.sites[solution.labels].astype(np.uint32)).sum(axis=1)
        group = int(apart.argmin())
        return group, apart[group] / len(solution.labels)

    def put(self, group: int, center: Placement) -> None:
        self.centers[group], self._medians[group] = center, center.sites[center.labels]

    def improve(self, group: int, found: Placement) -> None:
        if found.cost < self.centers[group].cost:
            self.put(group, found)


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
    centers = [sa.at_random(scratch, context).present()]
    until = time.perf_counter() + GROUPING_SHARE * seconds_left(context)
    while len(centers) < settings.nc and time.perf_counter() < until:
        centers.append(sa.at_random(scratch, context).present())
    groups, generate, seen = _Groups(centers), _find_generator(settings.generator), 0
    penalty = sa.overload_penalty(scratch, settings)
    improver = Improver(scratch, penalty, settings.polishes is not False, context)
    yield (best := scratch.settle(context))
    for _ in context.iterate(context.plan(None, default=1)):
        for solution in generate(source, settings, context):
            group = _assimilate(groups, solution, improver, settings)
            if groups.density[group] >= settings.pd * settings.ns / len(centers):  # equation 6
                groups.density[group] = 0
                groups.improve(group, improver.location_allocation(groups.centers[group]))
            if (seen := seen + 1) % settings.ns == 0:
                groups.density[:] = 0
            if source.search.record["cost"][0] < best.cost * (1 - 1e-9):
                best = min(best, source.best(), key=_cost)
            yield (best := min(best, groups.centers[group], key=_cost))
        if context.expired() and source.search.record["cost"][0] < best.cost:
            yield (best := min(best, source.best(), key=_cost))  # of a cooling that was cut off


def _assimilate(
    groups: _Groups, solution: Placement, improver: Improver, settings: Settings
) -> int:
    """Iterative clustering. Returns the group that the solution has founded or joined."""
    group, distance = groups.nearest(solution)
    if distance > settings.radius:
        group = int(np.argmax([center.cost for center in groups.centers]))
        groups.put(group, solution)
        groups.density[group] = 0
    else:
        groups.improve(group, improver.relink(solution, groups.centers[group], settings.samples))
    groups.density[group] += 1
    return group


def _cost(solution: Placement) -> float:
    return solution.cost


def _annealing(packing: Packing, settings: Settings, context: Context) -> Iterator[Placement]:
    return sa.cooling(packing, settings, context, settings.interval)


def _random_solutions(
    packing: Packing, settings: Settings, context: Context
) -> Iterator[Placement]:
    """As many local minima from random medians as annealing has temperatures."""
    for _ in range(math.ceil(math.log(settings.t_min / settings.t0, settings.alpha))):
        if context.expired():
            return
        yield sa.at_random(packing, context).settle(context)


def _find_generator(name: str) -> Generator:
    builtin: dict[str, Generator] = {"sa": _annealing, "random": _random_solutions}
    builtin["locant.solvers.sa.cooling"] = _annealing  # its name in release 0.1.0
    module, _, function = name.rpartition(".")
    try:
        return builtin.get(name) or getattr(import_module(module), function)
    except (ImportError, AttributeError, ValueError):
        raise InputError(
            f"solver.generator must be sa, random or a function, not '{name}'"
        ) from None


@warm_up_step()
def warm_up() -> None:
    sa.warm_up()
    context = Context(np.random.SeedSequence(0))
    packing = Packing(lay_out(toy_instance()), context)
    start = sa.at_random(packing, context).present()
    improver = Improver(packing, 1.0, False, context)
    improver.location_allocation(improver.relink(start, start, 1))


METHOD = Method(
    solve,
    Settings,
    problems=("cpmp",),
    summary="Clustering Search (Chaves, Correa and Lorena)",
    warm_up=lambda instance: warm_up(),
    honours=(*SITING, *LOADS),
    revised="0.3.0",
    plugins=lambda settings: [settings.generator] * ("." in settings.generator),
)
