"""A solver of your own. docs/own-solvers.md explains it."""

import numpy as np

import locant


def solve(instance, context, draws: int = 200):
    """The best of some random sets of sites."""
    best = None
    batches = (draws for _ in context.plan(None, default=8))
    for found in context.iterate(context.map(best_of, batches)):
        if best is None or found.objective < best.objective:
            best = found
            context.report(best.objective)
    return best


solve.problems = ["pmedian"]


def best_of(instance, draws, context):
    """This runs as a Ray task if the run has more than one worker."""
    return min((draw(instance, context.rng) for _ in range(draws)), key=lambda one: one.objective)


def draw(instance, rng):
    sites = rng.choice(instance.n, instance.p, replace=False)
    distances = np.linalg.norm(instance.points[:, None] - instance.points[sites], axis=2)
    return locant.Solution(
        distances.min(axis=1).sum(), distances.argmin(axis=1), center_index=sites
    )
