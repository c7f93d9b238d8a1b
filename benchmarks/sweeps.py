"""Sweeps of very many short runs: time, memory, stopping and the report."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator

from benchmarks.measure import PROGRAM, command, table

CELLS = 200
GRID = (
    f"instance={','.join(f'uniform_30_s{seed}' for seed in range(10))}",
    *("p=range(2,7)", "solver=lss,lsa", "solver.starts=1,2"),
)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table(("Command", "Seconds", "Largest process MB"), _commands(folder))
        print(f"The report has {os.path.getsize(f'{folder}/100000/report.html') / 1e6:.1f} MB.")
        print(f"Ctrl-C stops a sweep in {_interrupt(f'{folder}/stopped'):.1f} s.\n")


def _commands(folder: str) -> Iterator[tuple[str, ...]]:
    def sweep(runs: int) -> tuple[str, ...]:
        return "sweep", *GRID, f"seed=range({runs // CELLS})", f"out={folder}/{runs}"

    command(*sweep(CELLS))  # compiles
    for label, arguments in (
        ("A sweep of 10,000 runs", sweep(10_000)),
        ("The same again, with nothing left to do", sweep(10_000)),
        ("A sweep of 100,000 runs", sweep(100_000)),
        ("Its report", ("report", f"{folder}/100000")),
    ):
        seconds, megabytes = command(*arguments)
        yield label, f"{seconds:.1f}", f"{megabytes:.0f}"


def _interrupt(out: str) -> float:
    arguments = [PROGRAM, "sweep", *GRID, "seed=range(500)", f"out={out}"]
    with subprocess.Popen(arguments, stderr=subprocess.DEVNULL) as process:
        time.sleep(12)
        sent = time.perf_counter()
        process.send_signal(signal.SIGINT)
        if process.wait() != 130:
            raise RuntimeError(f"the sweep ended with {process.returncode}")
    return time.perf_counter() - sent
