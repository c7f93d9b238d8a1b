"""The default solver. It chooses its steps by size, dimension and metric; see docs/auto.md."""

import math
from dataclasses import dataclass, replace

import numpy as np

from locant.instances.errors import MismatchError
from locant.instances.model import Instance
from locant.instances.model.problems import (
    ANY_P,
    BY_RADIUS,
    CENTROIDS,
    CLASSICAL,
    LOADS,
    OBJECTIVES,
    PLANNING,
    SITING,
    SPLIT,
)
from locant.solvers.auto import wide
from locant.solvers.auto.parameters import ROUNDS, SIZES
from locant.solvers.auto.planning.counting import with_best_p
from locant.solvers.auto.portfolio import portfolio_for
from locant.solvers.auto.repeats import merging_repeats
from locant.solvers.auto.wide_parameters import WIDE
from locant.solvers.core.clock import optional, seconds_left
from locant.solvers.core.context import Budget, Context
from locant.solvers.core.layout import needs_tariff
from locant.solvers.core.matrices import MOST_TABULATED
from locant.solvers.core.method import Method
from locant.solvers.core.proof import proving_bound, stated_bound
from locant.solvers.core.solution import Solution
from locant.solvers.methods.warming import warm_up_blocks, warm_up_paths


@dataclass(frozen=True)
class Settings:
    bound: bool | None = None  # None: where it is cheap


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    return merging_repeats(_search)(instance, settings, context)


def _search(instance: Instance, settings: Settings, context: Context) -> Solution:
    if _counts_centers(instance) and not settings.bound:
        return with_best_p(instance, _for_one_p, context)
    if instance.capacitated and instance.is_sparse:
        from locant.solvers.auto.networks import limited

        if (instance := limited.in_matrix(instance, context)).is_sparse:
            return limited.by_regions(instance, _for_one_p, context, settings.bound)
    if instance.capacitated:
        return _within_limits(instance, settings, context)
    if needs_tariff(instance):
        from locant.solvers.auto.planning.questions import Question

        return Question(instance, context, exact=False, bound=settings.bound).solve()
    return (_as_wide if wide.suits(instance) else _by_portfolio)(instance, settings, context)


def _within_limits(
    instance: Instance, settings: Settings, context: Context, trials: int | None = None
) -> Solution:
    from locant.solvers.auto import greenfield
    from locant.solvers.auto.plants import search as plants

    if plants.suits(instance):
        return plants.solve_plants(
            instance, context, exact=False, bound=settings.bound, trials=trials
        )
    if greenfield.suits(instance):
        return greenfield.solve_greenfield(instance, _for_one_p, context, trials)
    return _by_portfolio(instance, settings, context, trials)


def _counts_centers(instance: Instance) -> bool:
    """Whether p is best chosen by solving for several. A tariff has no search for wide points."""
    if not instance.discrete or not instance.any_p:
        return instance.any_p
    plain = {*instance.constraints} <= {*SITING, ANY_P} and instance.n * instance.m > MOST_TABULATED
    return plain and wide.suits(instance)


def _for_one_p(instance: Instance, context: Context, trials: int | None) -> Solution:
    if instance.capacitated:
        return _within_limits(instance, Settings(bound=False), context, trials)
    if wide.suits(instance):
        return wide.solve(instance, context, trials)
    return _by_portfolio(instance, Settings(bound=False), context, trials)


def _as_wide(instance: Instance, settings: Settings, context: Context) -> Solution:
    needed = math.inf if settings.bound is False else wide.relaxing_seconds(instance)
    relaxes = needed < seconds_left(context)
    if not (relaxes or settings.bound):
        # Whether there is a bound at all goes by the size alone, and not by the time.
        bound = 0.0 if needed < math.inf else None
        return replace(wide.solve(instance, context), lower_bound=bound)
    # The portfolio goes on from a good start, and finds the bound.
    with context.leaving(WIDE.relaxing_share if relaxes else ROUNDS.bound_share):
        start = wide.solve(instance, context, WIDE.default_trials if relaxes else None)
    context.initial, trials = start.center_index, 0
    if relaxes:
        context.iterations, trials = 0, len(context.plan(None, default=1))
    return _by_portfolio(instance, settings, context, trials)


def _by_portfolio(
    instance: Instance, settings: Settings, context: Context, trials: int | None = None
) -> Solution:
    portfolio = portfolio_for(instance)
    layout = portfolio.prepare(instance, context)
    apart = bool(settings.bound) and (trials == 0 or not portfolio.gives_bound(layout))
    with context.leaving(ROUNDS.bound_share if apart else 0.0):
        best, bound = portfolio.search(instance, layout, context, trials)
    if _is_covering(instance, context) and bound < proving_bound(layout, best.cost):
        from locant.solvers.auto.proving import prove

        relaxation = portfolio.relaxation_for(layout, best, context)
        best, closer = prove(relaxation, best, context, SIZES.covering_nodes)
        bound = max(bound, closer)
    if apart and best.cost < math.inf:
        with optional(context):
            bound = max(bound, portfolio.relaxation_for(layout, best, context).bound)
    solution = portfolio.finish(instance, layout, best)
    if settings.bound is False or not (apart or portfolio.gives_bound(layout)):
        return solution
    return replace(solution, lower_bound=stated_bound(layout, bound, solution.objective))


def _is_covering(instance: Instance, context: Context) -> bool:
    """Whether a run with no budget has so few usable pairs that swaps are mostly blocked."""
    if instance.unreachable is None or instance.capacitated or context.budget != Budget():
        return False
    usable = int(np.count_nonzero(instance.costs < instance.unreachable[0]))
    return usable <= SIZES.most_covering_pairs


def _warm_up(instance: Instance) -> None:
    warm_up_paths(instance)
    if instance.is_sparse and instance.capacitated:
        portfolio_for(instance).warm_up(instance)
    if _counts_centers(instance):
        data = instance.changed(opening_costs=None)
        for p in {max(instance.p >> shift, instance.fewest) for shift in range(0, 30, 2)}:
            _warm_up(data.pose(instance.problem, instance.metric, p))
    if needs_tariff(instance):
        from locant.solvers.auto.planning import questions

        questions.warm_up(instance)
        warm_up_blocks(instance)
    if instance.capacitated:
        from locant.solvers.auto import greenfield
        from locant.solvers.auto.plants import search as plants

        if instance.any_p or plants.suits(instance) or greenfield.suits(instance):
            plants.warm_up(instance)
    if instance.any_p or needs_tariff(instance):
        return
    if wide.suits(instance):
        wide.warm_up(instance)
    if instance.discrete or not wide.suits(instance):
        portfolio_for(instance).warm_up(instance)
        warm_up_blocks(instance)


def _refuse(instance: Instance, settings: Settings) -> None:
    if settings.bound and not instance.discrete:
        raise MismatchError(f"there is no lower bound for {instance.problem}")


METHOD = Method(
    solve,
    Settings,
    problems=(*CLASSICAL, *BY_RADIUS),
    summary="the default: Lagrangian dives, swaps, annealing and crossover, chosen by size",
    warm_up=_warm_up,
    warms_blocks=True,
    honours=(*SITING, *LOADS, CENTROIDS, SPLIT, *PLANNING),
    minimises=OBJECTIVES,
    searches_paths=lambda instance: True,
    takes_initial=True,
    refuse=_refuse,
)
