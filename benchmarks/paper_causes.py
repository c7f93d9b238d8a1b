"""Where a method is behind its paper, what closes the gap: means ± deviations over five seeds."""

from collections.abc import Iterable
from statistics import mean, stdev
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.measure import gap, gaps, pose, queue, run, start, table
from locant.instances.model import Instance
from locant.solvers.greedy import elimination
from locant.solvers.local.alternation import alternation
from locant.solvers.methods.kazakovtsev import gh
from locant.solvers.methods.taillard import dec

SEEDS = range(5)
IONOSPHERE, BREAST = ("ionosphere", 10), ("breast_cancer", 20)
BRD = ("brd14051", 5000, "weber")
# Counts, so that the machine does not matter. Each is five times what the paper's seconds allow.
VARIED: tuple[tuple[tuple[Any, ...], str, dict[str, Any]], ...] = (
    (IONOSPHERE, "gh", {"beta": 0.5, "starts": 12_000}),
    (IONOSPHERE, "gh_adaptive", {"generations": 450}),
    (IONOSPHERE, "gl", {"alpha": 0.001, "starts": 120}),
    (BREAST, "ga_mix", {"generations": 25_000}),
    (BREAST, "ga_mix", {"generations": 25_000, "population": 100}),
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
    with patch.object(gh, "_start", _settled_start):
        found = [_gap(pose(*IONOSPHERE), "gh", seed, beta=0.5, starts=2000) for seed in SEEDS]
    yield IONOSPHERE[0], "gh beta=0.5, 2,000 starts, each settled first", _spread(found)
    for v in (50, 200):
        with patch.object(dec, "LARGE", 0):
            found = [_gap(pose(*BRD), "dec", seed, v=v) for seed in SEEDS]
        yield "brd14051 p=5000", f"dec v={v}, from likely counts", _spread(found)


def _settled_start(layout: Any, settings: gh.Settings, context: Any) -> Any:
    """With Algorithm 5's step 1, which Algorithm 7 leaves out."""
    settled = alternation(layout, *gh.first_genes(layout, settings, context), context)
    genes = elimination.Genes(settled.sites, settled.positions)
    return elimination.greedy(layout, genes, settings.alpha, context)


def _gap(instance: Instance, solver: str, seed: int, **settings: Any) -> float:
    return gap(instance, run(instance, solver, seed, **settings).solution.objective)


def _spread(values: Iterable[float]) -> str:
    values = list(values)
    return f"{mean(values):.3f} ± {stdev(values):.3f}"
