"""A limit on a run's memory, and the record of when and on what it ran."""

import os
import platform
import signal
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import polars as pl
import psutil
import pytest
from cases import PROGRAM
from waiting import PATIENCE, eventually, running

import locant
from locant.cluster.backlog import Backlog
from locant.instances.memory import bytes_in, memory_limit
from locant.plan.expand import expand
from locant.plan.request import read_request
from locant.run.machine import Machine
from locant.run.outcome import Outcome
from locant.run.rows import Rows, joined
from locant.solvers.core.threads import usable_cores
from locant.store.folder import Folder
from locant.store.writer import Store

HUNGRY = """
import os, subprocess, sys, time
from pathlib import Path
import numpy as np
import locant

ENDLESS = "import numpy; kept = []\\nwhile True: kept.append(numpy.ones(100_000))"

def hungry(instance, context, way: str = "", megabytes: int = 0):
    if way == "lists":
        exec(ENDLESS)
    if way == "at once":
        np.ones(500_000_000)
    if way == "program":
        subprocess.run([sys.executable, "-c", ENDLESS])
    if way == "crash":
        os.abort()
    if way == "waits":
        Path("begun").touch()
        while not context.expired():
            time.sleep(0.01)
    np.empty(10**9, np.uint8), np.ones(megabytes * 10**6, np.uint8)
    print("fed")
    return locant.Toolkit(instance).allocate([0, 1])
"""
KEYS = ("p=2", "solver=hungry", "-cd", "conf", "out=a")


@pytest.fixture
def hungry(tmp_path):
    (tmp_path / "conf/solver").mkdir(parents=True)
    (tmp_path / "conf/eating.py").write_text(HUNGRY)
    (tmp_path / "conf/solver/hungry.yaml").write_text("_target_: eating.hungry\n")


def test_a_run_that_allocates_without_end_is_stopped_and_the_sweep_goes_on(
    hungry, command, tmp_path, record_property
):
    ways = "solver.way=lists,'at once',program,crash,none"
    words = ("sweep", "instance=uniform_9", *KEYS, ways, "budget.memory=1GB", "ray.cpus=1")
    assert "out of memory" in command(*words, status=1).stdout
    runs = locant.load(tmp_path / "a").runs.collect()
    stopped = runs.filter(status="out_of_memory")
    record_property("peaks", stopped["peak_memory"].to_list())
    assert stopped["stop_reason"].to_list() == ["memory"] * 3
    assert stopped["peak_memory"].is_between(1e9, 1.2e9).all()
    assert runs.filter(status="failed")["error"].to_list() == ["its process died of SIGABRT"]
    assert runs.filter(status="ok")["budget_memory"].to_list() == [10**9]
    assert ", 1 to do" in command(*words, "--dry-run").stdout
    assert "3 of them out of memory" in command("status", "a").stdout
    assert "fed" in command("logs", "a").stdout


@pytest.mark.parametrize("limit", ["null", "1GB"])
def test_peak_memory_is_each_runs_own(hungry, command, tmp_path, limit):
    sizes = ("solver.megabytes=300,0,100", f"budget.memory={limit}", "ray.cpus=1")
    command("sweep", "instance=uniform_9", *KEYS, *sizes)
    peaks = sorted(locant.load(tmp_path / "a").runs.collect()["peak_memory"] / 1e6)
    assert peaks == pytest.approx([0, 100, 300], abs=20)


