"""The store's guards, each by itself: checksums, leases, and what counts as done."""

import json
import os
import platform
import subprocess
import sys
import time

import polars as pl
import pyarrow.parquet as pq
import pytest
from writing import id_of, rows_of

import locant
from locant.run.machine import facts_of_command
from locant.store import journal, leases, sealing
from locant.store.arrow_tables import texts_of
from locant.store.folder import Folder
from locant.store.journal import Journal, journals_in
from locant.store.leases import Lease, has_died, holds_lease, writers_of
from locant.store.parts import Parts, as_parquet
from locant.store.sweeps import Sweep
from locant.store.writer import Store, best_known_in


@pytest.fixture
def store(tmp_path, monkeypatch):
    """It seals only when it is told to, and holds the runs 0 and 1."""
    monkeypatch.setattr(sealing, "LEAST_AGE", 3600)
    with (store := Store(Folder(tmp_path / "a"))).writing():
        store.append(rows_of([0, 1]))
    return store


def seeds_of(store):
    """As locant reads them, and as any reader of Parquet does."""
    plain = pl.read_parquet(store.folder.root / "runs/*.parquet")
    return [
        runs["seed"].to_list() for runs in (locant.load(store.folder.root).runs.collect(), plain)
    ]


def leave_a_journal(store, seeds):
    (own := Journal.new(9)).commit(store.folder, rows_of(seeds))
    return store.folder.root / own.files[0]


def test_a_run_is_read_from_the_moment_that_it_is_committed(store, monkeypatch):
    monkeypatch.setattr(journal, "JOINED", 2)
    with store.writing():
        for seed in range(2, 9):
            store.append(rows_of([seed]))
            assert seeds_of(store) == [[*range(seed + 1)], [0, 1]]
            assert [row["seed"] for row in store.find("runs", id_of(seed))] == [seed]
        (own,) = journals_in(store.folder)
        assert [file.partition(own.name)[2] for file in own.files] == [".0-3", ".4-5", ".6-6"]
        monkeypatch.setattr(sealing, "FULL_BYTES", 1)
        store.append(rows_of([9]))
        assert seeds_of(store) == [[*range(10)]] * 2
    assert not [*store.folder.root.glob(".[uj]*")]


def test_a_journal_is_sealed_once_it_is_old(store, monkeypatch):
    with store.writing():
        store.append(rows_of([2]))
        later = time.monotonic() + sealing.MOST_AGE + 1
        monkeypatch.setattr(time, "monotonic", lambda: later)
        store.append({})
        assert seeds_of(store) == [[0, 1, 2]] * 2


def test_large_parts_are_never_written_again(store, monkeypatch):
    monkeypatch.setattr(sealing, "MOST_SMALL", 0)
    monkeypatch.setattr(sealing, "SMALL_BYTES", 100)
    before = store.folder.parts("runs")
    with store.writing():
        assert store.folder.parts("runs") == before


def test_rows_that_are_in_a_part_and_still_in_its_journal_are_read_once(store):
    name = leave_a_journal(store, [2]).stem
    store.folder.write(f"traces/part-{name}.parquet", as_parquet(rows_of([2])["traces"]))
    assert Parts.of(store.folder, "traces").columns("run_id").num_rows == 3
    assert [run.run_id for run in store.solved()] == [*map(id_of, range(3))]


def test_a_part_of_another_table_is_named(store):
    store.folder.write("runs/part-000007.parquet", as_parquet(rows_of([2])["traces"]))
    with pytest.raises(locant.InputError, match=r"000007.* is damaged \(it has other columns"):
        store.other_versions()


def test_an_interrupted_writer_seals_what_it_has(store):
    def interrupted():
        with store.writing():
            store.append(rows_of([2]))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert seeds_of(store) == [[0, 1, 2]] * 2


def test_a_journal_of_runs_that_are_stored_doubles_none(store):
    leave_a_journal(store, [1, 2])
    with store.writing():
        assert seeds_of(store) == [[0, 1, 2]] * 2


