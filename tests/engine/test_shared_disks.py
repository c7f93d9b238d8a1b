"""One folder on a disk that several machines mount, with no locks and with clocks of their own."""

import errno
import fcntl
import json
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest
from writing import rows_of

import locant
from locant.store import leases
from locant.store.folder import Folder
from locant.store.leases import BusyError
from locant.store.writer import Store


@pytest.fixture(params=["no locks", "local locks"], autouse=True)
def mounted(request, monkeypatch):
    def flock(descriptor, kind):
        if request.param == "no locks":
            raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", flock)


def test_a_second_writer_is_refused(main, tmp_path):
    with Store(Folder(tmp_path / "a")).writing():
        refusal = main("solve", "uniform_9", "p=2", "solver=lss", "out=a", status=2).err
    assert "another locant is writing to a (process" in refusal
    main("solve", "uniform_9", "p=2", "solver=lss", "out=a")


def test_of_writers_that_start_at_once_only_one_writes_at_a_time(tmp_path):
    inside, start = [], threading.Barrier(6)

    def write(seed):
        start.wait()
        while True:
            with suppress(BusyError), (store := Store(Folder(tmp_path))).writing():
                inside.append(seed)
                store.append(rows_of([seed]))
                assert inside == [seed]
                return inside.clear()
            time.sleep(random.Random().uniform(0, 0.05))

    rows_of([0])
    with ThreadPoolExecutor(6) as pool:
        [*pool.map(write, range(6))]
    assert sorted(locant.load(tmp_path).runs.collect()["seed"]) == [*range(6)]


def test_files_that_are_written_at_once_hold_their_own_bytes(tmp_path):
    contents = {f"files/{k}": bytes([k % 256]) * (50_000 + k) for k in range(300)}
    with ThreadPoolExecutor(4) as pool:
        [*pool.map(lambda name: Folder(tmp_path).write(name, contents[name]), contents)]
    assert {name: (tmp_path / name).read_bytes() for name in contents} == contents


@contextmanager
def writer_elsewhere(folder, ahead, is_alive):
    """Its clock is so many seconds ahead of this machine's."""
    ended = threading.Event()

    def renew():
        state = {"host": "far", "pid": 1, "time": time.time() + ahead, "ended": False}
        folder.put(f"{leases.WRITERS}/000000007-far", json.dumps(state).encode())

    def beat():
        while is_alive and not ended.wait(0.05):
            renew()

    renew()
    (thread := threading.Thread(target=beat)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


@pytest.mark.parametrize("ahead", [-86_400, 86_400])
def test_a_writer_elsewhere_is_judged_by_its_signs_of_life_and_not_by_its_clock(
    tmp_path, monkeypatch, ahead
):
    folder = Folder(tmp_path)
    refusal = pytest.raises(BusyError, match=r"process 1 on far")
    with writer_elsewhere(folder, ahead, is_alive=True), refusal, folder.locked():
        pass
    monkeypatch.setattr(leases, "LEASE_SECONDS", 0.3)
    with writer_elsewhere(folder, ahead, is_alive=False), folder.locked() as lease:
        assert lease.number == 8


def test_a_writer_that_was_given_up_writes_no_more(tmp_path, monkeypatch):
    monkeypatch.setattr(leases, "LEASE_SECONDS", 0)

    def overtaken():
        with (first := Store(Folder(tmp_path))).writing():
            first.commit(rows_of([0]))
            with (second := Store(Folder(tmp_path))).writing():
                second.commit(rows_of([1]))
            first.commit(rows_of([1]))

    with pytest.raises(locant.InputError, match=r"took .* over"):
        overtaken()
    assert locant.load(tmp_path).runs.collect()["seed"].to_list() == [0, 1]
