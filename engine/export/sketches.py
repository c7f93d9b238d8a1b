"""What a map of a solution shows. It is small, so that a solution can keep it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from locant.export.answer import Answer
from locant.export.flat import Frame, frame_of
from locant.instances.model import Array

MOST_NAMED = 30  # centers


class Sample(NamedTuple):
    """The most that a sketch holds. Of more points, it has an even sample."""

    points: int
    values: int  # their coordinates


FOR_A_FILE, FOR_A_SOLUTION = Sample(100_000, 4_000_000), Sample(20_000, 100_000)


@dataclass(frozen=True, eq=False)
class Sketch:
    n: int  # the points, drawn or not
    axes: tuple[str, ...]
    system: Any  # as in `Labels`, as is the next
    on_roads: Any
    points: Array  # (k, d)
    labels: Array  # (k,)
    weights: Array | None  # (k,) as multiples of the mean
    within: Array  # (k,) served; or covered, if there is a radius
    has_radius: bool
    centers: Array  # (p, d)
    fixed: Array  # (p,)
    names: list[str]  # of the centers, if they are few

    @cached_property
    def frame(self) -> Frame:
        return frame_of(np.vstack([self.points, self.centers]), self.axes, self.system)

    @cached_property
    def colours(self) -> list[str]:
        """Of the centers."""
        from locant.export.colours import colours_of

        points, centers = (self.frame.flat(own) for own in (self.points, self.centers))
        spans = np.ptp(points, axis=0)
        shape = (1, self.frame.aspect) if self.frame.aspect else 1 / np.where(spans, spans, 1)
        return colours_of(points * shape, self.labels, centers * shape)


def sketch_of(answer: Answer, most: Sample = FOR_A_FILE) -> Sketch | None:
    """None without coordinates."""
    if not answer.has_map:
        return None
    instance, axes, centers = answer.instance, answer.axes, answer.center_positions
    step = math.ceil(instance.n * max(1 / most.points, len(axes) / most.values))
    points = answer.point_positions(shown := slice(None, None, step))
    assert points is not None
    assert centers is not None
    weights = instance.demands if instance.weights is None else instance.weights
    names = answer.site_names if len(centers) <= MOST_NAMED else {"name": [], "id": []}
    return Sketch(
        answer.count(),
        axes,
        answer.labels.system,
        answer.labels.on_roads,
        points,
        answer.solution.labels[shown].astype(np.int32),
        weights[shown] / weights.mean() if weights is not None and weights.any() else None,
        (answer.served if answer.covered is None else answer.covered)[shown].copy(),
        answer.covered is not None,
        centers,
        answer.is_fixed,
        [name or str(own) for name, own in zip(names["name"], names["id"], strict=True)],
    )
