"""A user's solver, which uses all that release 0.1.0 documents of an instance and a context."""

import numpy as np

import locant


def solve(instance, context, count: int = 3):
    """The best of some random sets of sites."""
    assert isinstance(instance, locant.Instance)
    assert isinstance(context, locant.Context)
    assert (instance.problem, instance.metric) == ("pmedian", "euclidean")
    assert (instance.points.shape[0], instance.points.dtype) == (instance.n, np.float64)
    assert not instance.points.flags.writeable
    for name in ("costs", "weights", "demands", "capacities", "candidates", "fixed"):
        assert getattr(instance, name) is None
    assert isinstance(context.seed, np.random.SeedSequence)
    assert (context.budget.seconds, context.budget.target) == (None, None)
    assert not context.expired()

    first = context.initial
    if first is None:
        first = context.rng.choice(instance.n, instance.p, replace=False)
    best = at(instance, first)
    plan = context.plan(None, default=4)
    assert len(plan) == (context.budget.iterations or 4)
    for found in context.iterate(context.map(best_of, (count for _ in plan), shared=instance)):
        best = min(best, found, key=lambda one: one.objective)
        context.report(best.objective)
    return best


solve.problems = ["pmedian"]
solve.warm_up = lambda instance: None


def best_of(instance, count, context):
    draws = (context.rng.choice(instance.n, instance.p, replace=False) for _ in range(count))
    return min((at(instance, sites) for sites in draws), key=lambda one: one.objective)


def at(instance, sites):
    apart = np.linalg.norm(instance.points[:, None] - instance.points[sites], axis=2)
    return locant.Solution(apart.min(axis=1).sum(), apart.argmin(axis=1), center_index=sites)
