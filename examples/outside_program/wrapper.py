"""A solver that runs another program, in any language. docs/own-solvers.md explains it."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import locant

PROGRAM = Path(__file__).with_name("program.py")


def solve(instance, context):
    """Random search by an outside program."""
    tools, best = locant.Toolkit(instance, context), None
    seed, seconds = context.rng.integers(2**31), context.budget.seconds or 0.1
    command = [sys.executable, PROGRAM, context.input, *map(str, (instance.p, seed, seconds))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:  # its standard error goes to the run's log
            found = tools.allocate([int(site) for site in line.split()])
            if best is None or found.objective < best.objective:
                best = found
                context.report(best.objective)
    if process.returncode:
        raise RuntimeError(f"{PROGRAM.name} ended with {process.returncode}")
    return best


def write_points(instance, path):
    np.savetxt(path, instance.points)


solve.input = write_points  # before the clock starts; "file" would give the instance's own
solve.problems = ["pmedian"]
solve.files = [PROGRAM]  # so that a new version of it makes the stored runs stale
