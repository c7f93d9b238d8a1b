"""What a solver returns."""

from dataclasses import dataclass

from locant.instances.model import Array


@dataclass(frozen=True, eq=False)
class Solution:
    """
    objective     the sum of weight times distance
    labels        (n,) each point's center, 0..p-1, in input order
    centers       (p, d) coordinates; None for a cost matrix
    center_index  (p,) the sites, from 0; None for a continuous problem
    lower_bound   no solution costs less; None if the solver proves nothing
    """

    objective: float
    labels: Array
    centers: Array | None = None
    center_index: Array | None = None
    lower_bound: float | None = None
