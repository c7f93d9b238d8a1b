"""Integer programs, by the HiGHS that SciPy ships."""

import math
import threading
import time
import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from locant.instances.model import Array
from locant.solvers.context import Context

_OPTIMAL, _INFEASIBLE = 0, 2
_GRACE = 0.05  # seconds past the deadline


class Program(NamedTuple):
    """Minimise cost · x + offset, with each x from `least` to 1 and the first `whole` integer."""

    cost: Array
    offset: float
    constraints: list[LinearConstraint]
    whole: int
    least: Array


def minimise(
    program: Program, cutoff: float, context: Context, nodes: int | None = None
) -> tuple[Array | None, float]:
    """A solution below `cutoff`, if one is found, and a bound on all that are below it."""
    unit = 1.0 if 1 <= program.cost.max(initial=1) <= 1e6 else program.cost.max() / 1e3 or 1.0
    options = {"mip_rel_gap": 0.0, "objective_bound": (cutoff - program.offset) / unit}
    if nodes:
        options["node_limit"] = nodes
    if context.timed:
        options["time_limit"] = max(0.97 * (context.deadline - time.perf_counter()), 0.01)
    answers: list[Any] = []

    def work() -> None:
        integer, bounds = np.arange(len(program.cost)) < program.whole, Bounds(program.least, 1)
        cost, constraints = program.cost / unit, program.constraints
        answers.append(
            milp(cost, integrality=integer, bounds=bounds, constraints=constraints, options=options)
        )

    # HiGHS hears no Ctrl-C and can overrun its limit, so it works where it can be left behind.
    thread = threading.Thread(target=work, daemon=True)
    with warnings.catch_warnings(action="ignore"):  # SciPy remarks on options that it passes on
        thread.start()
        while thread.is_alive() and time.perf_counter() < context.deadline + _GRACE:
            thread.join(0.02)
    if not answers:
        return None, -math.inf
    (answer,) = answers
    if answer.status == _INFEASIBLE:
        return None, cutoff
    bound = answer.fun if answer.status == _OPTIMAL else answer.get("mip_dual_bound")
    bound = -math.inf if bound is None or math.isnan(bound) else bound * unit + program.offset
    below = answer.x is not None and answer.fun * unit + program.offset < cutoff
    return answer.x if below else None, min(bound, cutoff)