def test_a_limit_changes_no_answer_and_python_raises_when_it_is_passed():
    points = np.random.default_rng(0).random((500, 2))
    free, held = (locant.solve(points, p=9, solver="lss", memory=own) for own in (None, "1GB"))
    assert (free.objective, free.labels.tolist()) == (held.objective, held.labels.tolist())
    with pytest.raises(MemoryError, match=r"it passed budget\.memory, 50 MB"):
        locant.solve(points, p=9, solver=lambda instance, context: np.ones(10**8), memory="50MB")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_run_with_a_limit_hears_ctrl_c_and_ends_with_its_command(hungry, tmp_path, stop):
    keys = ("solver.way=waits", "budget.memory=1GB", "budget.seconds=9999")
    words = [PROGRAM, "solve", "uniform_9", *KEYS, *keys]
    with running(words, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as solve:
        eventually((tmp_path / "begun").exists, solve)
        assert psutil.Process(solve.pid).children()
        solve.send_signal(stop)
        printed = solve.communicate(timeout=PATIENCE)[0]  # which waits for its children too
    assert (solve.returncode, "fed" in printed) == ((130, True) if stop == 2 else (-9, False))


@pytest.mark.parametrize(
    ("size", "count"),
    [("2GB", 2e9), ("2 gib", 2**31), ("2G", 2**31), ("512Mi", 2**29), (".5GB", 5e8), (3e8, 3e8)],
)
def test_a_size_is_read_as_slurm_and_kubernetes_read_it(size, count):
    assert bytes_in(size) == count


@pytest.mark.parametrize("keys", ["2", "much", "-1GB", "1GB workers=2"])
def test_a_limit_that_cannot_be_kept_is_refused(main, keys):
    words = f"solve uniform_9 p=2 budget.memory={keys}".split()
    assert "budget.memory" in main(*words, status=2).err


@pytest.mark.parametrize(
    ("given", "megabytes"),
    [
        ({"SLURM_MEM_PER_NODE": "700"}, 700),
        ({"SLURM_MEM_PER_CPU": "300", "SLURM_CPUS_PER_TASK": "1"}, 300),
        ({"SLURM_MEM_PER_CPU": "300", "SLURM_CPUS_ON_NODE": "2"}, 600),
    ],
)
def test_slurms_memory_and_cores_are_seen(monkeypatch, given, megabytes):
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    assert memory_limit() == megabytes * 2**20
    assert usable_cores() == 1 or "SLURM_CPUS_PER_TASK" not in given


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("4:memory:/job/step", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_cgroup_above_the_processs_own_is_seen(tmp_path, line, file):
    for name, text in (("proc/self/cgroup", line), (f"sys/fs/cgroup/{file}", "123456789")):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert memory_limit(tmp_path) == 123456789


def test_each_run_records_when_and_on_what_and_every_sweep_is_kept(main, private_ray):
    began = datetime.now(UTC)
    main("sweep", "instance=uniform_9", "p=2", "solver=lss", "seed=range(5)", "out=a")
    main("solve", "uniform_9", "p=3", "solver=alt", "out=a")
    runs = locant.load("a").runs.collect()
    assert runs["started"].is_between(began, datetime.now(UTC)).all()
    assert runs["cores"].unique().to_list() == [os.cpu_count()]
    assert all(f"numpy {np.__version__}" in own for own in runs["versions"])
    for solver, sweep in runs["solver", "sweep"].unique().rows():
        assert solver in Path(f"a/sweeps/{sweep}.yaml").read_text()
    assert "different machines" not in main("report", "a").err
    page = Path("a/report.html").read_text()
    for text in ("5 of 6 runs", "1 of 6 runs", platform.node(), runs["processor"][0]):
        assert text in page


@pytest.mark.parametrize(
    ("second", "budget", "caution"),
    [
        (
            "slow",
            "budget.seconds=1",
            "cannot be compared. one: processor fast; two: processor slow",
        ),
        ("fast", "budget.seconds=1", "though of one kind: one"),
        ("slow", "budget.iterations=1", None),
    ],
)
def test_a_report_warns_of_timed_runs_from_different_machines(main, second, budget, caution):
    (own,) = expand(read_request(["instance=uniform_9", "p=1", "solver=lss", budget])).run_sets
    solution = locant.solve("uniform_9", p=1, solver="lss")
    with (store := Store(Folder("a"))).writing():
        for seed, (host, processor) in enumerate([("one", "fast"), ("two", second)]):
            outcome = Outcome(seed, "ok", solution=solution, trace=[(0.1, 1.0)], node=host)
            outcome.machine, outcome.started, outcome.seconds = Machine(processor, 4, ""), 1.0, 1.0
            store.append(joined([Rows.of([(own, outcome)])]))
    told = main("report", "a").err
    assert caution in told if caution else "machines" not in told


def test_timed_runs_go_in_a_random_order_that_repeats():
    def order(solvers):
        keys = ["instance=uniform_9", "p=2", f"solver={solvers}", "seed=range(200)"]
        plan = expand(read_request([*keys, "budget.seconds=1"]))
        backlog = Backlog({one: [*one.seeds] for one in plan.run_sets})
        batches = iter(lambda: backlog.take(7, 100) if backlog else None, None)
        return [(one.spec.solver, seed) for own in batches for one, seeds in own for seed in seeds]

    runs = pl.DataFrame(order("lss,alt"), ["solver", "seed"], orient="row").with_row_index()
    assert order("alt,lss") == runs.drop("index").rows()
    assert runs.n_unique(["solver", "seed"]) == runs.height == 400
    assert abs(runs.filter(solver="lss")["index"].mean() - 200) < 25  # 4 standard deviations
    assert abs(runs.select(pl.corr("index", "seed")).item()) < 0.2
