"""Start-up, and a sweep on one core and on two."""

import tempfile
import time
from collections.abc import Iterator
from statistics import median

from benchmarks.measure import clocked, command, table


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table(("Measure", "Result"), _rows(folder))


def _rows(folder: str) -> Iterator[tuple[str, str]]:
    solve = ("solve", "pmed1", "solver=lss")
    yield "`locant --help`", f"{median(command('--help')[0] for _ in range(5)):.2f} s"
    _, *times = (command(*solve, f"out={folder}/{k}")[0] for k in range(6))  # the first compiles
    yield "`locant solve pmed1 solver=lss`, once compiled", f"{median(times):.2f} s"
    one, two = (_half_second_runs(f"{folder}/cores{cpus}", cpus) for cpus in (1, 2))
    yield "40 half-second runs, one core and two", f"{one:.2f} s, {two:.2f} s: {one / two:.2f}x"


def _half_second_runs(out: str, cpus: int) -> float:
    """The work is counted in starts, so a slowed core shows. The first 4 runs are start-up."""
    keys = ["instance=pcb3038", "p=100", "solver=lss", "solver.starts=25", "seed=range(44)"]
    ends = clocked([*keys, f"ray.cpus={cpus}"], out, time.perf_counter)
    return ends[-1] - ends[3]
