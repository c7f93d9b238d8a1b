"""A head with no CPUs, nodes that come late, and other jobs: real Ray nodes on loopback."""

import json
import os
import secrets
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from cases import PROGRAM
from waiting import PATIENCE, eventually, running

import locant
from locant.cluster.backlog import Backlog
from locant.cluster.connection import PRIVATE_ENVIRONMENT
from locant.plan.expand import expand
from locant.plan.request import read_request

# It answers each line, an expression, with that expression's value.
KEEPER = """
import json, sys, time
from pathlib import Path
import ray
from ray.experimental.internal_kv import _internal_kv_get
from ray.cluster_utils import Cluster
cluster = Cluster(initialize_head=True, head_node_args={"num_cpus": 0, "include_dashboard": False})
ray.init(cluster.address, log_to_driver=False)
@ray.remote
def take_a_core(folder, name):
    Path(folder, f"taken{name}").touch()
    while not Path(folder, "open").exists():
        time.sleep(0.05)
def asked():
    return len(json.loads(_internal_kv_get(b"autoscaler_resource_request") or "[]"))
for line in sys.stdin:
    print("answer", json.dumps(eval(line), default=str), flush=True)
ray.shutdown()
cluster.shutdown()
"""
ENVIRONMENT = PRIVATE_ENVIRONMENT | {
    "RAY_AUTH_MODE": "token",
    "RAY_AUTH_TOKEN": secrets.token_hex(32),
}
PIPES = {"stdout": subprocess.PIPE, "text": True}


@pytest.fixture(scope="module")
def cluster():
    command = [sys.executable, "-c", KEEPER]
    with subprocess.Popen(
        command, env=os.environ | ENVIRONMENT, stdin=subprocess.PIPE, **PIPES
    ) as keeper:

        def ask(expression):
            print(expression, file=keeper.stdin, flush=True)
            return json.loads(next(line for line in keeper.stdout if line.startswith("answer"))[7:])

        yield ask


def start(cluster, tmp_path, *keys):
    command = [PROGRAM, *keys, "-cd", "conf", f"ray.address={cluster('cluster.address')}"]
    environment = os.environ | ENVIRONMENT
    return running(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, **PIPES)


def with_a_node(cluster):
    if not cluster("ray.cluster_resources().get('CPU')"):
        cluster("cluster.add_node(num_cpus=2)")


def test_a_sweep_says_what_it_waits_for_asks_for_cores_and_gives_them_back(
    cluster, tmp_path, fake_solvers, command
):
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=plain", "seed=range(60)", "out=a")
    with start(cluster, tmp_path, *keys, "solver.pause=0.05", "ray.max_cpus=7") as process:
        assert "waiting for a node with CPUs" in process.stderr.readline()
        eventually(lambda: cluster("asked()") == 7)
        eventually(lambda: "has no cores yet" in command("status", "a").stdout)
        with_a_node(cluster)
        assert "now has 2 cores" in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 0
    assert cluster("asked()") == 0


@pytest.mark.slow
def test_the_request_of_a_killed_driver_lapses(cluster, tmp_path, fake_solvers):
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=plain", "seed=range(40)")
    with start(cluster, tmp_path, *keys, "solver.pause=50", "budget.seconds=50") as process:
        eventually(lambda: cluster("asked()") == 40)
        process.kill()
    eventually(lambda: cluster("asked()") == 0)


def test_a_leader_runs_on_a_node_with_cpus(cluster, tmp_path, fake_solvers):
    with_a_node(cluster)
    keys = ("sweep", "instance=uniform_300", "p=9", "solver=lss", "seed=range(4)", "workers=2")
    with start(cluster, tmp_path, *keys, "out=a") as process:
        assert process.wait(PATIENCE) == 0
    (worker,) = cluster("[n['NodeID'][:8] for n in ray.nodes() if n['Resources'].get('CPU')]")
    assert locant.load(tmp_path / "a").runs.collect()["node"].str.ends_with(worker).all()


@pytest.mark.parametrize("verb", [("solve", "uniform_300"), ("sweep", "instance=uniform_300")])
@pytest.mark.slow
def test_time_in_the_queue_counts_against_the_budget(cluster, tmp_path, fake_solvers, verb):
    with_a_node(cluster)
    keys = ("p=9", "solver=fans_out", f"solver.folder='{tmp_path}'", "budget.seconds=3")
    others = 1 if verb[0] == "sweep" else 2  # a sweep's leader has a core of its own
    with start(
        cluster, tmp_path, *verb, *keys, f"solver.others={others}", "workers=2", "out=a"
    ) as process:
        try:
            eventually((tmp_path / "begun").exists, process)
            cluster(f"globals().update(others=[take_a_core.remote('{tmp_path}', k) for k in 'ab'])")
            assert process.wait(PATIENCE) == 0  # though the other job still has the cores
        finally:
            (tmp_path / "open").touch()
    cluster("ray.get(others)")
    run = locant.load(tmp_path / "a").runs.collect()
    assert (run["stop_reason"].item(), run["seconds"].item() >= 3) == ("seconds", True)


