"""Ray on hosts that share no disk and no cache, and whose cables can be pulled."""

import json
import secrets
import shutil
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hosts import hosts
from waiting import eventually

import locant

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[2] / "examples"
ADDRESS = "10.77.0.1:6379"
# The hosts share their processes, and a driver that sees the head's takes that node for its own.
BESIDE_ITS_OWN_NODE = ("unshare", "--pid", "--fork", "--mount-proc", "sh", "-c")
BESIDE_ITS_OWN_NODE += (f'ray start --address={ADDRESS} --num-cpus=0 >/dev/null 2>&1 && "$@"', "-")
SOLVERS = '''
import subprocess, time
from pathlib import Path
import locant

HERE = Path(__file__).parent
COMMAND = f"{HERE}/bin/first.sh 0"

def reads(instance, context, program: str = ""):
    assert len(context.input.read_text().splitlines()) == instance.n
    return locant.Toolkit(instance).allocate([int(subprocess.check_output([program, "4"]))])

reads.input, reads.files = "file", ["bin/first.sh"]

def paced(instance, context, gate: str = ""):
    """It sleeps, so that a node's pace says how well it is fed, and not how fast it is."""
    from rules import first_sites
    time.sleep(0.0 if Path(gate).exists() else 0.25)
    return locant.Toolkit(instance).allocate(first_sites(instance.p, context.seed.entropy))

def fanned(instance, context, gate: str = "", items: int = 12):
    def site(shared, item, own):
        time.sleep(0.0 if Path(gate).exists() else 0.2)
        Path(f"{gate}.begun").touch()
        return item + int(subprocess.check_output(COMMAND, shell=True))
    sites = [*context.map(site, iter(range(items)))]
    assert sites == [*range(items)]
    assert subprocess.check_output([HERE / "bin" / "first.sh", "7"]) == b"7\\n"
    return locant.Toolkit(instance).allocate(sites[: instance.p])

fanned.files = ["bin/first.sh"]
'''


@contextmanager
def cluster(**environments):
    """Host 1 is the head, with no cores, and alone has the user's files. `two` and `three` are
    what the workers' environments gain."""
    with hosts(3) as own:
        own.environment |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        start_head(own)
        for host, name in ((2, "two"), (3, "three")):
            join(own, host, environments.get(name, {}))
        write_users_files(own.disk(1))
        yield own


def node(cores):
    return f"--num-cpus={cores}", "--object-store-memory=200000000", "--disable-usage-stats"


def start_head(own):
    """Ray never gives a node up, so whatever is done about a silent one is locant's work."""
    words = ("ray", "start", "--head", "--port=6379", "--include-dashboard=false", *node(0))
    own.run(1, *words, env={"RAY_health_check_failure_threshold": "10000"})


def join(own, host, environment):
    fresh = {"LOCANT_CACHE": "/tmp/kept", "RAY_worker_niceness": "0"}
    fresh |= {"RAY_gcs_rpc_server_reconnect_timeout_s": "10000"}
    own.run(host, "ray", "start", f"--address={ADDRESS}", *node(1), env=fresh | environment)


def write_users_files(disk):
    for folder in ("conf/solver", "conf/bin"):
        (disk / folder).mkdir(parents=True)
    (disk / "conf/own.py").write_text(SOLVERS)
    (disk / "conf/rules.py").write_text(
        "def first_sites(p, k): return [k % 30, *range(30, 29 + p)]"
    )
    (disk / "conf/bin/first.sh").write_text('#!/bin/sh\necho "$1"\n')
    (disk / "conf/bin/first.sh").chmod(0o755)
    for name in ("paced", "fanned", "reads"):
        (disk / f"conf/solver/{name}.yaml").write_text(f"_target_: own.{name}\n")
    shutil.copytree(EXAMPLES / "outside_program", disk / "outside")
    for seed, name in enumerate("abc"):
        np.savetxt(disk / f"{name}.txt", np.random.default_rng(seed).random((60, 2)))
    roads = "".join(f"n{k},n{(k + 1) % 40},{1 + k % 3}\n" for k in range(40))
    (disk / "roads.csv").write_text(f"u,v,length_km\n{roads}")
    (disk / "stops.csv").write_text("node\n" + "".join(f"n{k}\n" for k in range(0, 40, 2)))


