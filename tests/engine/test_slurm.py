"""The scripts of examples/slurm, submitted to a real Slurm of two nodes."""

import json
import os
import shutil
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from slurm import slurm

import locant
from locant.store.schema import TABLES

pytestmark = pytest.mark.slow

SCRIPTS = Path(__file__).parents[2] / "examples" / "slurm"
MEGABYTE = 2**20
# The columns that say when, where and how fast a run was done.
UNREPEATABLE = (
    *("seconds", "cpu_seconds", "seconds_to_best", "node", "task_nodes"),
    *("sweep", "started", "peak_memory", "budget_memory", "cores"),
)
SOLVERS = '''
import json, os, socket, time
from pathlib import Path

import fakes


def tells(instance, context, folder=""):
    """Notes what it has been given, and then waits until the folder has a file `open`."""
    tell(folder, f"{os.environ['SLURM_JOB_ID']}.{socket.gethostname()}")
    wait(folder)
    return fakes.plain(instance, context)


def stalls(instance, context, folder=""):
    """Lists the seeds that each task of an array begins. Task 3 waits for `open` at its fifth."""
    if task := os.environ.get("SLURM_ARRAY_TASK_ID"):
        name = f"{os.environ['SLURM_ARRAY_JOB_ID']}_{task}"
        with Path(folder, f"{name}.seeds").open("a+") as seeds:
            print(context.seed.entropy, file=seeds)
            seeds.seek(0)
            count = len(seeds.readlines())
        if task == "3" and count == 5:
            tell(folder, f"{name}.stalled")
            wait(folder)
    print("seed", context.seed.entropy)
    context.record(draw=context.rng.random())
    return fakes.plain(instance, context)


def tell(folder, name):
    import ray

    told = {
        "nodes": {node["NodeManagerHostname"]: node["Resources"] for node in ray.nodes()},
        "address": ray.get_runtime_context().gcs_address,
        "niceness": os.nice(0),
        "environment": dict(os.environ),
    }
    (draft := Path(folder, f"{name}.{os.getpid()}")).write_text(json.dumps(told))
    draft.replace(Path(folder, name))


def wait(folder):
    while not Path(folder, "open").exists():
        time.sleep(0.05)
'''


@pytest.fixture
def cluster(fake_solvers):
    with slurm(nodes=2, cpus=4, megabytes=8000) as made:
        conf = shutil.copytree(fake_solvers, made.shared / "conf")
        (conf / "in_jobs.py").write_text(SOLVERS)
        for name in ("tells", "stalls"):
            settings = f"_target_: in_jobs.{name}\nfolder: {made.shared}\n"
            (conf / "solver" / f"{name}.yaml").write_text(settings)
        yield made


def told(cluster, job, ending):
    """Waits for what a solver tells of its surroundings in a job."""
    path = cluster.shared / f"{job}.{ending}"
    cluster.eventually(path.exists, job)
    return json.loads(path.read_text())


def assert_given(node, cpus, megabytes):
    assert node["CPU"] == cpus
    assert 0.5 < (node["memory"] + node["object_store_memory"]) / (megabytes * MEGABYTE) <= 1


def rows(out, table):
    """A table's repeatable columns, by run."""
    found = locant.load(out).query(f"SELECT * FROM {table}")
    return found.drop(UNREPEATABLE, strict=False).sort("run_id", maintain_order=True)


def test_an_array_with_a_cancelled_task_gives_the_rows_of_one_sweep(cluster):
    keys = ("-cd", "conf", "instance=uniform_30", "p=3", "solver=stalls,lss", "seed=range(160)")
    keys += ("budget.iterations=3",)
    task = ("--cpus-per-task=1", "--mem=3000", SCRIPTS / "array.sbatch", *keys, "out=shards")
    array = cluster.submit(*task)
    stalled, out = f"{array}_3", cluster.shared / "shards"

    def begun(job):
        return {*map(int, (cluster.shared / f"{job}.seeds").read_text().split())}

    def stored():
        runs = locant.load(out).runs.filter(solver="stalls", status="ok").collect()
        return set(runs["seed"])

    (node,) = told(cluster, stalled, "stalled")["nodes"].values()
    assert_given(node, cpus=1, megabytes=3000)
    cluster.eventually(lambda: begun(stalled) & stored(), stalled)
    cluster.run("scancel", stalled)
    assert cluster.wait(stalled) == ("CANCELLED", "130:0"), cluster.output(stalled)
    assert "locant: interrupted" in cluster.output(stalled)
    for job in (f"{array}_{index}" for index in range(8) if index != 3):
        assert cluster.wait(job) == ("COMPLETED", "0:0"), cluster.output(job)
    missing = set(range(160)) - stored()
    assert missing
    assert begun(stalled) - missing
    assert set(rows(out, "runs")["status"]) == {"ok"}  # though Ray's workers got SIGTERM too

    (cluster.shared / "open").touch()
    again = cluster.submit("--array=3", *task) + "_3"
    assert cluster.wait(again) == ("COMPLETED", "0:0"), cluster.output(again)
    assert begun(again) == missing

    cluster.run("locant", "merge", "shards", "out=merged")
    cluster.run("locant", "sweep", *keys, "out=local")
    merged, local = cluster.shared / "merged", cluster.shared / "local"
    for table in TABLES:
        assert_frame_equal(rows(merged, table), rows(local, table), check_exact=True)
    # From the parts themselves, since `load` would hide a run that is there twice.
    ids = pl.read_parquet(merged / "runs" / "*.parquet")["run_id"]
    assert len(ids) == ids.n_unique() == 320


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
