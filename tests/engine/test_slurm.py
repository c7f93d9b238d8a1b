"""The scripts of examples/slurm, submitted to a real Slurm of two nodes."""

import json
import os
import shutil
from pathlib import Path

import pytest
from slurm import slurm

import locant

pytestmark = pytest.mark.slow

SCRIPTS = Path(__file__).parents[2] / "examples" / "slurm"
MEGABYTE = 2**20
SOLVERS = '''
import json, os, socket, time
from pathlib import Path

import fakes


def tells(instance, context, folder=""):
    """Notes what it has been given, and then waits until the folder has a file `open`."""
    import ray

    told = {
        "nodes": {node["NodeManagerHostname"]: node["Resources"] for node in ray.nodes()},
        "address": ray.get_runtime_context().gcs_address,
        "niceness": os.nice(0),
        "environment": dict(os.environ),
    }
    path = Path(folder, f"{os.environ['SLURM_JOB_ID']}.{socket.gethostname()}")
    Path(f"{path}.{os.getpid()}").write_text(json.dumps(told))
    os.replace(f"{path}.{os.getpid()}", path)
    while not Path(folder, "open").exists():
        time.sleep(0.05)
    return fakes.plain(instance, context)
'''


@pytest.fixture
def cluster(fake_solvers):
    with slurm(nodes=2, cpus=4, megabytes=8000) as made:
        conf = shutil.copytree(fake_solvers, made.shared / "conf")
        (conf / "in_jobs.py").write_text(SOLVERS)
        for name in ("tells",):
            settings = f"_target_: in_jobs.{name}\nfolder: {made.shared}\n"
            (conf / "solver" / f"{name}.yaml").write_text(settings)
        yield made


def told(cluster, job, host):
    """What the solver `tells` has seen in a job, once a run has begun on the host."""
    path = cluster.shared / f"{job}.{host}"
    cluster.eventually(path.exists, job)
    return json.loads(path.read_text())


def assert_given(node, cpus, megabytes):
    assert node["CPU"] == cpus
    assert 0.7 < (node["memory"] + node["object_store_memory"]) / (megabytes * MEGABYTE) <= 1


def test_each_job_has_a_ray_of_its_own_with_what_slurm_gave(cluster):
    sweep = (SCRIPTS / "ray.sbatch", "-cd", "conf", "instance=uniform_30", "p=3")
    keys = ("solver=tells", "seed=range(60)", "out=wide")
    proxy = "--export=ALL,http_proxy=http://localhost:9"  # as closed, but not the script's spelling
    wide = cluster.submit("--cpus-per-task=3", "--mem=3000", proxy, *sweep, *keys)
    # Its head shares a host with the other's, and its sweep fails.
    alone = ("--nodes=1", "--nodelist=host1", "--cpus-per-task=1", "--mem-per-cpu=1500")
    keys = ("solver=tells,raises_on_odd_seeds", "seed=1", "out=narrow")
    narrow = cluster.submit(*alone, *sweep, *keys)

    first, second = (told(cluster, wide, host) for host in ("host1", "host2"))
    other = told(cluster, narrow, "host1")
    (cluster.shared / "open").touch()
    for seen in (first, second):
        assert seen["nodes"].keys() == {"host1", "host2"}
        for node in seen["nodes"].values():
            assert_given(node, cpus=3, megabytes=3000)
        assert seen["environment"]["SLURM_CPUS_ON_NODE"] == "3"  # of the step, which srun sets
        assert seen["environment"]["RAY_AUTH_MODE"] == "token"
        assert seen["niceness"] == os.nice(0)
    assert first["environment"]["http_proxy"] == "http://127.0.0.1:9"
    assert other["nodes"].keys() == {"host1"}
    assert_given(other["nodes"]["host1"], cpus=1, megabytes=1500)
    assert other["address"] != first["address"]
    assert other["environment"]["RAY_AUTH_TOKEN"] != first["environment"]["RAY_AUTH_TOKEN"]

    assert cluster.wait(wide) == ("COMPLETED", "0:0"), cluster.output(wide)
    assert cluster.wait(narrow) == ("FAILED", "1:0"), cluster.output(narrow)
    assert "Traceback" not in cluster.output(wide)
    runs = locant.load(cluster.shared / "wide").runs.collect()
    assert sorted(runs["seed", "status"].rows()) == [(seed, "ok") for seed in range(60)]
    assert runs["node"].n_unique() == 2
    runs = locant.load(cluster.shared / "narrow").runs.collect()
    assert sorted(runs["status"]) == ["failed", "ok"]
