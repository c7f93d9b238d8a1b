"""A real Ray of several nodes on loopback, which the installed command joins."""

import os
import secrets
import socket
import subprocess
import sys

import polars as pl
import pytest
from cases import PROGRAM
from waiting import PATIENCE, eventually

import locant
from locant.cluster.connection import PRIVATE_ENVIRONMENT

# The cluster lives in a process of its own, so that it has the private environment from the start.
KEEPER = """
import sys
from ray.cluster_utils import Cluster
cluster = Cluster(initialize_head=True, head_node_args={"num_cpus": 1, "include_dashboard": False})
nodes = [cluster.add_node(num_cpus=1)]
print(cluster.address, flush=True)
for line in sys.stdin:
    if line == "add\\n":
        nodes.append(cluster.add_node(num_cpus=1))
    else:
        cluster.remove_node(nodes.pop(0), allow_graceful=False)
    print("done", flush=True)
cluster.shutdown()
"""
ENVIRONMENT = PRIVATE_ENVIRONMENT | {
    "RAY_AUTH_MODE": "token",
    "RAY_AUTH_TOKEN": secrets.token_hex(32),
}


@pytest.fixture(scope="module")
def cluster():
    quick = {"RAY_health_check_period_ms": "1000", "RAY_health_check_initial_delay_ms": "0"}
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", KEEPER], env=os.environ | ENVIRONMENT | quick, **options
    ) as keeper:

        def answer(ending):
            return next(line.strip() for line in keeper.stdout if ending(line))

        def tell(order):
            print(order, file=keeper.stdin, flush=True)
            answer(lambda line: line == "done\n")

        tell.address = answer(lambda line: line.startswith("127.0.0.1:"))
        yield tell


def test_each_kind_of_fan_out_works_on_every_node(cluster, command, tmp_path):
    keys = ("instance=uniform_3000", "p=100", "solver=lss,mra,ga_ghfp,dec", "workers=2", "out=a")
    sizes = (
        "solver.starts=24",
        "solver.t=12",
        "solver.islands=4",
        "solver.generations=6",
        "solver.population=3",
    )
    for seed in range(5):  # Ray may put all of one run's quick tasks on one node
        own = (f"seed={seed}", f"ray.address={cluster.address}")
        command("sweep", *keys, *sizes, *own, **ENVIRONMENT)
        runs = locant.load(tmp_path / "a").runs.collect()
        spread = {
            solver for solver, nodes in runs["solver", "task_nodes"].rows() if len(nodes) == 2
        }
        if len(spread) == 4:
            break
    assert spread == {"lss", "mra", "ga_ghfp", "dec"}


@pytest.mark.slow
def test_nodes_that_come_and_go_change_no_result(cluster, command, tmp_path, fake_solvers):
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=held", "seed=range(4000)", "-cd", "conf")
    keys += (f"solver.folder='{tmp_path}'", f"ray.address={cluster.address}")
    process = subprocess.Popen(
        [PROGRAM, *keys, "out=a"], cwd=tmp_path, env=os.environ | ENVIRONMENT
    )

    def nodes():
        parts = (tmp_path / "a" / "runs").glob("*.parquet")
        return {node for part in parts for node in pl.read_parquet(part)["node"]}

    eventually(lambda: len(nodes()) >= 2, process)
    cluster("add")
    eventually(lambda: len(nodes()) >= 3, process)
    cluster("kill")
    (tmp_path / "open").touch()
    assert process.wait(PATIENCE) == 0
    command(*keys, "out=b", **ENVIRONMENT)
    disturbed, calm = (locant.load(tmp_path / out).runs.sort("seed").collect() for out in "ab")
    assert disturbed.select("seed", "status", "objective").equals(
        calm.select("seed", "status", "objective")
    )


def test_the_cluster_that_ray_job_submit_names_is_joined(cluster, command, tmp_path):
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=lss")
    named = ENVIRONMENT | {"RAY_ADDRESS": cluster.address}
    lister = f"import ray; ray.init('{cluster.address}')"
    lister += "; print(*(node['NodeID'][:8] for node in ray.nodes()))"
    nodes = subprocess.check_output([sys.executable, "-c", lister], env=os.environ | named).decode()
    for out, own in (("joined", ()), ("alone", ("ray.address=local",))):
        command(*keys, *own, f"out={out}", **named)
        (node,) = locant.load(tmp_path / out).runs.collect()["node"]
        assert (node.partition("/")[2] in nodes.split()) == (out == "joined")
    assert "RAY_ADDRESS=x cannot be joined" in command(*keys, status=2, RAY_ADDRESS="x").stderr


def test_a_wrong_token_or_address_gets_a_plain_message(cluster, command):
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=lss")
    wrong = ENVIRONMENT | {"RAY_AUTH_TOKEN": "0" * 64}
    assert (
        "token is wrong"
        in command(*keys, f"ray.address={cluster.address}", status=2, **wrong).stderr
    )
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"ray.address=127.0.0.1:{closed.getsockname()[1]}"
        assert "Connection refused" in command(*keys, address, status=2, **ENVIRONMENT).stderr


def test_a_node_with_another_version_is_named(cluster, tmp_path):
    program = "import locant.version; locant.version.VERSION = '99'; import locant.__main__"
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=lss", f"ray.address={cluster.address}")
    done = subprocess.run(
        [sys.executable, "-c", program, *keys],
        cwd=tmp_path,
        env=os.environ | ENVIRONMENT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "install the same version on every node" in done.stderr
