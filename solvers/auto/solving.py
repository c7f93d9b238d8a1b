"""The entry of `auto` and `exact`: a question's normal form, and then the table."""

from locant.instances.model import Instance
from locant.instances.model.problems import UNREACHABLE
from locant.solvers.auto import driver, idle_limits, sampling
from locant.solvers.auto.constraints import RULES, Kind, allowed, without
from locant.solvers.auto.flattening import flatten
from locant.solvers.auto.plan import Goal, ruled_out
from locant.solvers.auto.repeats import merge_repeats
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import inverse
from locant.solvers.core.ledger import Ledger
from locant.solvers.core.path_tables import path_keys
from locant.solvers.core.preparing import MATRIX_SHARE, UNNOTICED, prepare
from locant.solvers.core.solution import Solution

MOST_PATHS = 50_000_000  # of a network with limits on loads that is solved as a matrix


def solve(instance: Instance, goal: Goal, off: frozenset[str], context: Context) -> Solution:
    instance = normal_form(instance)
    context.ledger = Ledger(off | ruled_out(instance))
    if flat := flatten(instance):
        if context.initial is not None and not instance.discrete:
            context.initial = (context.initial - flat.origin) @ flat.axes
        return flat.lifted(idle_limits.solve(_search, flat.instance, goal, context))
    return idle_limits.solve(_search, instance, goal, context)


def warm_up(instance: Instance, exact: bool = False) -> None:
    flat = flatten(instance := normal_form(instance))
    for form in idle_limits.relaxed_forms(flat.instance if flat else instance):
        driver.warm_up(form, exact)


def normal_form(instance: Instance) -> Instance:
    """Without the limits that cannot bind, and with unreachable pairs as a longest trip."""
    loose = [one for one in instance.constraints if one in RULES and not RULES[one].binds(instance)]
    instance = without(instance, loose)
    gaps = UNREACHABLE in instance.constraints and not instance.is_sparse
    if gaps and instance.max_distance is None and instance.problem in ("pmedian", "cpmp"):
        return instance.changed(max_distance=instance.unreachable).pose(*instance.question)
    return instance


def _search(instance: Instance, goal: Goal, context: Context) -> Solution:
    merged, watch, before = None, context.watch, context.seconds
    if context.initial is None and Kind.REPEATS in allowed(instance):
        merged = merge_repeats(instance)
    if merged:
        instance = merged.instance
        context.reserve(max((context.seconds - before) / 4 - UNNOTICED, 0.0))  # to take them apart
        context.watch = watch and (lambda found: watch(merged.unmerged(found)))
    if instance.capacitated and instance.is_sparse:
        instance = _in_a_matrix(instance, context)
    if context.records is not None:
        context.record(strategy=driver.chosen(instance, goal, context).name)
    try:
        solution = sampling.solve(instance, goal, context)
    finally:
        context.watch = watch
    return merged.unmerged(solution) if merged else solution


def _in_a_matrix(instance: Instance, context: Context) -> Instance:
    """The same with all its costs, if there is room and time for them."""
    if instance.n * instance.m <= MOST_PATHS or Kind.REGION not in allowed(instance):
        with optional(context, Kind.REGION in allowed(instance)), context.leaving(1 - MATRIX_SHARE):
            layout = prepare(instance, context.aside())
            keys = path_keys(layout.space, context, columns=layout.point_ids)
            return normal_form(instance.tabulated(keys[inverse(layout.site_ids)].T))
    return instance
