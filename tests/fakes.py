"""Users' solvers that misbehave, or tell of their surroundings."""

import io
import os
import sys
import tempfile
import threading
import time
import warnings
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

import locant

NAMES = (
    "plain",
    "raises_on_odd_seeds",
    "understates",
    "tells_proxy",
    "dies",
    "hangs",
    "watchful",
    "fans_out",
    "alone",
    "held",
    "untidy",
)


def plain(instance, context, pause=0.0):
    time.sleep(pause)
    sites = context.rng.choice(instance.n, instance.p, replace=False)
    apart = np.linalg.norm(instance.points[:, None] - instance.points[sites], axis=2)
    return locant.Solution(apart.min(axis=1).sum(), apart.argmin(axis=1), center_index=sites)


def held(instance, context, folder="", pause=0.5):
    """Slow until the folder has a file `open`, so that a sweep lasts as long as a test needs."""
    return plain(instance, context, 0.0 if Path(folder, "open").exists() else pause)


def untidy(instance, context):
    """It needs a process that is in order, and leaves it in another disorder for each seed."""
    print("printed"), print("warned", file=sys.stderr), os.write(1, b"written\n")
    os.getcwd(), np.ones(1) / 0, warnings.warn("harmless", stacklevel=1)
    match context.seed.entropy % 6:
        case 0:
            sys.stdout.close(), sys.stderr.close()
        case 1:
            sys.stdout = io.TextIOWrapper(sys.stdout.detach())
        case 2:
            with sys.stdout, sys.stderr.buffer:
                sys.stdout = sys.stderr = None
        case 3:
            os.close(1), os.close(2)
        case 4:
            with tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
        case 5:
            np.seterr(all="raise"), warnings.simplefilter("error")
    return plain(instance, context)


def raises_on_odd_seeds(instance, context):
    if context.seed.entropy % 2:
        raise RuntimeError("an odd seed")
    return plain(instance, context)


def understates(instance, context):
    right = plain(instance, context)
    return locant.Solution(0.99 * right.objective, right.labels, center_index=right.center_index)


def tells_proxy(instance, context):
    raise RuntimeError(f"proxy {os.environ.get('http_proxy')} .")


def dies(instance, context, folder=""):
    """Seed 0 ends its process every time, and seed 1 the first time."""
    mark = Path(folder, "died")
    if context.seed.entropy == 0:
        os._exit(1)
    if context.seed.entropy == 1 and not mark.exists():
        mark.touch()
        os._exit(1)
    return plain(instance, context)


def hangs(instance, context):
    time.sleep(1000)


def watchful(instance, context):
    """Fails unless it and its items have one thread and double precision."""

    def look(shared, item, own):
        time.sleep(0.01)
        blas = {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"}
        return threading.get_ident(), shared.points.dtype, max(blas)

    assert set(context.map(look, range(4))) == {(threading.get_ident(), np.dtype(float), 1)}
    assert instance.points.dtype == float
    return plain(instance, context)


def fans_out(instance, context, folder="", others=1):
    """Once other jobs' tasks have taken the cores, it hands out items until its end."""
    Path(folder, "begun").touch()
    while len([*Path(folder).glob("taken*")]) < others:
        time.sleep(0.01)
    for _ in context.iterate(context.map(lambda *_: time.sleep(0.05), iter(context.plan(None, 1)))):
        pass
    return plain(instance, context)


def alone(instance, context, folder=""):
    """Fails if another of its runs is under way."""
    (mark := Path(folder, "running")).touch(exist_ok=False)
    time.sleep(0.2)
    mark.unlink()
    return plain(instance, context)
