"""Rows for the store's tests; and, as a script, a writer that commits them very fast."""

import itertools
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest

import locant
from locant.plan.expand import expand
from locant.plan.request import read_request
from locant.run.outcome import Outcome
from locant.run.rows import Rows, joined
from locant.store import journal
from locant.store.folder import Folder
from locant.store.opening import folder_at
from locant.store.schema import TABLES
from locant.store.writer import Store


@cache
def run_set():
    return expand(read_request(["instance=uniform_9", "p=1", "solver=lss"])).run_sets[0]


def id_of(seed):
    return run_set().spec.run_id(seed)


def rows_of(seeds, failed=False):
    solution = locant.Solution(1.0, np.zeros(9, int), center_index=np.zeros(1, int))
    facts = {} if failed else {"status": "ok", "solution": solution, "trace": [(0.1, 1.0)]}
    return joined([Rows.of([(run_set(), Outcome(seed, **facts)) for seed in seeds])])


def contents(out):
    """Each table's rows, in an order of their own."""
    results = locant.load(out)
    return {name: sorted(results._scan(name).collect().rows(), key=repr) for name in TABLES}


class Killed(BaseException):
    pass


def cut_short(steps, work, *arguments):
    """Whether the work needed more changes to files than that. None is made after the last."""
    left = iter(range(steps))

    def counted(change):
        def step(folder, name, *content):
            if not name.startswith(".writers") and next(left, None) is None:
                raise Killed
            change(folder, name, *content)

        return step

    with pytest.MonkeyPatch.context() as patch:
        for name in ("write", "delete", "delete_folder"):
            patch.setattr(Folder, name, counted(getattr(Folder, name)))
        try:
            work(*arguments)
        except Killed:
            return True
    return False


@contextmanager
def fast_writer(out):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, __file__, str(out)], **pipes) as process:
        assert process.stdout.readline()
        yield process
    assert process.returncode == 0


if __name__ == "__main__":
    journal.JOINED = 4  # so that readers often meet files that are being joined
    (waiting := threading.Thread(target=sys.stdin.read)).start()
    with (store := Store(folder_at(sys.argv[1]))).writing():
        print("ready", flush=True)
        for seed in itertools.takewhile(lambda _: waiting.is_alive(), itertools.count()):
            store.append(rows_of([seed]))
            time.sleep(0.005)
