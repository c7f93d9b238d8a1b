"""Integer programs, by HiGHS.

Its tolerances are absolute, so each program is scaled first, by powers of two that round nothing.
"""

import atexit
import math
import threading
import time
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, seconds_left
from locant.solvers.core.context import Context

SCALED_COST = 2.0**20  # of a solution; tolerances of 1e-6 are then 1e-12 of it
_ROUNDING = 5e-11  # of that cost: by how much its bound may be too high
_GRACE = 0.05  # seconds past the deadline
_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt)  # with a valid bound


class Rows(NamedTuple):
    """low <= matrix @ x <= high"""

    matrix: Any
    low: Array | float = -math.inf
    high: Array | float = math.inf


class Program(NamedTuple):
    """Minimise cost · x + offset, with each x from `least` to 1 and the first `whole` integer.

    No cost is negative, and where those first are whole, the others can be so at no loss;
    unless they are `shares`.
    """

    cost: Array
    offset: float
    constraints: list[Rows]
    whole: int
    least: Array
    shares: bool = False

    def without(self, values: Array) -> "Program":
        """Rule one solution out."""
        signs = np.where(values > 0.5, 1.0, -1.0) * (np.arange(len(values)) < self.whole)
        cut = Rows(signs[None], high=(signs > 0).sum() - 1.0)
        return self._replace(constraints=[*self.constraints, cut])


def minimise(
    program: Program, cutoff: float, context: Context, nodes: int | None = None
) -> tuple[Array | None, float]:
    """A solution below `cutoff`, if one is found, and a bound on all that are below it.

    It belongs in an `optional` block. If HiGHS fails, the bound is minus infinity.
    """
    room = cutoff - program.offset
    if room <= 0:
        return None, cutoff
    usable = program.cost <= room  # the others would only stretch the range
    usable[program.whole :] |= program.shares
    cost = np.where(usable, program.cost, 0.0)
    unit = power_of_two(min(room, cost.sum()) or 1.0) / SCALED_COST
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "objective_bound": room / unit}
    options |= {"mip_max_nodes": nodes} if nodes else {}
    highs = _posed(program._replace(cost=cost / unit), usable, options)
    if highs is None or not _run(highs, context):
        return None, -math.inf
    status, info = highs.getModelStatus(), highs.getInfo()
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    below = solved and info.objective_function_value * unit < room
    if status == _STATUS.kInfeasible or (status == _STATUS.kOptimal and solved and not below):
        return None, cutoff
    if status != _STATUS.kOptimal and status not in _STOPPED:
        return None, -math.inf
    bound = (info.mip_dual_bound - _ROUNDING * SCALED_COST) * unit + program.offset
    values = np.array(highs.getSolution().col_value) if below else None
    # Beyond the cutoff HiGHS has not looked, so its bound says nothing there.
    return values, min(bound, cutoff) if info.valid and not math.isnan(bound) else -math.inf


def power_of_two(value: Any) -> Any:
    """The least that is above a value."""
    return np.ldexp(1.0, np.frexp(value)[1])


def _posed(program: Program, most: Array, options: dict[str, Any]) -> Any:
    """None if HiGHS does not take the program or an option."""
    matrices = [csr_array(rows.matrix) for rows in program.constraints]
    matrix = vstack(matrices, format="csr")
    low, high = (
        np.concatenate(
            [np.broadcast_to(side, m.shape[0]) for side, m in zip(sides, matrices, strict=True)]
        )
        for sides in list(zip(*program.constraints, strict=True))[1:]
    )
    integer = (np.arange(len(program.cost)) < program.whole).astype(np.int32)
    highs = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": 1} | options).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            return None
    status = highs.passModel(
        *matrix.shape[::-1],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost,
        program.least,
        most.astype(np.float64),
        low.astype(np.float64),
        high.astype(np.float64),
        matrix.indptr,
        matrix.indices,
        matrix.data,
        integer,
    )
    return None if status == highspy.HighsStatus.kError else highs


def _run(highs: Any, context: Context) -> bool:
    """Returns whether it ended in time.

    HiGHS hears no Ctrl-C, and some of its steps do not look at the clock, so it works in a thread.
    One that is late is told to stop and left behind. Python must wait for it before it exits, or
    the process aborts.
    """
    check_time(context)
    highs.setOptionValue("time_limit", max(0.97 * seconds_left(context), 0.01))
    ended = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            ended.set()

    thread = threading.Thread(target=work, name="HiGHS", daemon=True)
    thread.start()
    try:
        while not ended.wait(0.01) and time.perf_counter() < context.deadline + _GRACE:
            pass
        return ended.is_set()
    finally:
        if not ended.is_set():
            highs.setOptionValue("time_limit", 0.0)
        thread.join(_GRACE)
        if thread.is_alive():
            atexit.register(thread.join)
