"""The best of many independent starts."""

from locant.solvers.context import Context, Item, Work
from locant.solvers.search.layout import Layout, Placement


def multistart(
    start: Work[Item, Placement], option: Item, layout: Layout, plan: range, context: Context
) -> Placement:
    """Call `start(layout, option, context)` once an iteration. Of equal results the first wins."""
    best: Placement | None = None
    for placement in context.iterate(context.map(start, (option for _ in plan), layout)):
        if best is None or placement.cost < best.cost:
            best = placement
            context.report(best.cost)
    assert best is not None
    return best
