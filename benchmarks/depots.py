"""`auto` on a few dozen depots, with population as weight and demand."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.measure import costs, pose, start, table
from locant.instances.model import Instance

SIZES = ((8, 0.97), (12, 0.9), (16, 0.8), (24, 0.9), (40, 0.97), (60, 0.8))  # p, and how full
TOWNS = ("us_cities", "swiss_towns")
SEEDS, SECONDS, LONG = range(1, 6), 5, 25


def main() -> None:
    header = ("Instance", "p", "Full %", "Worst seed %", "Widest proved gap %")
    table(header, _rows())


def _depots(name: str, p: int, full: float) -> Instance:
    """If a town exceeds the mean load, none counts for more than half of that."""
    instance = pose(name, p, "pmedian", "haversine")
    sizes = instance.weights
    if sizes.max() > sizes.sum() / p:
        sizes = sizes.clip(max=sizes.sum() / p / 2)
    capacity = sizes.sum() / p / full
    return replace(instance, problem="cpmp", weights=sizes, demands=sizes, capacities=capacity)


def _rows() -> Iterator[tuple[object, ...]]:
    cases = [(name, _depots(name, *case)) for name in TOWNS for case in SIZES]
    started = [
        (start(instance, "auto", SEEDS, SECONDS), start(instance, "auto", [0], LONG))
        for _, instance in cases
    ]
    for (name, instance), (short, long) in zip(cases, started, strict=True):
        worst = max(costs(short)) / min(costs([*short, *long])) - 1
        solutions = [one.result().solution for one in short]
        gap = max(1 - (one.lower_bound or 0.0) / one.objective for one in solutions)
        full = instance.demands.sum() / instance.p / instance.capacities[0]
        yield name, instance.p, f"{100 * full:.0f}", f"{100 * worst:.2f}", f"{100 * gap:.1f}"
