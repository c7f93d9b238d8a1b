"""The best way to deal up to 128 whole demands among centers that are nearly full.

Column generation solves the relaxation in which each center takes a mix of sets that fit it
(Savelsbergh 1997). Its bound is so close that few sets are left whose reduced cost is within the
gap, and a search goes through their covers (Baldacci, Christofides and Mingozzi 2008).
"""

import math
from typing import NamedTuple

import highspy
import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import amounts, check_time
from locant.solvers.core.context import Context
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.exact_cover import NONE, cover, new_covering
from locant.solvers.kernels.subsets import COLUMN, Assigning, list_subsets, new_flips

NEW_SETS = 10  # for a center, in a round
MOST_ROUNDS = 80
PRICING_NODES, LISTING_NODES = 100_000, 1_000_000  # for a center
MOST_SETS = 20_000
BOX = 3.0  # λ starts within this many units of its guess, and the box doubles while it binds
FIRST_GAP, WIDENING = 0.1, 1.3  # of the sets that are listed, in units
ROUNDING = 1e-6


class Duals(NamedTuple):
    points: Array  # (n,) λ
    centers: Array  # (p,) μ


def least_cost_labels(
    problem: Assigning, guess: Array, cutoff: float, step: float, work: int, context: Context
) -> tuple[Array | None, bool]:
    """(n,) labels that cost at most `cutoff`, if some are found; and whether none can be better.

    Costs are in a unit that is about the error of `guess` (n,), which is for λ. Those of two
    solutions differ by `step` or more. It belongs in an `optional` block.
    """
    n, p = problem.costs.shape
    duals, bound = _relax(problem, guess, cutoff, context)
    if duals is None or bound > cutoff:
        return None, bound > cutoff
    columns, flips, gap = np.empty(MOST_SETS, COLUMN), new_flips(n), FIRST_GAP
    while work > 0:
        check_time(context)
        gap = min(gap, cutoff - bound) + ROUNDING
        floors = -duals.centers - gap
        count, complete = list_subsets(
            problem, duals.points, floors, 0, LISTING_NODES, flips, columns
        )
        if not complete:
            break
        own = columns[:count]
        own["value"] = (-duals.centers[own["center"]] - own["value"]).clip(0)
        search, amount = new_covering(own[np.argsort(own["value"])], n, p, gap), amounts()
        # The limit is on the work, which slices of any length pass at the same step.
        while not (done := cover(search, step, min(next(amount), work - search.state["work"][0]))):
            check_time(context)
            if search.state["work"][0] > work:
                break
        if search.best[0] != NONE:
            chosen = search.columns[search.best]
            return chosen["center"] @ _members(chosen, n), done
        if gap >= cutoff - bound:
            return None, done
        work, gap = work - int(search.state["work"][0]) - 100 * count, gap * WIDENING
    return None, False


def _relax(
    problem: Assigning, guess: Array, cutoff: float, context: Context
) -> tuple[Duals | None, float]:
    """The duals, unless the bound passes the cutoff or they do not settle; and the bound."""
    (n, p), highs, box = problem.costs.shape, highspy.Highs(), BOX
    options = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 4}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    ones, each = np.ones(n + p), np.arange(2 * n + p, dtype=np.int32)
    highs.addRows(n + p, ones, ones, 0, each[:1], each[:0], ones[:0])
    idle = np.abs(guess).sum() + 100 * BOX * n  # what it costs to leave a center without a set
    walls = np.vstack([np.eye(n, n + p), -np.eye(n, n + p), np.eye(p, n + p, n)])
    _add(highs, np.r_[box + guess, box - guess, np.full(p, idle)], walls)
    duals, walled = Duals(guess, np.full(p, idle)), True
    columns, flips = np.empty(NEW_SETS * p, COLUMN), new_flips(n)
    for _ in range(MOST_ROUNDS):
        check_time(context)
        floors = ROUNDING - duals.centers
        count, complete = list_subsets(
            problem, duals.points, floors, NEW_SETS, PRICING_NODES, flips, columns
        )
        new = columns[:count]
        np.maximum.at(floors, new["center"], new["value"])
        if (bound := float(duals.points.sum() - floors.sum())) > cutoff and complete:
            return None, bound
        if len(new):
            members = _members(new, n)
            costs = (members * problem.costs[:, new["center"]].T).sum(axis=1)
            _add(highs, costs, np.hstack([members, np.eye(p)[new["center"]]]))
        elif walled and not complete:
            break
        elif walled:
            box *= 2
            highs.changeColsCost(
                2 * n, each[: 2 * n], np.r_[box + duals.points, box - duals.points]
            )
        else:
            return duals, bound
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        solution = highs.getSolution()
        duals = Duals(*np.split(np.array(solution.row_dual), [n]))
        walled = sum(solution.col_value[: len(each)]) > ROUNDING
    return None, -math.inf


def _members(columns: Array, n: int) -> Array:
    """(k, n) of 0 and 1."""
    words = np.column_stack([columns["low"], columns["high"]]).astype("<i8")
    return np.unpackbits(words.view(np.uint8), axis=1, count=n, bitorder="little")


def _add(highs: highspy.Highs, costs: Array, columns: Array) -> None:
    """`columns` has a row for each."""
    k, (own, rows) = len(costs), np.nonzero(columns)
    starts = np.searchsorted(own, np.arange(k)).astype(np.int32)
    entries = (len(rows), starts, rows.astype(np.int32), columns[own, rows].astype(np.float64))
    highs.addCols(k, costs, np.zeros(k), np.full(k, math.inf), *entries)


@warm_up_step()
def warm_up() -> None:
    toy = Assigning(np.ones(2), np.array([[0.0, 1.0], [0.0, 2.0]]), np.zeros(2), np.ones(2))
    least_cost_labels(toy, np.ones(2), 9.0, 0.1, 999, Context(np.random.SeedSequence(0)))
