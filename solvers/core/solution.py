"""What a solver returns."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Protocol

from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.instances.model.flows import Flows


class Alternative(NamedTuple):
    """The centers for some value of p, and their cost with each point at the nearest."""

    objective: float
    centers: Array | None
    center_index: Array | None


class Question(Protocol):
    """The metric and the units of the points that were solved."""

    def predict(self, solution: "Solution", points: Any) -> Array: ...
    def silhouette(self, solution: "Solution", points: Any) -> float: ...


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` returns, and what a solver returns to locant.

    Attributes:
        objective: What was minimised: by default the sum of weight times distance. locant
            recomputes it.
        labels: (n,) each point's center, from 0 to p - 1, in the order of the input; -1 for none.
        centers: (p, d) their coordinates; None for a cost matrix.
        center_index: (p,) their sites, from 0; None where centers may stand anywhere.
        lower_bound: No solution costs less. It equals `objective` if that is proved optimal, and is
            None if the solver proves nothing.
        curve: From a solver that finds other values of p on its way: the `objective`, `centers` and
            `center_index` of each.
        parts: From `solve`, the terms that the objective sums: `transport`, `longest` or
            `uncovered`, and `opening` and `unserved` where they apply.
        coverage: From `solve` with a `radius`, the share of the weight that is within it.
        center_coverage: (p,) the same, of each center's own points.
        flows: With `split`, the arrays `point`, `center` and `share`, with a row for each share of
            a point. `labels` then has each point's largest.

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
    parts: dict[str, float] | None = None
    coverage: float | None = None
    center_coverage: Array | None = None
    flows: Flows | None = None
    _question: ClassVar[Question | None] = None  # no field: `answering` gives a solution its own

    def predict(self, points: Any) -> Array:
        """(k,) the nearest center of each of some points, whatever its capacity.

        Args:
            points: In a form that `solve` takes, and in the units that it was given. For a cost
                matrix, a row holds a point's costs to all the sites.

        Example:
            >>> solution = locant.solve([0, 1, 2, 50], p=2, fixed=[1])
            >>> solution.predict([4, 40]).tolist()
            [0, 1]
        """
        return self._asked.predict(self, points)

    def silhouette(self, points: Any) -> float:
        """The mean silhouette, from -1 to 1. A p for which it is high suits the points.

        Over 5,000 points, or with a matrix that is not between the points, it is the simplified
        one, which measures from the centers. Weights do not count. It is NaN for one cluster.

        Args:
            points: Those that were solved. A solution does not keep them.

        Example:
            >>> points = [0, 1, 10, 11]
            >>> round(locant.solve(points, p=2).silhouette(points), 3)
            0.9
        """
        return self._asked.silhouette(self, points)

    @property
    def _asked(self) -> Question:
        if self._question is None:
            raise InputError("this solution has no metric: only one from locant.solve has")
        return self._question


def count_of(answer: Solution | Alternative) -> int:
    """Of its centers."""
    own = answer.center_index if answer.centers is None else answer.centers
    assert own is not None
    return len(own)


def answering(solution: Solution, question: Question) -> Solution:
    """A copy that can be asked about points."""
    vars(copy := replace(solution))["_question"] = question
    return copy
