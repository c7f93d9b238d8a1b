"""The first answer from an empty cache, and every solver's speed, beside an earlier release."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.measure import command, table

RELEASE = os.environ.get("LOCANT_RELEASE", "4db4e24")  # a commit; this one is 0.2.0
ROOT = Path(__file__).parents[1]
REPEATS = 3  # of a first answer
# Of timed runs for one case: at least, and at most unless they have taken that many seconds.
FEWEST_PAIRS, MOST_PAIRS, CASE_SECONDS = 3, 60, 8

QUESTIONS = (
    "swiss_towns p=12",
    "swiss_towns p=12 problem=maxcover radius=15",
    "swiss_towns columns.demand=population capacity=9e5 p=10",
)
# An instance, p and other arguments of `locant.solve`, with the solvers that are timed on it.
_SWAPS, _GREEDY = "lss lsa mra", "ga_classic ga_ghfp ga_greedy ga_mix gh gh_adaptive gl"
_TAILLARD = "alt cls dec dec_lopt lopt rvns vns"
CASES = (
    ("pmed30", None, {}, f"auto exact {_SWAPS} ga_greedy"),
    ("pcb3038", 100, {}, f"auto {_SWAPS} alt rvns"),
    ("pcb3038", 100, {"problem": "weber", "metric": "euclidean"}, f"auto mwpm {_TAILLARD}"),
    ("pcb3038", 50, {"problem": "kmeans", "metric": "sqeuclidean"}, f"auto alt cls {_GREEDY}"),
    ("us_cities", 50, {}, "auto lss"),
    ("ionosphere", 10, {"problem": "kmedians"}, "auto ibc gh_deterministic"),
    ("bridge", 256, {"problem": "kmeans"}, "auto alt"),
    ("bridge", 50, {"problem": "pmedian", "metric": "euclidean"}, "auto"),
    ("sjc3a", None, {}, "auto cs sa"),
    ("sjc4a", None, {"problem": "cccp"}, "auto kma gkma"),
    ("swiss_towns", 20, {"problem": "maxcover", "radius": 15}, "auto"),
    ("swiss_towns", 20, {"problem": "pcenter"}, "auto"),
    ("swiss_towns", None, {"problem": "setcover", "radius": 15}, "auto"),
    ("swiss_towns", None, {"capacity": 100, "opening_cost": 3e6}, "auto"),
    ("grid", 50, {}, "auto"),
)
# It stays alive between runs, so that the two versions can take turns.
_TIMER = """
import json, sys, time
import numpy as np, polars as pl, locant
from benchmarks.measure import pose

def grid(side=100):
    node = np.arange(side * side).reshape(side, side)
    ends = [np.append(node[a], node.T[a]) for a in (slice(None, -1), slice(1, None))]
    lengths = np.random.default_rng(0).uniform(1, 2, len(ends[0]))
    return node.ravel(), pl.DataFrame({"from": ends[0], "to": ends[1], "length": lengths})

for line in sys.stdin:
    name, p, keys = json.loads(line)
    if name == "grid":
        points, keys["network"] = grid()
    elif name == "swiss_towns":
        towns = pose(name, 1)
        points, keys["weights"], keys["metric"] = towns.points, towns.weights, towns.metric
    else:
        points, p = pose(name, p, keys.pop("problem", None), keys.pop("metric", None)), None
    started = time.perf_counter()
    cost = locant.solve(points, p, threads=1, **keys).objective
    print(json.dumps([time.perf_counter() - started, cost]), flush=True)
"""
LEAST_SECONDS = 0.05  # of a timed run, so that reading its instance counts for little


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        release = {"PYTHONPATH": unpacked(Path(folder))}
        header = ("`locant solve`, with an empty cache", "Release s", "Now s", "Ratio")
        table(header, (_first_answer(question, release) for question in QUESTIONS))
        with tempfile.TemporaryDirectory() as cache:
            print(f"`locant compile`: {command('compile', LOCANT_CACHE=cache)[0]:.0f} s\n")
        table(("Solver", "Cases", "Time over the release's", "Worst case"), _speeds(release))


def unpacked(folder: Path) -> str:
    """Laid out as an installed package is."""
    for part in ("engine", "conf", "instances", "solvers"):
        (target := folder / "locant" / part.replace("engine", "")).mkdir(exist_ok=True)
        packed = subprocess.check_output(["git", "archive", f"{RELEASE}:{part}"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", target], input=packed, check=True)
    return str(folder)


def _first_answer(question: str, release: dict[str, str]) -> tuple[str, ...]:
    def seconds(version: dict[str, str]) -> float:
        with tempfile.TemporaryDirectory() as own:
            words = ("solve", *question.split(), f"out={own}/out")
            return command(*words, LOCANT_CACHE=f"{own}/cache", **version)[0]

    pairs = [(seconds(release), seconds({})) for _ in range(REPEATS)]
    before, now = map(median, zip(*pairs, strict=True))
    return f"`{question}`", f"{before:.1f}", f"{now:.1f}", f"{now / before:.2f}"


class _Timer:
    def __init__(self, version: dict[str, str]) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        program = [sys.executable, "-c", _TIMER]
        self.process = subprocess.Popen(program, cwd=ROOT, env=os.environ | version, **pipes)
        os.sched_setaffinity(self.process.pid, [max(os.sched_getaffinity(0))])

    def seconds(self, name: str, p: int | None, keys: dict[str, object]) -> float:
        print(json.dumps([name, p, keys]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())[0]


def _speeds(release: dict[str, str]) -> Iterator[tuple[object, ...]]:
    timers, ratios = (_Timer(release), _Timer({})), dict[str, list[float]]()
    for name, p, keys, solvers in CASES:
        for solver in solvers.split():
            ratio = _ratio(timers, name, p, keys | {"solver": solver})
            ratios.setdefault(solver, []).append(ratio)
            print(name, keys, solver, f"{ratio:.3f}", file=sys.stderr)
    for timer in timers:
        timer.process.communicate()
    for solver, own in sorted(ratios.items()):
        yield f"`{solver}`", len(own), f"{geometric_mean(own):.2f}", f"{max(own):.2f}"


def _ratio(timers: tuple[_Timer, _Timer], name: str, p: int | None, keys: dict) -> float:
    """The median of many short pairs of the same work, since a machine's speed drifts."""
    for timer in timers:
        timer.seconds(name, p, keys | {"iterations": 1})  # loads the kernels
    keys["iterations"] = 1
    while keys["iterations"] < 4**6 and timers[0].seconds(name, p, keys) < LEAST_SECONDS:
        keys["iterations"] *= 4
    pairs: list[dict[_Timer, float]] = []
    for seed in range(MOST_PAIRS):
        turns = timers[:: -1 if seed % 2 else 1]
        pairs.append({timer: timer.seconds(name, p, keys | {"seed": seed}) for timer in turns})
        if len(pairs) >= FEWEST_PAIRS and sum(sum(one.values()) for one in pairs) > CASE_SECONDS:
            break
    return median(one[timers[1]] / one[timers[0]] for one in pairs)