@pytest.mark.parametrize("harm", ["flipped", "cut", "emptied"])
def test_a_damaged_journal_is_named(store, harm):
    content = (file := leave_a_journal(store, [2])).read_bytes()
    harmed = {"flipped": content[:-20] + bytes([content[-20] ^ 1]) + content[-19:], "emptied": b""}
    file.write_bytes(harmed.get(harm, content[:-1]))
    with pytest.raises(locant.InputError, match=f"{file.name} is damaged"):
        seeds_of(store)


def test_a_changed_number_in_a_part_is_found_by_its_checksum(store):
    part = store.folder.root / max(store.folder.parts("traces"))
    column = pq.read_metadata(part).row_group(0).column(0)
    content = bytearray(part.read_bytes())
    content[column.data_page_offset - 1] ^= 1  # the last byte of the run ids
    part.write_bytes(content)
    with pytest.raises(locant.InputError, match=r"is damaged .*checksum"):
        store.find("traces", id_of(0))


def test_a_file_is_on_the_disk_before_it_has_its_name(store, monkeypatch):
    seen = []

    def synced(descriptor):
        seen.append((os.fstat(descriptor).st_size, store.folder.exists("new")))

    monkeypatch.setattr(os, "fsync", synced)
    store.folder.write("new", b"whole")
    assert seen == [(5, False)]


@pytest.mark.parametrize("lost", ["runs", "traces", "solutions"])
def test_a_run_is_done_only_if_it_is_whole_did_not_fail_and_is_not_asked_again(store, lost):
    with store.writing():
        store.append(rows_of([2], failed=True))
        store.append({table: rows for table, rows in rows_of([3]).items() if table != lost})
    ids = texts_of(map(id_of, range(5)))
    assert store.lacks(ids, texts_of([id_of(1)])) == [False, True, True, True, True]
    assert id_of(2) not in {run.run_id for run in store.solved()}


def test_a_folder_keeps_its_config_its_machine_and_the_latest_best_known_values(store):
    case, other = (("digest", "pmedian", "euclidean", p) for p in (1, 2))
    with store.writing():
        store.begin(Sweep.new("p: 1", facts_of_command()))
        store.keep_best_known({case: 5.0, other: 4.0})
        store.keep_best_known({case: 3.0})
    assert best_known_in(store.folder) == {case: 3, other: 4}
    assert store.folder.read("config.yaml") == b"p: 1"
    assert json.loads(store.folder.read("machine.json"))["host"] == platform.node()


def test_stray_files_among_the_parts_are_passed_over(store):
    for name in ("runs/._part-000001.parquet", "runs/notes.txt", ".journal/.DS_Store"):
        store.folder.write(name, b"left by another program")
    assert [run.run_id for run in store.solved()] == [id_of(0), id_of(1)]


def test_a_later_writer_takes_over_and_the_earlier_one_sees_it(store):
    (first := Lease(store.folder)).renew()
    first.check()
    (second := Lease(store.folder)).renew()
    with second.kept():
        assert [*writers_of(store.folder)] == [second.file]
        second.check()
        with pytest.raises(locant.InputError, match=r"took .* over"):
            first.check()


def test_a_lease_ends_with_its_writer_or_after_a_silence(store):
    (lease := Lease(store.folder)).renew()
    writer = json.loads(store.folder.read(lease.file))
    assert holds_lease(writer | {"time": time.time()})
    assert not holds_lease(writer | {"time": time.time(), "ended": True})
    assert not holds_lease(writer | {"time": time.time() - leases.LEASE_SECONDS})
    (ended := subprocess.Popen([sys.executable, "-c", ""])).wait()
    assert not has_died(writer)
    assert has_died(writer | {"pid": ended.pid})
    assert not has_died(writer | {"pid": ended.pid, "host": f"not {platform.node()}"})
