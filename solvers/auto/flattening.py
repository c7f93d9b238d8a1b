"""Points that span few of their dimensions are solved in those, where a k-d tree can index them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.arrays import LEAST_WIDE, row_blocks
from locant.instances.model.evaluation import objective_of
from locant.instances.model.flows import of_shares
from locant.instances.model.metrics import METRICS
from locant.solvers.core.embedding import frozen
from locant.solvers.core.proof import TOLERANCE
from locant.solvers.core.solution import Solution

LEAST_POINTS = 500  # fewer are quick to solve in any space
SAMPLED = 32  # points, which show the directions
ROUNDING = 1e-14  # of the largest coordinate: a point that is off by no more lies in the span
_TURNED = ("euclidean", "sqeuclidean")  # the metrics that a rotation keeps
_SUMMED = ("euclidean_floor", "manhattan", "gower")  # and those that ignore a constant column


class Flattened(NamedTuple):
    """A place x of the whole is at (x - origin) @ axes."""

    whole: Instance
    instance: Instance
    origin: Array  # (d,)
    axes: Array  # (d, k) orthonormal
    slack: float  # by how much a place may be off

    def lifted(self, solution: Solution) -> Solution:
        whole, fixed = self.whole, self.whole.fixed_positions
        assert fixed is not None
        if solution.center_index is None:
            centers = self.origin + solution.centers @ self.axes.T
            centers[: len(fixed)] = fixed
        else:
            centers = whole.positions_at(solution.center_index)
        solution = answer = replace(solution, centers=centers)
        noise = (self.slack / TOLERANCE) ** METRICS[whole.metric].power * whole.point_weights.sum()
        if solution.objective >= noise:
            return solution
        # The trips are so short that rounding shows in their cost, and in any bound.
        if flows := solution.flows:
            whole, answer = of_shares(whole, flows), replace(solution, labels=flows.center)
        return replace(solution, objective=objective_of(whole, answer), lower_bound=None)


def flatten(instance: Instance) -> Flattened | None:
    points = instance.points
    if points is None or len(points) < LEAST_POINTS or instance.metric not in _TURNED + _SUMMED:
        return None
    fields = {name: getattr(instance, name) for name in ("points", "candidates", "fixed")}
    fields = {name: own for name, own in fields.items() if own is not None and own.ndim == 2}
    sample = points[np.random.default_rng(0).choice(len(points), SAMPLED)].astype(np.float64)
    for origin, axes, slack in _frames(sample, instance.metric in _TURNED):
        if 0 < axes.shape[1] < min(LEAST_WIDE, points.shape[1]):
            flat: dict[str, Any] = {
                name: _within(own, origin, axes, slack) for name, own in fields.items()
            }
            if all(own is not None for own in flat.values()):
                return Flattened(instance, replace(instance, **flat), origin, axes, slack)
    return None


def _frames(sample: Array, may_turn: bool) -> list[tuple[Array, Array, float]]:
    """Each has an origin, axes, and how far off a point may be. Dropping columns rounds nothing."""
    varies, slack = np.ptp(sample, axis=0) > 0, ROUNDING * np.abs(sample).max()
    axes = np.zeros((len(varies), min(varies.sum(), LEAST_WIDE)))
    axes[np.flatnonzero(varies)[:LEAST_WIDE], range(axes.shape[1])] = 1.0
    frames = [(np.where(varies, 0.0, sample[0]), axes, 0.0)]
    if may_turn and varies.sum() > 2:
        _, sizes, directions = np.linalg.svd(sample - sample[0], full_matrices=False)
        if (rank := np.count_nonzero(sizes > SAMPLED * slack)) < varies.sum():
            frames.insert(0, (sample[0], directions[:rank].T, SAMPLED * slack))
    return frames


def _within(rows: Array, origin: Array, axes: Array, slack: float) -> Array | None:
    flat = np.empty((len(rows), axes.shape[1]))
    for part in row_blocks(*rows.shape):
        flat[part] = (offsets := rows[part] - origin) @ axes
        if np.abs(offsets - flat[part] @ axes.T).max(initial=0.0) > slack:
            return None
    return frozen(flat)
