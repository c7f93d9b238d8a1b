"""A head with no CPUs, nodes that come late, and other jobs: real Ray nodes on loopback."""

import json
import os
import secrets
import subprocess
import sys
import time

import pytest
from cases import PROGRAM

import locant
from locant.cluster.backlog import Backlog
from locant.cluster.connection import PRIVATE_ENVIRONMENT
from locant.plan.expand import expand
from locant.plan.request import read_request

# It answers each line, an expression, with that expression's value.
KEEPER = """
import json, sys, time
import ray
from ray.autoscaler.v2.sdk import get_cluster_status
from ray.cluster_utils import Cluster
cluster = Cluster(initialize_head=True, head_node_args={"num_cpus": 0, "include_dashboard": False})
ray.init(cluster.address, log_to_driver=False)
sleep = ray.remote(lambda seconds: time.sleep(seconds))
def asked():
    requests = get_cluster_status(cluster.address).resource_demands.cluster_constraint_demand
    return sum(b.bundle["CPU"] * b.count for own in requests for b in own.bundles_by_count)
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
    return subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, **PIPES)


def eventually(holds, seconds=60):
    ends = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < ends
        time.sleep(0.1)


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
        assert "now has 2 cores" in process.communicate(timeout=120)[1]
    assert process.returncode == 0
    assert cluster("asked()") == 0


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
        assert process.wait(120) == 0
    (worker,) = cluster("[n['NodeID'][:8] for n in ray.nodes() if n['Resources'].get('CPU')]")
    assert locant.load(tmp_path / "a").runs.collect()["node"].str.ends_with(worker).all()


@pytest.mark.parametrize("verb", [("solve", "uniform_300"), ("sweep", "instance=uniform_300")])
def test_time_in_the_queue_counts_against_the_budget(cluster, tmp_path, fake_solvers, verb):
    with_a_node(cluster)
    mark = tmp_path / "begun"
    keys = ("p=9", "solver=fans_out", f"solver.mark='{mark}'", "budget.seconds=3", "workers=2")
    with start(cluster, tmp_path, *verb, *keys, "out=a") as process:
        eventually(mark.exists)
        cluster("globals().update(others=[sleep.remote(9) for _ in range(2)])")
        assert process.wait(120) == 0
    cluster("ray.get(others)")
    # Without the other job's nine seconds. Only their start is sure to fall within the budget.
    assert 3 <= locant.load(tmp_path / "a").runs.collect()["seconds"].item() < 8


def test_max_cpus_limits_the_runs_at_once(cluster, tmp_path, fake_solvers):
    with_a_node(cluster)
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=alone", f"solver.folder='{tmp_path}'")
    with start(cluster, tmp_path, *keys, "seed=range(12)", "ray.max_cpus=1") as process:
        assert process.wait(120) == 0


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
