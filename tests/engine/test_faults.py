"""Sweeps that are killed, interrupted or starved, as separate processes."""

import random
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress

import polars as pl
import psutil
import pytest
from cases import PROGRAM
from waiting import PATIENCE, eventually, running

import locant

GRID = ("instance=uniform_30", "p=3", "--config-dir", "conf")
pytestmark = pytest.mark.usefixtures("fake_solvers")


def held(tmp_path):
    return "solver=held", f"solver.folder='{tmp_path}'"


def start(tmp_path, *keys, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([PROGRAM, "sweep", *GRID, *keys], cwd=tmp_path, **pipes, **options)


def rows(out):
    try:
        return locant.load(out).runs.collect().height
    except locant.InputError:
        return 0


def wait_for_rows(out, count, process):
    eventually(lambda: rows(out) >= count, process)


def tables(out):
    results = locant.load(out)
    return [
        table.select("run_id", column).sort("run_id").collect().rows()
        for table, column in (
            (results.runs, "objective"),
            (results.traces, "objective"),
            (results.solutions, "labels"),
        )
    ]


@pytest.mark.slow
def test_a_sweep_killed_four_times_equals_an_undisturbed_one(tmp_path, command):
    keys = ("seed=range(1000)", *held(tmp_path), "solver.pause=0.1")
    chance = random.Random(0)
    for kill in range(4):
        process = start(tmp_path, *keys, "out=killed", "ray.cpus=2")
        if kill % 2:
            wait_for_rows(tmp_path / "killed", rows(tmp_path / "killed") + 1, process)
        time.sleep(chance.uniform(0, 1 if kill % 2 else 5))
        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        process.wait()
        eventually(lambda family=family: not any(map(is_alive, family)))
    assert 0 < rows(tmp_path / "killed") < 1000
    (tmp_path / "open").touch()
    command("sweep", *GRID, *keys, "out=killed")
    command("sweep", *GRID, *keys, "out=whole", "ray.cpus=4")
    assert tables(tmp_path / "killed") == tables(tmp_path / "whole")
    assert rows(tmp_path / "killed") == 1000
    plain = pl.read_parquet(tmp_path / "killed/runs/*.parquet")
    assert plain.height == plain["run_id"].n_unique() == 1000
    assert len(list((tmp_path / "killed" / "runs").iterdir())) < 30


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_sweep_keeps_its_runs_and_says_how_to_resume(tmp_path, stop):
    process = start(tmp_path, "seed=range(9999)", *held(tmp_path), "out=a")
    wait_for_rows(tmp_path / "a", 1, process)
    before = rows(tmp_path / "a")
    process.send_signal(stop)
    errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 130, errors
    assert (
        errors
        == "locant: interrupted. The finished runs are in a. Repeat the command to do the rest.\n"
    )
    assert rows(tmp_path / "a") >= before


def test_a_local_sweep_listens_on_loopback_only_and_connects_nowhere_else(tmp_path):
    process, seen, heads = start(tmp_path, "seed=range(2000)", *held(tmp_path)), set(), []
    while process.poll() is None:
        if seen and heads and rows(tmp_path / "outputs/sweep"):
            (tmp_path / "open").touch()
        with suppress(psutil.Error):
            for member in (
                psutil.Process(process.pid),
                *psutil.Process(process.pid).children(True),
            ):
                if "dashboard.py" in " ".join(member.cmdline()):
                    heads.append(member.environ())
                for link in member.net_connections("inet"):
                    seen.update(end.ip for end in (link.laddr, link.raddr) if end)
        time.sleep(0.02)
    assert process.returncode == 0
    assert seen
    assert seen <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    # A probe is too brief to be sure of catching, so see that it could only go to a closed port.
    assert {head["http_proxy"] for head in heads} == {"http://127.0.0.1:9"}


def test_a_disk_that_fills_harms_nothing_stored(tmp_path, command):
    keys = ("solve", "uniform_3000", "p=900", "solver=plain", "--config-dir", "conf", "out=a")
    command(*keys)
    before = tables(tmp_path / "a")

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    done = subprocess.run(
        [PROGRAM, *keys, "seed=1"],
        cwd=tmp_path,
        preexec_fn=limit_files,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr[:25]) == (2, "locant: cannot write to a")
    assert tables(tmp_path / "a")[::2] == before[::2]
    command(*keys, "seed=1")
    assert [len(table) for table in tables(tmp_path / "a")] == [2, 2, 2]


GREEDY = """
import time
from pathlib import Path

def greedy(instance, context, folder: str = ""):
    def item(shared, k, own):
        with open(Path(folder, "tries"), "a") as tries:
            tries.write(f"{k}")
        time.sleep(9999)
    return [*context.map(item, [7])]
"""


@pytest.mark.slow
def test_a_task_that_ray_kills_for_memory_is_tried_three_times(tmp_path, command):
    """Ray is told that its node is always full."""
    (tmp_path / "conf/eating.py").write_text(GREEDY)
    (tmp_path / "conf/solver/greedy.yaml").write_text("_target_: eating.greedy\n")
    keys = ("uniform_9", "p=2", "solver=greedy", f"solver.folder='{tmp_path}'", "workers=2")
    full = {"RAY_memory_usage_threshold": "0.001", "RAY_memory_monitor_refresh_ms": "2000"}
    done = command("solve", *keys, "ray.cpus=2", "-cd", "conf", status=1, **full)
    assert "died when its node ran out of memory" in done.stdout + done.stderr
    assert len((tmp_path / "tries").read_text()) <= 3


@pytest.mark.slow
def test_finished_runs_are_stored_while_their_batch_goes_on(tmp_path):
    """So a driver that dies loses few. Here a batch should take 30 s, and the 16th run hangs."""
    program = f"""
import time, locant
from locant.cluster import scheduler
scheduler.LEAST_SECONDS = 30
def slows(instance, context):
    with open("{tmp_path}/begun", "a") as begun:
        place = begun.tell()
        begun.write(".")
    time.sleep(9999 if place == 15 else 0.25)
    return locant.Toolkit(instance).allocate([0])
grid = {{"instance": "uniform_9", "p": 1, "solver": slows, "seed": [*range(500)]}}
locant.sweep(grid | {{"ray.cpus": 1}}, out="a")
"""
    with running([sys.executable, "-c", program], cwd=tmp_path) as driver:
        wait_for_rows(tmp_path / "a", 15 - 4, driver)
