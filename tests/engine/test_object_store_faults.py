"""Object stores that are out of order, or that change between two requests."""

import itertools
import re
import threading
from collections import Counter
from contextlib import suppress
from types import SimpleNamespace

import pytest
from object_stores import PausingFolder
from waiting import eventually
from writing import Killed, contents, rows_of, run_set

import locant
from locant.run.outcome import Outcome
from locant.run.rows import Rows
from locant.store import journal, leases, remote, sealing, versions
from locant.store.folder import UnavailableError
from locant.store.journal import journals_in
from locant.store.opening import folder_at
from locant.store.sweeps import Sweep
from locant.store.writer import Store, best_known_in
from locant.study.recorder import Recorder


@pytest.fixture(autouse=True)
def never_sealed_by_age(monkeypatch):
    monkeypatch.setattr(sealing, "LEAST_AGE", 3600)


def seeds(uri):
    return sorted(locant.load(uri).query("SELECT seed FROM runs")["seed"])


@pytest.mark.parametrize(
    "address",
    [
        "s3://key:top/hush@study/a",
        "s3://key:hush#1@study/a",
        "s3://key:hush@stu dy/a",
        "s3://key:hu sh@study/a",
        "s3://key:hush[@study/a",
        "s3://key:hush@hush@study:port/a",
        "s4://key:hush@study/a",
    ],
)
@pytest.mark.parametrize("words", [("status", "{}"), ("solve", "uniform_9", "p=2", "out={}")])
def test_an_address_that_cannot_be_parsed_is_told_without_its_secret(main, s3, address, words):
    address += "?" + s3.uri.partition("?")[2]
    printed = main(*(word.format(address) for word in words), status=2)
    assert "cannot be used" in printed.err
    assert not re.search("hu ?sh", printed.out + printed.err)


@pytest.fixture
def clock(monkeypatch):
    """The one by which a store's outage is timed. It moves only when the test moves it."""
    own = SimpleNamespace(now=0.0, looks=[])
    own.monotonic = lambda: own.looks.append((threading.current_thread(), own.now)) or own.now
    monkeypatch.setattr(remote, "time", own)
    monkeypatch.setattr(remote, "FIRST_PAUSE", 0.01)
    return own


def finished(seed):
    return Rows.of([(run_set(), Outcome(seed, "infeasible", "on purpose"))])


@pytest.mark.slow
def test_ten_minutes_of_refusals_lose_no_run_and_hold_none_up(s3, clock, caplog):
    with (store := Store(folder_at(s3.uri))).writing(), Recorder(store) as recorder:
        s3.is_down = True
        for seed, clock.now in enumerate((0, 600)):
            recorder.add(finished(seed))
            eventually(lambda: (recorder._thread, clock.now) in clock.looks)
            recorder.check()
        s3.is_down = False
    assert seeds(s3.uri) == [0, 1]
    assert [text for name, _, text in caplog.record_tuples if name == "locant"] == [
        "s3://study/a does not answer. locant keeps the finished runs, and tries for 15 minutes",
        "s3://study/a answers again",
    ]


@pytest.mark.slow
def test_the_runs_that_a_store_never_takes_can_be_merged_into_it(
    s3, clock, main, tmp_path, monkeypatch
):
    monkeypatch.setattr("locant.study.recorder.cache_root", lambda: tmp_path)

    def outage():
        with (store := Store(folder_at(s3.uri))).writing(), Recorder(store) as recorder:
            store.begin(Sweep.new("", {}))
            s3.is_down = True
            recorder.add(finished(0))
            eventually(lambda: clock.looks)
            clock.now = remote.PATIENCE_SECONDS + 1

    with pytest.raises(UnavailableError, match="is out of order") as caught:
        outage()
    s3.is_down = False
    monkeypatch.setattr(leases, "LEASE_SECONDS", 0)
    main("merge", s3.uri, re.search(r"`locant merge OUT (\S+)`", str(caught.value))[1])
    assert seeds(s3.uri) == [0]


