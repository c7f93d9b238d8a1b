"""The best of many independent starts."""

from locant.solvers.core.clock import attempts
from locant.solvers.core.context import Context, Item, Work
from locant.solvers.core.layout import Layout, Placement


def multistart(
    start: Work[Item, Placement], option: Item, layout: Layout, plan: range, context: Context
) -> Placement:
    """Call `start(layout, option, context)` once an iteration. Of equal results the first wins."""
    best: Placement | None = None
    options = (option for _ in plan)
    starts = attempts(context, start, options, layout, layout.spare is None, tracing=True)
    for placement in context.iterate(starts):
        if best is None or placement.cost < best.cost:
            best = placement
            context.report(best.cost)
    return layout.or_spare(best)
