"""Where a method is behind its paper, what closes the gap: means ± deviations over five seeds."""

from collections.abc import Iterable
from statistics import mean, stdev
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.measure import gap, gaps, pose, queue, run, start, table
from locant.instances.model import Instance
from locant.solvers.methods.taillard import dec

SEEDS = range(5)
IONOSPHERE, BREAST = ("ionosphere", 10), ("breast_cancer", 20)
BRD = ("brd14051", 5000, "weber")
# Counts, so that the machine does not matter: four or five times those of the experiments.
VARIED: tuple[tuple[tuple[Any, ...], str, dict[str, Any]], ...] = (
    (IONOSPHERE, "gh", {"beta": 0.5, "starts": 12_000}),
    (IONOSPHERE, "gh_adaptive", {"generations": 450}),
    (IONOSPHERE, "gl", {"alpha": 0.001, "starts": 120}),
    (BREAST, "ga_mix", {"generations": 25_000}),
    (BREAST, "ga_mix", {"generations": 25_000, "population": 100}),
    # No more starts than the paper's seconds allow.
    (IONOSPHERE, "gh", {"beta": 0.5, "settles": True, "starts": 2000}),
    (("birch3", 100), "gh", {"beta": 0.5, "alpha": 0.001, "settles": True, "starts": 30}),
    # One cooling with the paper's moves alone: handing on every solution, and every twentieth.
    (("sjc1",), "cs", {"polishes": False, "interval": 1}),
    (("sjc4a",), "cs", {"polishes": False, "interval": 20}),
)


def main() -> None:
    table(("Case", "Method", "Gap %"), _rows())
    orders = gaps(pose(*IONOSPHERE), start(pose(*IONOSPHERE), "gh_deterministic", range(40), None))
    print(f"gh_deterministic on 40 orders of the rows: {sorted(np.round(orders, 2).tolist())}")
    cases = [pose("p654", p, "weber") for p in (20, 25, 30, 35, 40, 50)]
    each = [
        [gap(one, run(one, "cls", k, q=1000).solution.objective) for k in range(100)]
        for one in cases
    ]
    batches = np.mean(each, axis=0).reshape(10, 10).mean(axis=1)
    print(f"CLS(1000) on p654 from p=20, ten batches of ten seeds: {batches.round(3).tolist()}")


def _rows() -> Iterable[tuple[str, ...]]:
    for case, solver, settings in VARIED:
        runs = [queue(_gap, pose(*case), solver, seed, **settings) for seed in SEEDS]
        yield case[0], f"{solver} {settings}", _spread(one.result() for one in runs)
    for v in (50, 200):
        with patch.object(dec, "LARGE", 0):
            found = [_gap(pose(*BRD), "dec", seed, v=v) for seed in SEEDS]
        yield "brd14051 p=5000", f"dec v={v}, from likely counts", _spread(found)


def _gap(instance: Instance, solver: str, seed: int, **settings: Any) -> float:
    return gap(instance, run(instance, solver, seed, **settings).solution.objective)


def _spread(values: Iterable[float]) -> str:
    values = list(values)
    return f"{mean(values):.3f} ± {stdev(values):.3f}"
