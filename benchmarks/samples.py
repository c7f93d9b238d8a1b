"""`auto` on a million weighted places, beside what a user could do by solving a sample."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.measure import queue, run, table
from benchmarks.places import towns
from locant.instances.model import Instance
from locant.instances.model.distances import distances_from, nearest_centers

PLACES = 1_000_000
QUESTIONS = (
    ("pmedian", "haversine", 50),
    ("pmedian", "euclidean", 5),
    ("weber", "haversine", 50),
    ("kmeans", "sqeuclidean", 50),
    ("kmedians", "manhattan", 500),
)
BUDGETS = (0.25, 0.5, 1, 2, 5, 10)
SAMPLES = (5000, 50_000)


def main() -> None:
    started = [[queue(_costs, one, seconds) for seconds in BUDGETS] for one in QUESTIONS]

    def rows() -> Iterator[tuple[str, ...]]:
        for (problem, metric, p), runs in zip(QUESTIONS, started, strict=True):
            own, sampled = np.array([one.result() for one in runs]).T
            above = (f"{100 * (cost / own[-1] - 1):.2f}" for cost in own[:-1])
            yield f"{problem} {metric} p={p}", *above, f"{100 * min(sampled / own - 1):.2f}"

    header = (f"{seconds} s" for seconds in BUDGETS[:-1])
    table((f"% above {BUDGETS[-1]} s", *header, "A sample is at best % above"), rows())


def sampled_cost(instance: Instance, count: int, seconds: float) -> float:
    """Of all the points, at the centers of the first ones. These get the whole budget."""
    weights = None if instance.weights is None else instance.weights[:count]
    sample = replace(instance, points=instance.points[:count], weights=weights)
    centers = run(sample, "auto", 0, seconds).solution.centers
    labels = nearest_centers(instance, centers, None)
    trips = distances_from(instance.metric, instance.points, centers, labels)
    return float(instance.point_weights @ trips)


def _costs(question: tuple[str, str, int], seconds: float) -> tuple[float, float]:
    """The points lie some kilometres around the world's towns, in random order."""
    (degrees, people), rng = towns(None), np.random.default_rng(0)
    rows = rng.integers(len(people), size=PLACES)
    points = (degrees[rows] + rng.normal(0, 0.05, (PLACES, 2))).clip([-89, -179], [89, 179])
    problem, metric, p = question
    instance = Instance(points=points, weights=people[rows], problem=problem, metric=metric, p=p)
    own = run(instance, "auto", 0, seconds).solution.objective
    return own, min(sampled_cost(instance, count, seconds) for count in SAMPLES)
