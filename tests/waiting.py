"""Waiting for events, and a clock that no machine's speed moves."""

import itertools
import subprocess
import time
from contextlib import contextmanager

PATIENCE = 600  # seconds. It only keeps a test that fails from hanging.


def eventually(holds, process=None):
    """Wait until something holds, which the `process` must live to see."""
    ends = time.monotonic() + PATIENCE
    while not holds():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < ends
        time.sleep(0.05)


@contextmanager
def running(command, **options):
    """A process that ends with the block, so that a test that fails does not wait for it."""
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def drive_the_clock(monkeypatch, step):
    """The solvers' clock advances by `step` seconds at each look, and at no other time."""
    looks = itertools.count()
    start, wall = time.perf_counter(), time.time()
    monkeypatch.setattr(time, "perf_counter", lambda: start + step * next(looks))
    monkeypatch.setattr(time, "time", lambda: wall + step * next(looks))
