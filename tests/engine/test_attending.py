"""What a user sees of a long command, and what Ctrl-C leaves."""

import os
import pty
import re
import signal
import subprocess
import sys
import threading

import numpy as np
import polars as pl
import pytest
from cases import PROGRAM
from waiting import PATIENCE, drive_the_clock, eventually, running

import locant
from locant.cluster.connection import temporary_base
from locant.plan.methods import builtin_names, builtin_target, find_method
from locant.run.live import watching

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
SOLVE = ("solve", "uniform_3000", "p=100", "budget.seconds=5000", "out=a")


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.slow
def test_ctrl_c_writes_the_best_answer_so_far_and_stores_no_run(
    tmp_path, command, main, monkeypatch, workers
):
    keys = (*SOLVE, f"workers={workers}")
    with running([PROGRAM, *keys], cwd=tmp_path, **PIPES) as process:
        line = next(line for line in process.stderr if "above optimal" in line)
        assert re.fullmatch(
            r"locant: [\w. ]+ of 83.3 min: best [\d,.]+, at most [\d.]+% above optimal\n", line
        )
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    assert "does not count as finished" in errors
    assert "seed 0, " in printed
    cost = pl.read_csv(tmp_path / "a/assignments.csv")["distance"].sum()
    assert cost <= float(re.search(r"best ([\d,.]+),", line)[1].replace(",", "")) * (1 + 1e-8)
    assert "1 to do" in command(*keys, "--dry-run").stdout
    if workers == 1:
        drive_the_clock(monkeypatch, 5.0)
        assert "a: centers.csv" in main(*keys).out


def test_a_second_ctrl_c_ends_a_solver_that_does_not_listen(tmp_path, fake_solvers):
    keys = ("solve", "uniform_9", "p=2", "solver=hangs", "-cd", "conf")
    ours, theirs = pty.openpty()
    with running([PROGRAM, *keys], cwd=tmp_path, stderr=theirs) as process:
        for awaited in (b" s: no solution yet\r", b"Ctrl-C again"):
            shown = b""
            while awaited not in shown:
                shown += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
    for descriptor in (ours, theirs):
        os.close(descriptor)


QUESTIONS = [
    *(
        (name, {"problem": find_method(builtin_target(name)).problems[0]})
        for name in builtin_names()
    ),
    *(("auto", {"problem": problem}) for problem in ("kmeans", "weber", "pcenter", "cpmp", "cccp")),
    ("auto", {"problem": "cpmp", "opening_cost": 0.3, "p": None}),
    ("auto", {"problem": "setcover", "radius": 0.1, "p": None}),
    ("auto", {"problem": "maxcover", "radius": 0.1}),
]


@pytest.mark.parametrize(("solver", "keys"), QUESTIONS)
@pytest.mark.parametrize("budget", [{"seconds": 1e4}, {"iterations": 10**9}])
def test_every_search_ends_with_a_checked_answer_at_the_alarm(solver, keys, budget):
    limits = {"capacity": 45} if keys["problem"] in ("cpmp", "cccp") else {}
    points, keys = np.random.default_rng(0).random((800, 2)), {"p": 20, **keys, **limits}
    locant.solve(points, solver=solver, seconds=0.01, **keys)
    with watching() as live:
        (timer := threading.Timer(0.03, live.alarm.ring)).start()
        solution = locant.solve(points, solver=solver, threads=2, **keys, **budget)
        timer.join()
    assert solution.objective > 0


@pytest.mark.slow
def test_status_follows_a_sweep_and_sees_its_driver_die(tmp_path, command, fake_solvers):
    keys = (
        "instance=uniform_9",
        "p=2",
        "solver=plain,understates",
        "solver.pause=0.3",
        "-cd",
        "conf",
    )

    def status():
        lines = subprocess.run([PROGRAM, "status", "a"], cwd=tmp_path, **PIPES).stdout.splitlines()
        return {line[:10].strip(): line[11:] for line in lines}

    sweep = [PROGRAM, "sweep", *keys, "seed=range(500)", "ray.cpus=2", "out=a"]
    with running(sweep, cwd=tmp_path, **PIPES) as process:
        during, busy = {}, "2, on a Ray of 2 cores"
        eventually(lambda: during.update(status()) or during.get("running") == busy, process)
        eventually(lambda: during.update(status()) or "rate" in during, process)
        process.kill()
    assert during["driver"].startswith(f"alive: process {process.pid}")
    assert during["done"].endswith(" of 1,000")
    assert during["time left"].startswith("about")
    assert status()["driver"].startswith("dead: ")
    assert "rate" not in status()
    command("sweep", *keys, "seed=0,1", "out=a/b", status=1)
    ended = command("status", "a/b").stdout
    assert re.findall(r"\d+", ended) == ["2", "4", "2", "0", "0"]
    assert "not running" in ended


@pytest.mark.slow
def test_a_sweep_keeps_to_the_cores_that_it_may_use(tmp_path, fake_solvers):
    keys = (
        "sweep",
        "instance=uniform_300",
        "p=9",
        "solver=lss",
        "budget.seconds=0.4",
        "seed=range(4)",
    )
    one = {min(os.sched_getaffinity(0))}

    def swept(*more):
        options = {"cwd": tmp_path, "preexec_fn": lambda: os.sched_setaffinity(0, one), **PIPES}
        return subprocess.run([PROGRAM, *keys, *more], check=True, **options).stderr

    swept("seed=0", "out=a")
    assert locant.load(tmp_path / "a").runs.collect()["workers"].item() == 1
    idle = swept("solver=plain", "solver.pause=0.3", "-cd", "conf", "out=b")
    assert re.search(r"4 runs of plain had on average only \d+% of a core", idle)


@pytest.mark.parametrize(("platform", "base"), [("win32", "long" * 20), ("darwin", "/tmp")])
def test_only_unix_leaves_a_long_temporary_folder(monkeypatch, platform, base):
    monkeypatch.setattr("tempfile.gettempdir", lambda: "long" * 20)
    monkeypatch.setattr(sys, "platform", platform)
    assert temporary_base() == base
