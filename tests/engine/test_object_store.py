"""Results in S3, against a server on loopback."""

import itertools
import json
import signal
import subprocess
from contextlib import suppress

import pytest
from cases import PROGRAM
from object_stores import PausingFolder
from pyarrow import dataset, fs
from waiting import PATIENCE, eventually, running
from writing import fast_writer, id_of, rows_of

import locant
from locant.store import leases
from locant.store.arrow_tables import texts_of
from locant.store.opening import folder_at
from locant.store.writer import Store


@pytest.fixture
def uri(s3):
    return s3.uri


def test_runs_are_copied_removed_and_brought_back(main, uri):
    for seed in (0, 1):
        main("solve", "uniform_9", "p=2", "solver=lss", f"seed={seed}", "out=here")
    main("copy", "here", uri)
    assert "secret" not in main("rm", uri, "seed=0", "--yes").out
    main("rm", uri, "seed=1", "--yes")
    main("rm", uri, "--undo")
    assert locant.load(uri).runs.collect()["seed"].to_list() == [1]
    assert "Deleted 1 run" in main("rm", uri, "--purge", "--yes").out
    assert not folder_at(uri).exists(".removed/1/format.json")
    main("copy", uri, "back")
    assert "locant solve uniform_9" in main("show", "back", "").out


def test_runs_are_stored_resumed_and_queried(command, uri):
    keys = ("solve", "uniform_40", "p=3", "solver=lss", f"out={uri}")
    for seed in (0, 1, 1):
        printed = command(*keys, f"seed={seed}")
    assert "stored already" in printed.stderr
    assert "secret" not in printed.stdout + folder_at(uri).read("config.yaml").decode()
    sql = "SELECT seed FROM runs JOIN solutions USING (run_id) ORDER BY seed"
    assert json.loads(command("query", uri, sql, "--format", "json").stdout) == [
        {"seed": 0},
        {"seed": 1},
    ]
    with folder_at(uri).locked():
        assert "another locant is writing" in command(*keys, status=2).stderr
    assert (
        "cannot be used"
        in command(*keys[:-1], f"out={uri.replace('@study', '@none')}", status=2).stderr
    )


def plain_seeds(uri):
    filesystem, path = fs.FileSystem.from_uri(uri)
    return sorted(
        dataset.dataset(f"{path}/runs", filesystem=filesystem).to_table()["seed"].to_pylist()
    )


def seeds(uri):
    return sorted(locant.load(uri).query("SELECT seed FROM runs")["seed"])


@pytest.mark.slow
def test_sixty_reads_beside_a_fast_writer_never_fail(uri):
    counts, turns = set(), itertools.count()

    def has_read_enough():
        found = (plain_seeds if (turn := next(turns)) % 2 else seeds)(uri)
        assert found == [*range(len(found))]
        counts.add(len(found))
        return turn >= 60 and len(counts) > 10

    with fast_writer(uri) as writer:
        eventually(has_read_enough, writer)


@pytest.mark.slow
def test_a_paused_writer_that_wakes_up_harms_nothing(
    uri, main, fake_solvers, monkeypatch, private_ray, tmp_path
):
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=held", f"solver.folder='{tmp_path}'")
    keys += ("seed=range(200)", "ray.cpus=1", "-cd", str(fake_solvers), f"out={uri}")
    with running([PROGRAM, *keys], stderr=subprocess.PIPE, text=True) as paused:
        eventually(lambda: folder_at(uri).exists("planned.parquet") and seeds(uri), paused)
        paused.send_signal(signal.SIGSTOP)
        (tmp_path / "open").touch()
        try:
            assert "another locant is writing" in main(*keys, status=2).err
            monkeypatch.setattr(leases, "LEASE_SECONDS", 0)
            assert "dead or paused" in main("status", uri).out
            main(*keys)
            before = locant.load(uri).runs.sort("seed").collect()
        finally:
            paused.send_signal(signal.SIGCONT)
        assert "took s3://study/a over" in paused.communicate(timeout=PATIENCE)[1]
    assert paused.returncode == 2
    assert locant.load(uri).runs.sort("seed").collect().equals(before)
    assert plain_seeds(uri) == [*range(200)]


@pytest.mark.parametrize("late", range(6))
def test_a_request_that_was_under_way_at_the_pause_harms_nothing(uri, monkeypatch, late):
    """Another writer does all its work between this one's look at the lease and its write."""
    monkeypatch.setattr(leases, "LEASE_SECONDS", 0)

    def successor():
        with (store := Store(folder_at(uri))).writing():
            lacking = store.lacks(texts_of(map(id_of, range(4))), texts_of([]))
            store.clear(texts_of([]))
            store.append(rows_of([seed for seed in range(4) if lacking[seed]]))

    with suppress(locant.InputError), (store := Store(PausingFolder(uri))).writing():
        store.folder.pause_at(late, successor)
        store.append(rows_of([0]))
        store.append(rows_of([1]))
    assert seeds(uri) == plain_seeds(uri) == [0, 1, 2, 3]
    with Store(folder_at(uri)).writing():
        assert locant.load(uri).solutions.collect().height == 4
    assert plain_seeds(uri) == [0, 1, 2, 3]