def runs_in(out):
    host = pl.col("node").str.split("/").list.first().alias("host")
    try:
        return locant.load(out).runs.with_columns(host).collect()
    except locant.InputError:
        return pl.DataFrame(schema={"host": pl.String, "started": pl.Datetime("us", "UTC")})


def count(out, host, start=0.0, end=np.inf):
    started = pl.col("started").dt.epoch("us") / 1e6
    return runs_in(out).filter(started.is_between(start, end), host=host).height


def paced(own, seeds):
    keys = ("instance=a.txt", "p=3", "solver=paced", f"solver.gate='{own.shared}/open'")
    return "locant", "sweep", *keys, f"seed=range({seeds})", "-cd", "conf", "out=a"


def assert_each_is_stored_once(out, runs):
    for table in ("runs", "solutions", "conditions"):
        ids = pl.read_parquet(out / table / "*.parquet")["run_id"]
        assert len(ids) == ids.n_unique() == runs
    assert (runs_in(out)["status"] == "ok").all()


def remarks_of(process):
    """But for its progress."""
    lines = process.communicate()[1].splitlines()
    return [line.removeprefix("locant: ") for line in lines if " runs, on " not in line]


def has_compiled(disk):
    """Only a process that compiles takes a turn."""
    assert any(disk.glob("kept/kernels/*/*.bin"))
    return any(disk.glob("kept/kernels/**/*.lock"))


def test_an_unplugged_host_holds_up_no_other_and_doubles_no_run(record_property):
    with cluster() as own:
        out = own.disk(1) / "a"
        sweep = own.start(1, *paced(own, 3000), env={"RAY_ADDRESS": ADDRESS})
        eventually(lambda: min(count(out, "host2"), count(out, "host3")) > 5, sweep)
        began = time.time()
        eventually(lambda: count(out, "host2", began) > 30, sweep)
        own.unplug(3)
        pulled = time.time()
        eventually(lambda: "silent" in sweep.output(), sweep)
        told = time.time()
        eventually(lambda: count(out, "host2", told) > 10, sweep)
        own.plug(3)
        plugged = time.time()
        eventually(lambda: count(out, "host3", plugged) > 3, sweep)
        (own.shared / "open").touch()
        assert sweep.wait() == 0, sweep.output()

        before = count(out, "host2", began, pulled) / (pulled - began)
        meanwhile = count(out, "host2", pulled, plugged) / (plugged - pulled)
        record_property("pace", f"{before:.2f} and {meanwhile:.2f}; told in {told - pulled:.0f} s")
        assert meanwhile >= 2 / 3 * before
        assert_each_is_stored_once(out, 3000)
        assert remarks_of(sweep) == [
            "the node host3 (10.77.0.3) has been silent for 20 s; its runs go to other nodes",
            "the node host3 (10.77.0.3) answers again, and gets runs again",
        ]
        assert "has been silent" in own.run(1, "locant", "logs", "a").stdout
        assert not has_compiled(own.disk(2))
        assert not has_compiled(own.disk(3))
        assert not any(own.disk(2).glob("ray/**/locant-*"))


def test_files_and_roads_travel_with_a_sweep_a_fanned_out_run_and_a_tuning():
    with cluster() as own:

        def runs_of(out, *words):
            own.run(1, "locant", *words, f"ray.address={ADDRESS}", f"out={out}")
            runs = runs_in(own.disk(1) / out)
            assert runs["error"].drop_nulls().to_list() == []
            return runs

        keys = ("instance=a.txt", "p=3", "solver=outside", "budget.seconds=0.2", "seed=range(6)")
        assert {*runs_of("a", "sweep", *keys, "-cd", "outside")["host"]} == {"host2", "host3"}
        assert "on different machines" in own.run(1, "locant", "report", "a").stderr
        assert "host3" in (own.disk(1) / "a/report.html").read_text()
        keys = ("instance=/tmp/a.txt", "p=1", "solver=reads", "-cd", "conf")
        keys += (f"solver.program={(program := '/tmp/conf/bin/first.sh')}",)
        runs = runs_of("f", "sweep", *keys)
        assert runs["instance", "solver_program"].rows() == [("/tmp/a.txt", program)]
        assert ", 0 to do" in own.run(1, "locant", "sweep", *keys, "out=f", "--dry-run").stdout
        keys = ("instance=stops.csv", "network=roads.csv", "p=2,3", "solver=lss")
        assert runs_of("b", "sweep", *keys).height == 2

        keys = ("p=3", "solver=fanned", f"solver.gate='{own.shared}/open'", "workers=2")
        for out, *verb in (("c", "solve", "a.txt"), ("d", "sweep", "instance=a.txt")):
            assert len(runs_of(out, *verb, *keys, "-cd", "conf")["task_nodes"][0]) == 2

        keys = ("instance=a.txt,b.txt,c.txt", "p=3", "solver=fanned", "solver.items=choice(3,4)")
        keys += (f"solver.gate='{own.shared}'", "tune.trials=2", "workers=1")
        assert {*runs_of("e", "tune", *keys, "-cd", "conf")["host"]} <= {"host2", "host3"}