def test_a_journal_that_goes_between_a_readers_two_requests_fails_no_read(s3):
    with (store := Store(folder_at(s3.uri))).writing():
        store.commit(rows_of([0, 1]))
        sealed = []

        def seal_first(method, path):
            if method == "GET" and "/.journal" in path and not sealed:
                sealed.append(path)
                store.seal()

        s3.before = seal_first
        assert seeds(s3.uri) == [0, 1]
        assert ("HEAD", sealed[0], 0) in s3.requests


def test_a_commit_uploads_little_more_than_its_rows_and_no_name_twice(s3, monkeypatch):
    monkeypatch.setattr(journal, "JOINED", 4)
    with (store := Store(folder_at(s3.uri))).writing():
        for seed in range(70):
            store.commit(rows_of([seed]))
        assert len(journals_in(store.folder)[0].files) == 4  # 64 + 4 + 1 + 1
    puts = [(path, size) for method, path, size in s3.requests if method == "PUT"]
    sizes = [size for path, size in puts if "/.journal" in path and size]
    assert len(sizes) == 70
    assert sum(sizes) < 2 * 70 * sizes[0]
    again = {path for path, count in Counter(p for p, size in puts if size).items() if count > 1}
    assert all("/.writers/" in path for path in again)
    assert min(leases.FIRST_BEAT, leases.BEAT) >= 1  # Google's limit for one name


class AsOnAzure:
    """A file is there, and empty, from the moment that it is opened. One upload never ends."""

    def __init__(self, files, uploads):
        self._files, self._left = files, iter(range(uploads))

    def __getattr__(self, name):
        return getattr(self._files, name)

    def open_output_stream(self, path, compression):
        self._files.open_output_stream(path, compression).close()
        if "/.writers/" not in path and next(self._left, None) is None:
            raise Killed
        return self._files.open_output_stream(path, compression)


def test_an_upload_that_leaves_an_empty_file_loses_nothing_that_was_committed(s3, monkeypatch):
    monkeypatch.setattr(journal, "JOINED", 2)
    for uploads in itertools.count():
        uri, done = s3.uri.replace("/a?", f"/{uploads}?"), []
        with suppress(Killed), (store := Store(folder_at(uri))).writing():
            store.commit(rows_of([0]))
            versions.replace(store.folder, "config.yaml", b"old")
            store.folder.filesystem = AsOnAzure(store.folder.filesystem, uploads)
            versions.replace(store.folder, "config.yaml", b"new")
            store.commit(rows_of([1]))
            done.append(1)
        assert seeds(uri) == [0, *done]
        assert versions.text_of(folder_at(uri), "config.yaml") == ("new" if uploads else "old")
        before = contents(uri)
        with Store(folder_at(uri)).writing():
            assert contents(uri) == before
        if uploads == 4:  # two for the config, one for the commit, and one to seal
            break
    assert done


@pytest.mark.parametrize("late", range(3))
def test_a_paused_writers_late_upload_replaces_no_side_file(s3, monkeypatch, late):
    """Another writer does all its work between this one's look at the lease and its write."""
    monkeypatch.setattr(leases, "LEASE_SECONDS", 0)
    case = ("digest", "pmedian", "euclidean", 1)

    def successor():
        with (store := Store(folder_at(s3.uri))).writing():
            versions.replace(store.folder, "config.yaml", b"successor")
            store.keep_best_known({case: 2.0})

    def paused_writer():
        with (store := Store(PausingFolder(s3.uri))).writing():
            store.folder.pause_at(late, successor)
            versions.replace(store.folder, "config.yaml", b"paused")
            store.keep_best_known({case: 1.0})

    with pytest.raises(locant.InputError, match="took s3://study/a over"):
        paused_writer()
    folder = folder_at(s3.uri)
    assert versions.text_of(folder, "config.yaml") == "successor"
    assert folder.read("config.yaml") == b"successor"
    assert best_known_in(folder) == {case: 2.0}
