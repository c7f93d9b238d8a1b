"""A limit that the answer would keep anyway must not make the search worse (lazy constraints).

So the question is first solved without it, and each new best solution is tested. If those break
the limit, the search with it goes on, from the last of them if that nearly keeps it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from locant.instances.errors import NotFoundError
from locant.instances.model import Instance
from locant.instances.model.flows import Flows
from locant.instances.model.problems import LOADS, SERVICE, Constraint
from locant.solvers.auto import sizes
from locant.solvers.auto.constraints import RULES, without
from locant.solvers.auto.plan import Goal, strategy_for
from locant.solvers.core.budget import Budget
from locant.solvers.core.clock import seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.solution import Solution

LEAST_POINTS = 300  # with fewer, the search with any limits is quick
# Capacities nearly always bind if the demand takes over this share, or if they hold fewer points.
FULL, LEAST_ROOM = 0.7, 6
NEARLY = 0.02  # the share of the points, or of the demand, by which a limit is nearly kept
# While the best solution only nearly keeps it, the search without it goes on for this share of
# the time, or without a time budget for so many iterations.
WAITING_SHARE, WAITING_ITERATIONS = 0.3, 1
FIRST_SHARE = 0.35  # of the time, for its first solution
PRICING_SHARE = 0.2  # of the time, for the solutions that only a price allows

Search = Callable[[Instance, Goal, Context], Solution]


def solve(search: Search, instance: Instance, goal: Goal, context: Context) -> Solution:
    """Limits on loads are tried first, since they make the most difference."""
    for kind in () if goal.exact else (SERVICE, LOADS):
        search = partial(_lazily, search, kind)
    return search(instance, goal, context)


def relaxed_forms(instance: Instance) -> list[Instance]:
    """All that `solve` may search."""
    forms = [instance]
    for kind in (LOADS, SERVICE):
        forms += [without(one, own) for one in forms if (own := _hopeful(one, kind))]
    return forms


def _hopeful(instance: Instance, kind: Sequence[Constraint]) -> list[Constraint]:
    """Its limits of a kind, if they may well be idle and the search without them is better."""
    limits = [one for one in instance.constraints if one in kind]
    known = all(one in RULES and RULES[one].breach for one in limits)
    if not limits or not known or instance.problem not in ("pmedian", "cpmp", "weber"):
        return []
    if instance.n < LEAST_POINTS or sizes.is_best_solved_for_each_p(instance):
        return []
    if kind is LOADS:
        terms = instance.terms
        room = terms.capacities.mean() / max(terms.demands.mean(), 1e-300)  # in points
        return limits * bool(room >= max(instance.n / instance.p / FULL, LEAST_ROOM))
    if instance.unreachable is not None:
        return []
    if instance.capacitated:
        plain = without(instance, limits)
        return limits * (strategy_for(plain, Goal()) is not strategy_for(instance, Goal()))
    large = any(sizes.sizes_of(instance)) or sizes.has_wide_points(instance)
    return limits * bool(large or instance.is_sparse)


def _lazily(
    search: Search, kind: Sequence[Constraint], instance: Instance, goal: Goal, context: Context
) -> Solution:
    if not (limits := _hopeful(instance, kind)):
        return search(instance, goal, context)
    relaxes = all(RULES[one].forbids for one in limits)  # so a bound holds, and nothing is missed
    inner = context.aside()
    inner.budget, inner.initial = Budget(iterations=context.budget.iterations), context.initial
    inner.records, watch = context.records, _Watch(instance, limits, inner, context)
    try:
        with inner.leaving(0.0 if relaxes else PRICING_SHARE):
            own = goal if relaxes else goal._replace(bound=False)
            watch(search(without(instance, limits), own, watch.held_back()))
    except _EndedError as ended:
        if ended.args[0] is not watch:
            raise
    except NotFoundError:  # the search with the limits has other ways
        pass
    context.end_like(inner)
    kept, last = watch.kept, watch.last
    if kept and ((relaxes and not watch.breach) or context.reached_target()):
        return kept
    if last and watch.breach <= NEARLY:
        context.initial = last.center_index if instance.discrete else last.centers
    context.begin_again()
    try:
        found = search(instance, goal, context)
    except NotFoundError:
        if kept is None:
            raise
        return kept
    if kept and kept.objective < found.objective * (1 - 1e-9):
        return replace(kept, lower_bound=found.lower_bound)
    return found


class _EndedError(Exception):
    """Ends the search that its argument watches."""


class _Watch:
    """`kept` is the best solution within the limits, and `breach` is that of the `last`."""

    def __init__(
        self, instance: Instance, limits: list[Constraint], inner: Context, outer: Context
    ) -> None:
        self._instance, self._inner, self._outer, self._held = instance, inner, outer, 0.0
        self._tests = [test for one in limits if (test := RULES[one].breach)]
        self._patience = WAITING_SHARE * seconds_left(outer)
        self.kept: Solution | None = None
        self.last: Solution | None = None
        self.breach, inner.watch = math.inf, self

    def held_back(self) -> Context:
        """The inner context, with less time until it has a solution, which may be of no use."""
        if self._inner.timed:
            self._held = (1 - FIRST_SHARE) * max(seconds_left(self._inner), 0.0)
            self._inner.reserve(self._held)
        return self._inner

    def __call__(self, found: Solution) -> None:
        instance, inner, outer = self._instance, self._inner, self._outer
        inner.reserve(-self._held)
        self.last, self._held = found, 0.0
        self.breach = max(test(instance, found) for test in self._tests)
        if not self.breach and not (
            self.kept and self.kept.objective < found.objective * (1 - 1e-9)
        ):
            flows = found.flows or (None if instance.split is None else Flows.whole(found.labels))
            self.kept = replace(found, flows=flows)
            outer.report(found.objective)
            if outer.watch:
                outer.watch(self.kept)
        waited = inner.seconds > self._patience or (
            not inner.timed and inner.iterations >= WAITING_ITERATIONS
        )
        if self.breach > NEARLY or (self.breach and waited) or outer.reached_target():
            raise _EndedError(self)
