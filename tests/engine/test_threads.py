"""Threads: one answer on any number, none left behind, and none for a user's solver."""

import itertools
import threading
import time

import numpy as np
import pytest
from cases import new_context
from threadpoolctl import threadpool_info, threadpool_limits
from waiting import PATIENCE

import locant
from locant.instances.errors import InputError
from locant.plan.options import Options, cores_of_a_run
from locant.plan.request import read_request
from locant.solvers.core.context import Context
from locant.solvers.core.threads import usable_cores, working_on


def blas_threads():
    return {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"}


@pytest.mark.parametrize(
    ("shape", "p", "keys"),
    [
        ((40_000, 64), 120, {"problem": "kmeans"}),
        ((20_000, 64), 60, {"problem": "kmeans", "metric": "cosine"}),
        ((12_000, 40), 30, {"metric": "manhattan"}),
        ((1500, 100), 40, {}),
        ((4000, 40), 30, {"problem": "weber", "solver": "alt"}),
        ((1500, 2), 40, {}),
        ((1500, 2), 40, {"problem": "kmeans"}),
        ((300, 2), 20, {"capacity": 17}),
        ((6000, 2), 200, {"problem": "weber", "solver": "dec_lopt"}),
        ((1500, 2), 40, {"solver": "mra"}),
    ],
)
def test_an_iteration_budget_gives_one_answer_on_any_number_of_threads(shape, p, keys):
    points = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    one, other = (locant.solve(points, p, iterations=2, threads=t, **keys) for t in (1, 3))
    assert (one.objective, one.lower_bound) == (other.objective, other.lower_bound)
    assert np.array_equal(one.centers, other.centers)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("locant")]


def test_items_run_at_once_and_come_in_order():
    meeting = threading.Barrier(3, timeout=PATIENCE)

    def work(shared, item, context):
        meeting.wait()
        return item, context.rng.random()

    with working_on(3) as threads:
        found = list(Context(np.random.SeedSequence(0), executor=threads).map(work, range(3)))
    assert found == list(new_context().map(lambda _, item, own: (item, own.rng.random()), range(3)))


def test_items_that_nobody_waits_for_are_told_to_end():
    def work(shared, item, context):
        while item and not context.expired():
            time.sleep(0.001)
        return item

    with working_on(2) as threads:
        results = Context(np.random.SeedSequence(0), executor=threads).map(work, itertools.count())
        assert next(results) == 0  # and the block ends, though the others have no deadline


def test_an_error_in_a_part_reaches_the_caller_and_stops_the_rest():
    done = []

    def work(part):
        if threading.current_thread() is not threading.main_thread() or part > 500:
            raise ValueError(part)
        done.append(time.sleep(0.001))

    with working_on(2) as threads, pytest.raises(ValueError, match=r"\d"):
        threads.share(work, 1000)
    assert len(done) < 1000


def test_blas_has_one_thread_until_the_last_run_ends():
    with threadpool_limits(2):
        first, second = working_on(1), working_on(2)
        before = blas_threads()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert blas_threads() == {1}
        second.__exit__(None, None, None)
        assert blas_threads() == before


@pytest.mark.parametrize(
    ("files", "most"),
    [
        ({"cpu.max": "50000 100000\n"}, 1),
        ({"cpu.max": "max 100000\n"}, None),
        ({"cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, None),
    ],
)
def test_a_container_limits_the_cores(tmp_path, monkeypatch, files, most):
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: {0, 2, 5})
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == (most or 3)


def test_solve_takes_all_cores_and_a_sweep_one():
    assert read_request([], instance="uniform_50").options.threads == "auto"
    assert read_request([]).options.threads == 1
    with pytest.raises(InputError, match="threads must be auto or at least 1, not 0"):
        locant.solve([0, 1], 1, threads=0)


def test_a_run_of_a_sweep_gets_workers_or_threads():
    def cores(workers, threads):
        return cores_of_a_run(Options(workers, threads=threads), runs=4, cores=64, on_a_node=8)

    assert [cores("auto", 1), cores("auto", 2), cores(1, "auto")] == [(16, 1), (1, 2), (1, 8)]
    with pytest.raises(InputError, match="either workers or threads"):
        cores(2, 2)


def test_threads_change_no_run_id_and_no_answer_of_a_sweep(tmp_path, private_ray):
    keys = (
        "instance=uniform_4000_d40",
        "problem=kmeans",
        "p=30",
        "seed=0,1",
        "budget.iterations=1",
    )
    one, other = (
        locant.sweep(*keys, f"threads={t}", out=tmp_path / str(t)).runs.sort("seed").collect()
        for t in (1, 2)
    )
    assert one.select("run_id", "objective").equals(other.select("run_id", "objective"))
    assert one["status"].to_list() == ["ok", "ok"]


def test_a_users_solver_gets_one_thread_and_doubles(main, fake_solvers, tmp_path):
    np.save(tmp_path / "wide.npy", np.random.default_rng(0).random((50, 8), np.float32))
    main("solve", "wide.npy", "p=2", "solver=watchful", "threads=2", "--config-dir", fake_solvers)