def test_a_fanned_out_run_goes_on_without_an_unplugged_host():
    with cluster() as own:
        keys = ("p=3", "solver=fanned", f"solver.gate='{own.shared}/open'", "solver.items=60")
        keys += ("workers=2", f"ray.address={ADDRESS}", "-cd", "conf", "out=a")
        solve = own.start(1, "locant", "solve", "a.txt", *keys)
        eventually((own.shared / "open.begun").exists, solve)
        own.unplug(3)
        assert solve.wait() == 0, solve.output()
        assert_each_is_stored_once(own.disk(1) / "a", 1)


def test_one_node_of_another_processor_compiles_for_all_and_another_version_is_left_out():
    other = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    with cluster(two=other, three=other) as own:
        keys = ("instance=a.txt", "p=3", "solver=alt", "seed=range(8)", "budget.seconds=0.2")
        own.run(1, "locant", "sweep", *keys, f"ray.address={ADDRESS}", "out=b")
        assert sorted(has_compiled(own.disk(host)) for host in (2, 3)) == [False, True]

        (old := own.disk(3) / "old").mkdir()
        (old / "sitecustomize.py").write_text("import numpy; numpy.__version__ = '2.0.9'")
        sweep = own.start(1, *paced(own, 400), f"ray.address={ADDRESS}")
        eventually(lambda: count(own.disk(1) / "a", "host2"), sweep)
        before = {*runs_in(own.disk(1) / "b")["node"]}
        join(own, 3, {"PYTHONPATH": "/tmp/old"})
        eventually(lambda: "left out" in sweep.output(), sweep)
        (own.shared / "open").touch()
        assert sweep.wait() == 0
        assert "host3 (10.77.0.3) is left out, since it has numpy 2.0.9" in sweep.output()
        assert {*runs_in(own.disk(1) / "a")["node"]} <= before

        refused = own.run(1, *paced(own, 401), f"ray.address={ADDRESS}", check=False)
        assert (refused.returncode, runs_in(own.disk(1) / "a").height) == (2, 400)
        assert refused.stderr.splitlines()[-1].startswith(
            f"locant: the node host3 (10.77.0.3) has numpy 2.0.9, and this machine has numpy "
            f"{np.__version__}"
        )


@pytest.mark.parametrize("loss", ["unplugged", "killed"])
def test_a_lost_head_ends_the_sweep_in_a_line_and_the_same_command_resumes(loss):
    """The driver is on a worker's host if the head is unplugged, and beside it if it is killed."""
    with cluster() as own:
        host = 2 if loss == "unplugged" else 1
        out, command = own.disk(host) / "a", (*paced(own, 2000), f"ray.address={ADDRESS}")
        if host == 2:
            write_users_files(own.disk(2))
            command = (*BESIDE_ITS_OWN_NODE, *command)
        sweep = own.start(host, *command)
        eventually(lambda: count(out, "host3") > 3, sweep)
        own.unplug(1) if loss == "unplugged" else own.run(1, "pkill", "-KILL", "gcs_server")
        assert sweep.wait() == 2, sweep.output()
        (line,) = remarks_of(sweep)
        assert line.startswith("the cluster's head has been silent")
        stored = runs_in(out)
        assert all(json.loads(one.read_text())["ended"] for one in out.glob(".writers/*"))

        own.plug(1)
        own.run(1, "ray", "stop", "--force")  # the hosts share their process ids, so on all
        start_head(own)
        join(own, 2, {})
        (own.shared / "open").touch()
        assert f"{stored.height} of 2000 runs are stored already" in own.run(host, *command).stderr
        assert_each_is_stored_once(out, 2000)
