"""What a solver returns."""

from dataclasses import dataclass
from typing import NamedTuple

from locant.instances.model import Array


class Alternative(NamedTuple):
    """The centers for some value of p, and their cost with each point at the nearest."""

    objective: float
    centers: Array | None
    center_index: Array | None


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` returns, and what a solver returns to locant.

    Attributes:
        objective: The sum of weight times distance. locant recomputes it.
        labels: (n,) each point's center, from 0 to p - 1, in the order of the input.
        centers: (p, d) their coordinates; None for a cost matrix.
        center_index: (p,) their sites, from 0; None where centers may stand anywhere.
        lower_bound: No solution costs less. It equals `objective` if that is proved optimal, and is
            None if the solver proves nothing.
        curve: From a solver that finds other values of p on its way: the `objective`, `centers` and
            `center_index` of each.

    Example:
        >>> solution = locant.solve([0, 1, 5], p=1)
        >>> solution.centers.tolist(), solution.objective == solution.lower_bound == 5
        ([[1.0]], True)
    """

    objective: float
    labels: Array
    centers: Array | None = None
    center_index: Array | None = None
    lower_bound: float | None = None
    curve: tuple[Alternative, ...] = ()
