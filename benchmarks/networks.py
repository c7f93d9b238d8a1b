"""`auto` on road networks: OR-Library without a matrix, and synthetic maps beside FasterPAM."""

import math
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import locant
from benchmarks import road_maps
from benchmarks.measure import pose, queue, table, timed
from benchmarks.peers import fasterpam, restarts
from locant.instances.catalogue.published import published

MAPS = {"grid": lambda n: road_maps.grid(math.isqrt(n)), "towns": road_maps.towns}


def main() -> None:
    optima()
    beside_faster_pam()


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
