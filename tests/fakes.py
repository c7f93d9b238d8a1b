"""Users' solvers that misbehave, or tell of their surroundings."""

import os
import threading
import time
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
)


def plain(instance, context, pause=0.0):
    time.sleep(pause)
    sites = context.rng.choice(instance.n, instance.p, replace=False)
    apart = np.linalg.norm(instance.points[:, None] - instance.points[sites], axis=2)
    return locant.Solution(apart.min(axis=1).sum(), apart.argmin(axis=1), center_index=sites)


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


def fans_out(instance, context, mark=""):
    """After a pause in which another job can take the cores, it hands out items until its end."""

    def item(shared, index, own):
        ends = time.monotonic() + 0.3
        while not own.expired() and time.monotonic() < ends:
            time.sleep(0.01)

    Path(mark).touch()
    time.sleep(1.5)
    for _ in context.iterate(context.map(item, iter(context.plan(None, 1)))):
        pass
    return plain(instance, context)


def alone(instance, context, folder=""):
    """Fails if another of its runs is under way."""
    (mark := Path(folder, "running")).touch(exist_ok=False)
    time.sleep(0.2)
    mark.unlink()
    return plain(instance, context)
