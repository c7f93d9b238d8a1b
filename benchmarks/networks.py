"""`auto` on road networks: OR-Library without a matrix, and 250,000 nodes."""

import math
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import locant
from benchmarks import road_maps
from benchmarks.measure import pose, queue, solved, table, timed
from benchmarks.peers import fasterpam, restarts
from locant.instances.catalogue.published import published

MAPS = {"grid": lambda n: road_maps.grid(math.isqrt(n)), "towns": road_maps.towns}
SMALL, LARGE = 25_000, 250_000
QUESTIONS = (
    "p=200 bound=true",
    "opening_cost=20000",
    "p=200 problem=maxcover radius=5",
    "problem=setcover radius=10",
    "p=200 problem=pcenter",
    "p=200 capacity=1400",
)


def main() -> None:
    optima()
    beside_faster_pam()
    sizes()
    questions()


def optima() -> None:
    runs = [queue(_without_matrix, f"pmed{k}") for k in range(1, 41)]
    gaps, seconds = np.array([one.result() for one in runs]).T
    row = (f"{(gaps == 0).sum()} of 40", f"{np.median(seconds):.2f}", f"{seconds.max():.1f}")
    table(("OR-Library optima in 10 s, with no matrix", "Median s", "Longest s"), [row])


def beside_faster_pam() -> None:
    """It takes no weights, so there are none."""
    header = (
        "Map, 10,000 nodes, p=100",
        "SciPy's matrix s",
        "FasterPAM, 10 s",
        "auto, 3 s",
        "Bound",
    )
    table(header, (one.result() for one in [queue(_raced, name) for name in MAPS]))


def sizes() -> None:
    header = ("Map", "Nodes", "Budget", "Cost", "Above 600 s %", "Peak MB")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        cases = [(LARGE, 600), (LARGE, 60), (LARGE, 10), (SMALL, 60)]
        files = {(name, n): _written(folder, name, n) for name in MAPS for n in (SMALL, LARGE)}
        runs = {
            (name, n, seconds): pool.submit(
                solved, *files[name, n], "p=200", f"budget.seconds={seconds}"
            )
            for n, seconds in cases
            for name in MAPS
        }

        def rows() -> Iterator[tuple[str, ...]]:
            for (name, n, seconds), run in sorted(runs.items()):
                cost, longest = (own.result()["objective"] for own in (run, runs[name, LARGE, 600]))
                above = f"{100 * (cost / longest - 1):.3f}" if n == LARGE else ""
                megabytes = f"{run.result()['megabytes']:,.0f}"
                yield (
                    name,
                    f"{run.result()['n']:,}",
                    f"{seconds} s",
                    f"{cost:,.0f}",
                    above,
                    megabytes,
                )

        table(header, rows())


def questions() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        files = _written(folder, "towns", LARGE)
        runs = pool.map(lambda keys: solved(*files, *keys.split(), "budget.seconds=60"), QUESTIONS)
        names = ("p", "objective", "lower_bound", "seconds", "megabytes")
        rows = (
            (f"`{keys}`", *(f"{run[name] or 0:,.8g}" for name in names))
            for keys, run in zip(QUESTIONS, runs, strict=True)
        )
        table(("Keys", "Centers", "Objective", "Bound", "Seconds", "Peak MB"), rows)


def _written(folder: str, name: str, n: int) -> tuple[str, str]:
    """The input of `solve`, and its key `network`."""
    paths = [f"{folder}/{name}{n}_{kind}.csv" for kind in ("nodes", "edges")]
    for frame, path in zip(MAPS[name](n), paths, strict=True):
        frame.write_csv(path)
    return paths[0], f"network={paths[1]}"


def _without_matrix(name: str) -> tuple[float, float]:
    instance = replace(pose(name), costs=None)
    optimum = published(instance).value
    locant.solve(instance, seconds=1e-3)  # which loads the kernels
    found, seconds = timed(locant.solve, instance, seconds=10, target=optimum, threads=1)
    return found.objective - optimum, seconds


def _raced(name: str) -> tuple[str, ...]:
    nodes, edges = MAPS[name](10_000)
    back = edges.filter(~pl.col("oneway")).rename({"from": "to", "to": "from"})
    tail, head, minutes, _ = pl.concat([edges, back.select(edges.columns)]).to_numpy().T
    matrix, seconds = timed(dijkstra, csr_array((minutes, (tail.astype(int), head.astype(int)))))
    theirs = restarts(fasterpam, np.asfortranarray(matrix, np.float32), 100, 10)
    ours = locant.solve(nodes["node"].to_numpy(), 100, network=edges, seconds=3, threads=1)
    bound = locant.solve(
        nodes["node"].to_numpy(), 100, network=edges, seconds=20, threads=1, bound=True
    )
    return (
        name,
        f"{seconds:.0f}",
        *(f"{v:,.1f}" for v in (theirs, ours.objective, bound.lower_bound)),
    )
