"""The entry of `auto` and `exact`: a question's normal form, and then the table."""

from locant.instances.model import Array, Instance
from locant.instances.model.problems import LOADS, UNREACHABLE
from locant.solvers.auto import driver
from locant.solvers.auto.constraints import RULES, Kind, allowed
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
    instance, merged = normal_form(instance), None
    context.ledger = Ledger(off | ruled_out(instance))
    if context.initial is None and Kind.REPEATS in allowed(instance):
        merged = merge_repeats(instance)
    if merged:
        instance = merged.instance
        context.reserve(max(context.seconds / 4 - UNNOTICED, 0.0))  # to take them apart again
    if instance.capacitated and instance.is_sparse:
        instance = _in_a_matrix(instance, context)
    if context.records is not None:
        context.record(strategy=driver.chosen(instance, goal, context).name)
    solution = driver.solve(instance, goal, context)
    return merged.unmerged(solution) if merged else solution


def warm_up(instance: Instance, exact: bool = False) -> None:
    driver.warm_up(normal_form(instance), exact)


def normal_form(instance: Instance) -> Instance:
    """Without the limits that cannot bind, and with unreachable pairs as a longest trip."""
    problem, metric, p = instance.question
    loose = [one for one in instance.constraints if one in RULES and not RULES[one].binds(instance)]
    fields: dict[str, Array | None] = {str(RULES[one].field): None for one in loose}
    if instance.capacitated and {*instance.constraints} & {*LOADS} <= {*loose}:
        fields |= dict.fromkeys(("split", "limited"))
        problem = "pmedian" if instance.discrete else problem
    gaps = UNREACHABLE in instance.constraints and not instance.is_sparse
    any_trip = instance.max_distance is None or "max_distance" in fields
    if gaps and any_trip and problem in ("pmedian", "cpmp"):
        fields["max_distance"] = instance.unreachable
    return instance.changed(**fields).pose(problem, metric, p) if fields else instance


def _in_a_matrix(instance: Instance, context: Context) -> Instance:
    """The same with all its costs, if there is room and time for them."""
    if instance.n * instance.m <= MOST_PATHS or Kind.REGION not in allowed(instance):
        with optional(context, Kind.REGION in allowed(instance)), context.leaving(1 - MATRIX_SHARE):
            layout = prepare(instance, context.aside())
            keys = path_keys(layout.space, context, columns=layout.point_ids)
            return normal_form(instance.tabulated(keys[inverse(layout.site_ids)].T))
    return instance
