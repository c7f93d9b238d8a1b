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
    """
    objective     the sum of weight times distance
    labels        (n,) each point's center, 0..p-1, in input order
    centers       (p, d) coordinates; None for a cost matrix
    center_index  (p,) the sites, from 0; None for a continuous problem
    lower_bound   no solution costs less; None if the solver proves nothing
    curve         the centers for other values of p, from a solver that finds them on its way
    """

    objective: float
    labels: Array
    centers: Array | None = None
    center_index: Array | None = None
    lower_bound: float | None = None
    curve: tuple[Alternative, ...] = ()
