"""A solver that runs another program, in any language. docs/own-solvers.md explains it."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import locant

PROGRAM = Path(__file__).with_name("program.py")


def solve(instance, context):
    """Random search by an outside program."""
    tools, best = locant.Toolkit(instance, context), None
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(points := Path(folder, "points.txt"), instance.points)
        arguments = (points, instance.p, context.rng.integers(2**31), context.budget.seconds or 0.1)
        command = [sys.executable, PROGRAM, *map(str, arguments)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            for line in process.stdout:  # its standard error goes to the run's log
                found = tools.allocate([int(site) for site in line.split()])
                if best is None or found.objective < best.objective:
                    best = found
                    context.report(best.objective)
    if process.returncode:
        raise RuntimeError(f"{PROGRAM.name} ended with {process.returncode}")
    return best


solve.problems = ["pmedian"]
solve.files = [PROGRAM]  # so that a new version of it makes the stored runs stale
