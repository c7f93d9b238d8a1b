"""`locant solve` on every node of real cities: 10 s on one core, beside a long run."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks.measure import solved, table

SECONDS, SEEDS = 10, range(1, 4)
PORTO = (
    "p=5",
    "p=50",
    "p=1000",
    "p=5 capacity=60000",
    "p=1000 capacity=300",
    "p=30 balanced=true",
    "p=1000 balanced=true",
    "p=200 capacity=1500",
    "p=30 problem=pcenter",
    "p=1000 problem=pcenter",
    "problem=setcover radius=11",
    "problem=setcover radius=3",
)
OTHERS = ("p=100", "p=100 balanced=true", "p=100 problem=pcenter", "problem=setcover radius=4")
# Each file, its questions, and the seconds of their long runs.
CITIES = {
    "Porto": ("porto_portugal.osm.pbf", PORTO, 600),
    "Oslo": ("oslo-east-filtered.osm.pbf", OTHERS, 60),
    "Porto Alegre": ("poa_osm.pbf", OTHERS, 60),
    "Andorra": ("andorra.osm.pbf", OTHERS, 60),
}


def main(cities: tuple[str, ...] = tuple(CITIES)) -> None:
    header = ("City", "Keys", "Long run", "Seeds, % above", "Longest s", "Peak MB")
    with ThreadPoolExecutor(2) as pool:
        table(header, _rows(cities, pool))


def _rows(cities: tuple[str, ...], pool: ThreadPoolExecutor) -> Iterator[tuple[str, ...]]:
    started = {
        (city, keys): [
            pool.submit(_solved, CITIES[city][0], keys, *own)
            for own in ((0, CITIES[city][2]), *((seed, SECONDS) for seed in SEEDS))
        ]
        for city in cities
        for keys in CITIES[city][1]
    }
    for (city, keys), runs in started.items():
        long, *short = (one.result() for one in runs)
        yield (
            city,
            f"`{keys}`",
            f"{long['objective']:,.7g}",
            ", ".join(f"{100 * (one['objective'] / long['objective'] - 1):.2f}" for one in short),
            f"{max(one['seconds'] for one in short):.1f}",
            f"{max(one['megabytes'] for one in short):,.0f}",
        )


def _solved(file: str, keys: str, seed: int, seconds: float) -> dict:
    path = os.path.join(os.environ["LOCANT_DATA"], "roads", file)
    return solved(path, *keys.split(), f"seed={seed}", f"budget.seconds={seconds}")
