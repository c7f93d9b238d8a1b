"""What the solvers of this family have in common.

Algorithm 2 takes the sorted coordinate at the integer part of |C| / 2. Counted from 0, that is the
upper median of an even count. A center that moves there, at no gain, may then win further points.
"""

from collections.abc import Callable
from typing import Any

from locant.instances.errors import MismatchError
from locant.instances.model import Instance
from locant.instances.model.problems import UNCAPACITATED
from locant.solvers.core.context import Context
from locant.solvers.core.laying_out import has_tree
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.method import Method
from locant.solvers.core.preparing import prepare
from locant.solvers.core.solution import Solution
from locant.solvers.greedy import elimination

MOST_UNINDEXED = 2e10  # coordinates compared in one allocation to all the sites


def greedy_method(
    search: Callable[[Layout, Any, Context], Placement],
    settings: type,
    summary: str,
    from_all: bool = False,
) -> Method:
    """`from_all` says that the search starts with a center on every site."""

    def solve(instance: Instance, settings: Any, context: Context) -> Solution:
        layout = prepare(instance, context)
        layout = layout._replace(space=layout.space._replace(upper_medians=True))
        with context.leaving(elimination.curve_share(settings), finishing=True):
            best = search(layout, settings, context)
        context.report(best.cost)
        return elimination.with_curve(instance, layout, best, settings.p_min, context)

    def refuse(instance: Instance, settings: Any) -> None:
        elimination.refuse_long_curve(instance, settings)
        d = 0 if instance.points is None else instance.points.shape[1]
        slow = instance.n * instance.m * d > MOST_UNINDEXED
        if from_all and slow and not has_tree(instance.metric, instance.n, d):
            raise MismatchError(
                f"starting from all {instance.m:,} points would take hours in {d} dimensions"
            )

    summary = f"{summary} (Kazakovtsev and Antamoshkin)"
    return Method(
        solve,
        settings,
        UNCAPACITATED,
        summary,
        lambda _: elimination.warm_up(),
        refuse=refuse,
        revised="0.3.0",
    )
