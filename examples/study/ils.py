"""A new metaheuristic on locant's toolkit. docs/tutorial-study.md takes it to a paper's table."""

import numpy as np

import locant


def solve(instance, context, kicks: int = 1, slack: float = 0.02):
    """Iterated swap search: move some centers to random sites, and descend again."""
    tools, rng, fixed = locant.Toolkit(instance, context), context.rng, len(instance.fixed_sites)
    best = current = tools.swap_descent(tools.start())
    context.report(best.objective)
    count, gains = min(kicks, instance.p - fixed, instance.m - instance.p), 0
    for _ in context.iterate(context.plan(None, default=100)):
        sites, free = current.center_index.copy(), np.ones(instance.m, bool)
        free[sites] = False
        moved = fixed + rng.choice(instance.p - fixed, count, replace=False)
        sites[moved] = rng.choice(np.flatnonzero(free), count, replace=False)
        found = tools.swap_descent(sites)
        if found.objective <= (1 + slack) * best.objective:
            current = found
        if found.objective < best.objective:
            best, gains = found, gains + 1
            context.report(best.objective)
    context.record(gains=gains)
    return best


solve.problems = ["pmedian"]