def test_max_cpus_limits_the_runs_at_once(cluster, tmp_path, fake_solvers):
    with_a_node(cluster)
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=alone", f"solver.folder='{tmp_path}'")
    with start(cluster, tmp_path, *keys, "seed=range(12)", "ray.max_cpus=1") as process:
        assert process.wait(PATIENCE) == 0


@contextmanager
def autoscaling():
    """A head with no CPUs and Ray's fake node provider. It gives its process and its address."""
    with socket.socket() as free, tempfile.TemporaryDirectory(dir="/tmp") as folder:
        free.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{(port := free.getsockname()[1])}"
        free.close()
        provider = {"type": "fake_multinode", "gcs_address": address, "use_node_id_as_ip": True}
        provider |= {"disable_node_updaters": True, "disable_launch_config_check": True}
        resources = {"CPU": 1, "object_store_memory": 100_000_000}
        kinds = {"ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0}}
        kinds["worker"] = {"resources": resources, "node_config": {}, "max_workers": 3}
        config = {"cluster_name": "fake", "provider": provider, "available_node_types": kinds}
        config |= {"head_node_type": "ray.head.default", "max_workers": 3, "upscaling_speed": 9}
        config |= {"idle_timeout_minutes": 0.03, "auth": {}, "docker": {}, "file_mounts": {}}
        lists = ("setup", "head_setup", "worker_setup", "head_start_ray", "worker_start_ray")
        config |= {f"{name}_commands": [] for name in (*lists, "initialization")}
        Path(folder, "c.json").write_text(json.dumps(config | {"cluster_synced_files": []}))
        flags = ["--head", "--block", f"--port={port}", "--num-cpus=0", "--include-dashboard=false"]
        flags += [f"--temp-dir={folder}", f"--autoscaling-config={folder}/c.json"]
        fake = {"RAY_FAKE_CLUSTER": "1", "AUTOSCALER_UPDATE_INTERVAL_S": "1"}
        command = [Path(PROGRAM).with_name("ray"), "start", *flags]
        with psutil.Popen(command, env=os.environ | ENVIRONMENT | fake, **PIPES) as head:
            try:
                next(line for line in head.stdout if "block forever" in line)
                yield head, address
            finally:
                for member in (*head.children(recursive=True), head):
                    with suppress(psutil.Error):
                        member.kill()


@pytest.mark.slow
def test_an_autoscaler_grows_a_sweep_from_no_workers_and_shrinks_again(tmp_path, fake_solvers):
    keys = (
        "sweep",
        "instance=uniform_30",
        "p=3",
        "solver=held",
        f"solver.folder='{tmp_path}'",
        "-cd",
        "conf",
    )
    keys += ("seed=range(2000)", "ray.max_cpus=2", "out=a")
    counts, addresses = [], set()

    def workers():
        raylets = 0
        for member in head.children(recursive=True):
            with suppress(psutil.Error):
                raylets += member.name() == "raylet" and member.status() != psutil.STATUS_ZOMBIE
                links = member.net_connections("inet")
                addresses.update(end.ip for one in links for end in (one.laddr, one.raddr) if end)
        counts.append(raylets - 1)
        return counts[-1]

    with autoscaling() as (head, address):
        assert workers() == 0
        command = [PROGRAM, *keys, f"ray.address={address}"]
        with running(command, cwd=tmp_path, env=os.environ | ENVIRONMENT) as sweep:
            try:
                eventually(lambda: workers() == 2, sweep)
                (tmp_path / "open").touch()
                eventually(lambda: workers() >= 0 and sweep.poll() is not None)
            finally:
                sweep.kill()
        assert (sweep.returncode, max(counts)) == (0, 2)
        eventually(lambda: workers() == 0)
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def test_batches_follow_the_pace_span_small_instances_and_cover_every_run_once():
    keys = ["instance=uniform_30,uniform_40,uniform_3000", "p=2,3", "solver=lss", "seed=range(20)"]
    run_sets = expand(read_request(keys)).run_sets
    backlog = Backlog({one: [*one.seeds] for one in run_sets})
    batches = [backlog.take(9.0, 1000)]
    backlog.ended(batches[0][0][0], 1, 0.125)
    assert backlog.seconds() == 119 * 0.125
    while backlog:
        batches.append(backlog.take(9.0, 1000))
    assert [sum(len(seeds) for _, seeds in batch) for batch in batches] == [1, 39, 72, 8]
    ids = [one.spec.run_id(seed) for batch in batches for one, seeds in batch for seed in seeds]
    assert len({*ids}) == 120
