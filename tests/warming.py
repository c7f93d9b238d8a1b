"""As a script: for each kind of question, the kernels that its warm-up left to the run.

Each is asked in a process of its own, since a kernel is loaded only once in each.
"""

import json
import multiprocessing

import numpy as np
from networks import town

import locant
from locant import api
from locant.plan.methods import builtin_names, builtin_target, find_method
from locant.solvers.kernels.compiler import internals

RNG = np.random.default_rng(0)
PLANE, WIDE = RNG.random((600, 2)), RNG.integers(3, size=(3000, 40)).astype(np.float32)
COSTS = {"metric": "precomputed"}
MATRIX = {"points": np.abs(PLANE[:150, None] - PLANE[:150]).sum(axis=2)} | COSTS
UNEVEN = {"demands": RNG.lognormal(size=600), "p": 4, "capacity": 300}
QUESTIONS = {
    **{name: {"solver": name} for name in builtin_names()},
    **{name: {"problem": name} for name in ("kmeans", "weber", "kmedians", "pcenter")},
    "few points": {"points": PLANE[:40], "p": 3},
    "repeated points": {"points": np.tile(PLANE[:12], (10, 1)), "p": 3},
    "few sites": {"candidates": PLANE[:30], "p": 3},
    "many points": {"points": RNG.random((30_000, 2)), "p": 300},
    "no tree": {"points": RNG.random((300, 8)), "p": 30, "solver": "rvns"},
    "a matrix": MATRIX | {"p": 30},
    "maxcover": {"problem": "maxcover", "radius": 0.1},
    "maxcover in a matrix": MATRIX | {"problem": "maxcover", "radius": 0.1},
    "setcover": {"problem": "setcover", "radius": 0.2, "p": None},
    "opening costs": {"opening_cost": 3, "p": None},
    "uneven demands": UNEVEN,
    "many depots' points": {"points": RNG.random((30_000, 2)), "p": 6, "capacity": 5100},
    "depots in a matrix": UNEVEN | {"points": np.abs(PLANE[:, None] - PLANE).sum(axis=2)} | COSTS,
    "a sample of medians": {"points": RNG.random((40_000, 2)), "problem": "weber"},
    "depots on new ground": UNEVEN | {"problem": "weber"},
    "capacitated location": UNEVEN | {"opening_cost": 3, "p": None},
    "roads": {"side": 12},
    "depots on roads": {"side": 80, "capacity": 1e9, "split": True, "p": 4, "bound": True},
    "many roads": {"side": 80, "p": 4},
    "balanced roads": {"side": 80, "balanced": True, "p": 150},
    "a radius on roads": {"side": 80, "problem": "pcenter"},
    "wide cosine": {"points": WIDE, "problem": "kmeans", "metric": "cosine", "p": 25},
    "wide medoids": {"points": WIDE, "metric": "manhattan", "p": 25, "bound": False},
    "wide medians": {"points": WIDE, "problem": "weber", "p": 25},
    "wide and balanced": {"points": WIDE, "problem": "cccp", "balanced": True, "p": 25},
    "wide jumps": {"points": WIDE, "problem": "kmeans", "solver": "cls", "p": 25},
    "wide swaps": {"points": WIDE, "metric": "jaccard", "solver": "lss", "p": 25},
    "wide elimination": {"points": WIDE, "problem": "kmedians", "solver": "gh", "p": 25},
}


def late_kernels(name):
    keys, late = {"points": PLANE, "p": 10} | QUESTIONS[name], []
    if name in builtin_names():
        keys["problem"] = find_method(builtin_target(name)).problems[0]
        keys["capacity"] = 70 if keys["problem"] in ("cpmp", "cccp") else None
    if "side" in keys:
        keys |= town(keys.pop("side"))[0]
    lead, load = api.lead, internals._KernelCache.load_overload

    def noting(cache, *arguments):
        late.append(cache._function.__name__)
        return load(cache, *arguments)

    def on_the_clock(*arguments):
        internals._KernelCache.load_overload = noting
        return lead(*arguments)

    api.lead = on_the_clock
    locant.solve(**keys, iterations=2, seconds=1, threads=1)
    return late


if __name__ == "__main__":
    for name in builtin_names():
        find_method(builtin_target(name))
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        print(json.dumps(dict(zip(QUESTIONS, pool.map(late_kernels, QUESTIONS, 1), strict=True))))
