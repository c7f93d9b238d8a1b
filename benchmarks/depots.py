"""`auto` on a few dozen depots, with population as weight and demand."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.measure import costs, gaps, pose, start, table, widest_gap
from benchmarks.places import towns
from locant.instances.model import Instance

SIZES = ((8, 0.97), (12, 0.9), (16, 0.8), (24, 0.9), (40, 0.97), (60, 0.8))  # p, and how full
TOWNS = ("us_cities", "swiss_towns")
COUNTRIES, PLACES = ("FR", "JP"), 3000  # of which the largest places are taken
STEFANELLO = ("ali535_150", "fnl4461_0020", "fnl4461_0100")
SEEDS, SECONDS, LONG = range(1, 11), 5, 25


def main() -> None:
    header = ("Instance", "p", "Full %", "Worst seed %", "Widest proved gap %", "No budget s")
    table(header, _rows())
    table(("Instance", "Gaps % in 20 s", "Widest proved gap %"), _published())


def _depots(name: str, p: int, full: float) -> Instance:
    """If a town exceeds the mean load, none counts for more than half of that."""
    if name in TOWNS:
        instance = pose(name, p, "pmedian", "haversine")
    else:
        points, people = towns(name, PLACES)
        instance = Instance(
            points=points, weights=people, problem="pmedian", metric="haversine", p=p
        )
    sizes = instance.weights
    if sizes.max() > sizes.sum() / p:
        sizes = sizes.clip(max=sizes.sum() / p / 2)
    capacity = sizes.sum() / p / full
    return replace(instance, problem="cpmp", weights=sizes, demands=sizes, capacities=capacity)


def _rows() -> Iterator[tuple[object, ...]]:
    cases = [(name, _depots(name, *case)) for name in TOWNS + COUNTRIES for case in SIZES]
    started = [
        [start(instance, "auto", *own) for own in ((SEEDS, SECONDS), ([0], LONG), ([0], None))]
        for _, instance in cases
    ]
    for (name, instance), (short, long, free) in zip(cases, started, strict=True):
        worst = max(costs(short)) / min(costs([*short, *long, *free])) - 1
        full = instance.demands.sum() / instance.p / instance.capacities[0]
        yield (
            name,
            instance.p,
            f"{100 * full:.0f}",
            f"{100 * worst:.2f}",
            f"{widest_gap(short):.2f}",
            f"{free[0].result().seconds:.1f}",
        )


def _published() -> Iterator[tuple[object, ...]]:
    started = {name: start(pose(name), "auto", SEEDS[:2], 20) for name in STEFANELLO}
    for name, runs in started.items():
        yield (
            name,
            ", ".join(f"{gap:.3f}" for gap in gaps(pose(name), runs)),
            f"{widest_gap(runs):.2f}",
        )
