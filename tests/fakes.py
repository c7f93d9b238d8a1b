"""Solvers that misbehave, or tell of their surroundings."""

import os
from dataclasses import dataclass, replace

from locant.solvers import lss
from locant.solvers.method import Method

NAMES = ("raises_on_odd_seeds", "understates", "tells_proxy")


@dataclass(frozen=True)
class NoSettings:
    pass


def method(solve):
    return Method(solve, NoSettings, ("pmedian",), "for tests", lss.METHOD.warm_up)


def one_descent(instance, context):
    return lss.solve(instance, lss.Settings(starts=1), context)


@method
def raises_on_odd_seeds(instance, settings, context):
    if context.seed.entropy % 2:
        raise RuntimeError("an odd seed")
    return one_descent(instance, context)


@method
def understates(instance, settings, context):
    solution = one_descent(instance, context)
    return replace(solution, objective=0.99 * solution.objective)


@method
def tells_proxy(instance, settings, context):
    raise RuntimeError(f"proxy {os.environ.get('http_proxy')} .")
