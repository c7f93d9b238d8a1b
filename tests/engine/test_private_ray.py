"""Starting locant's own Ray: what it leaves of the caller's process, and a start that fails."""

import os
import signal
import subprocess
import sys

import pytest

import locant
from locant.cluster import connection
from locant.plan.options import RayOptions

CALLER = """
import ctypes, faulthandler, os, random, signal, sys, warnings
import numpy as np
import locant

def handler_of(number):
    action = ctypes.create_string_buffer(256)
    ctypes.CDLL(None).sigaction(number, None, action)
    return action.raw[:8]

def state():
    fatal = (signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL)
    return {
        "handlers": [handler_of(one) for one in (*fatal, signal.SIGINT, signal.SIGTERM)],
        "faulthandler": faulthandler.is_enabled(),
        "hook": sys.excepthook,
        "path": [*sys.path],
        "environment": dict(os.environ),
        "random": (random.getstate(), np.random.get_state()[1].tolist()),
        "warnings": [*warnings.filters],
    }

def looks(instance, context):
    seen.append(state())
    return locant.Toolkit(instance).allocate([0, 1])

os.environ["PYTHONBREAKPOINT"] = "0"
seen = []
locant.solve("uniform_300", 2, solver=looks)
locant.solve("uniform_300", 9, solver="lss")
before = state()
locant.solve("uniform_300", 2, solver=looks, workers=2)
locant.solve("uniform_300", 9, solver="lss", workers=2)
for now in (seen[-1], state()):
    print([key for key in before if now[key] != before[key]], flush=True)
ctypes.string_at(0)
"""


@pytest.mark.slow
@pytest.mark.parametrize("flags", [["-X", "faulthandler"], []])
def test_ray_leaves_the_callers_process_as_it_was(flags):
    done = subprocess.run([sys.executable, *flags, "-c", CALLER], capture_output=True, text=True)
    assert done.stdout == "[]\n[]\n", done.stderr
    assert done.returncode == -signal.SIGSEGV
    assert ("in string_at" in done.stderr) == bool(flags)


def test_a_crash_of_the_command_says_where_it_was(command, tmp_path):
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver/own.yaml").write_text("_target_: own.crashes\n")
    (tmp_path / "own.py").write_text("import os\ndef crashes(instance, context):\n os.abort()")
    keys = ("uniform_9", "p=2", "solver=own", "-cd", ".")
    assert "in crashes" in command("solve", *keys, status=-signal.SIGABRT).stderr


SLOW_NODE = """
import itertools, time
from ray._private import services
from locant.cluster.connection import connected
from locant.plan.options import RayOptions

# The node seems to register after 100 s: each of the first ten looks moves the clock by ten.
looks, get_node, monotonic, ahead = itertools.count(), services.get_node, time.monotonic, 0
def late(*arguments):
    global ahead
    if next(looks) < 10:
        ahead += 10
        raise RuntimeError("no such node")
    return get_node(*arguments)
services.get_node, time.monotonic = late, lambda: monotonic() + ahead
import ray
starts, init = [], ray.init
ray.init = lambda *given, **keys: starts.append(1) or init(*given, **keys)
with connected(RayOptions(cpus=1)):
    print(len(starts), ray.get(ray.put(7)))
"""


@pytest.mark.slow
def test_a_node_that_is_slow_to_register_is_waited_for():
    assert subprocess.check_output([sys.executable, "-c", SLOW_NODE], text=True) == "1 7\n"


def test_a_start_that_fails_is_repeated_and_then_explained(monkeypatch, main):
    import ray

    starts = []

    def fail(*given, **keys):
        starts.append(keys["_temp_dir"])
        raise Exception("The current node timed out during startup. This could happen because")

    monkeypatch.setattr(ray, "init", fail)
    (line,) = main("sweep", "instance=uniform_9", "p=2", "solver=lss", status=2).err.splitlines()
    assert "did not start in " in line
    assert "(Exception: The current node timed out during startup)" in line
    assert len({*starts}) == connection.START_ATTEMPTS


def test_workers_have_the_callers_priority(tmp_path):
    program = """
import os, locant
def tells(instance, context):
    context.record(nice=os.nice(0))
    return locant.Toolkit(instance).allocate([0])
own = os.nice(2)
runs = locant.sweep({"instance": "uniform_9", "p": 1, "solver": tells}, out="a").runs.collect()
print(runs["nice"][0] - own)
"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path) == b"0\n"


def test_more_workers_than_memory_holds_are_not_started():
    refusal = pytest.raises(locant.InputError, match="cpus=100000 starts as many workers")
    with refusal, connection.connected(RayOptions(cpus=100_000)):
        pass


def test_rays_files_go_where_ray_tmpdir_says_however_long_that_is(tmp_path):
    program = """
import os, ray
from locant.cluster.connection import connected
from locant.plan.options import RayOptions
with connected(RayOptions(cpus=1)):
    print(os.path.realpath(ray.get_runtime_context().get_temp_dir()))
"""
    base = tmp_path / ("long" * 20)
    named = os.environ | {"RAY_TMPDIR": str(base)}
    used = subprocess.check_output([sys.executable, "-c", program], env=named, text=True)
    assert used.startswith(f"{base}/ray")
    assert not [*base.iterdir()]
