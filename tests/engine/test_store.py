"""What the store keeps, refuses and repairs."""

import itertools
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from waiting import PATIENCE
from writing import fast_writer, id_of, rows_of

import locant
from locant.store import sealing
from locant.store.arrow_tables import table_of, texts_of
from locant.store.folder import Folder
from locant.store.schema import CURVES
from locant.store.writer import Store

SOLVE = ("solve", "uniform_60", "p=3", "solver=lss", "out=a")


def heights(out):
    results = locant.load(out)
    tables = (results.runs, results.traces, results.solutions)
    return [table.collect()["run_id"].n_unique() for table in tables]


def test_the_small_parts_of_many_commands_are_merged(main, tmp_path, monkeypatch):
    monkeypatch.setattr(sealing, "MOST_SMALL", 3)
    counts = []
    for seed in range(5):
        main(*SOLVE, f"seed={seed}")
        counts.append(len(Folder(tmp_path / "a").parts("runs")))
    assert counts == [2, 3, 4, 5, 3]
    assert pl.read_parquet("a/runs/*.parquet")["seed"].to_list() == [0, 1, 2, 3, 4]
    assert heights(tmp_path / "a") == [5, 5, 5]


def test_rows_without_a_run_are_removed(main, tmp_path):
    main(*SOLVE)
    main(*SOLVE, "seed=1")
    max((tmp_path / "a" / "runs").iterdir()).unlink()
    main(*SOLVE, "seed=2")
    assert heights(tmp_path / "a") == [2, 2, 2]


def test_a_damaged_part_is_named_and_its_runs_can_be_done_again(main, tmp_path):
    main(*SOLVE)
    part = max((tmp_path / "a" / "solutions").iterdir())
    part.write_bytes(part.read_bytes()[:100])
    assert f"a/solutions/{part.name} is damaged" in main(*SOLVE, status=2).err
    assert "is damaged" in main("query", "a", "SELECT * FROM solutions", status=2).err
    part.unlink()
    main(*SOLVE)
    assert heights(tmp_path / "a") == [1, 1, 1]
    assert locant.load(tmp_path / "a").runs.collect().height == 1


def test_a_crash_at_any_step_of_writing_loses_and_doubles_nothing(tmp_path, monkeypatch):
    """The work merges parts, drops a failed run, and commits two more."""
    monkeypatch.setattr(sealing, "MOST_SMALL", 2)
    for seed in range(3):
        with (store := Store(Folder(tmp_path / "start"))).writing():
            store.append(rows_of([seed], failed=seed == 1))

    def work(folder):
        with (store := Store(folder)).writing():
            stored = store.lacks(ids := texts_of(map(id_of, (1, 3))), texts_of([]))
            store.clear(ids.filter(stored))
            for seed in itertools.compress((1, 3), stored):
                store.append(rows_of([seed]))

    for allowed in itertools.count():
        shutil.copytree(tmp_path / "start", out := tmp_path / str(allowed))
        with suppress(SystemExit):
            work(Crashing(out, allowed))
            break
        seeds = locant.load(out).runs.collect()["seed"]
        assert {0, 2} <= {*seeds}
        assert seeds.is_unique().all()
        assert pl.read_parquet(out / "runs/*.parquet")["seed"].is_unique().all()
        work(Folder(out))
        for table in ("runs", "traces", "solutions"):
            ids = pl.read_parquet(out / table / "*.parquet")["run_id"]
            assert sorted(ids) == sorted(map(id_of, range(4)))
    assert allowed > 15


class Crashing(Folder):
    def __init__(self, out, steps):
        super().__init__(out)
        self.steps = iter(range(steps))

    def write(self, name, content):
        if not name.startswith(".writers") and next(self.steps, None) is None:
            raise SystemExit
        super().write(name, content)

    def delete(self, name):
        if not name.startswith(".writers") and next(self.steps, None) is None:
            raise SystemExit
        super().delete(name)


def test_six_hundred_reads_beside_a_fast_writer_never_fail(tmp_path):
    out, seen = tmp_path / "a", {"plain": [], "locant": []}
    started = time.monotonic()
    with fast_writer(out) as writer:
        for turn in itertools.count():
            if turn >= 600 and len({*seen["plain"]}) > 2 and len({*seen["locant"]}) > 15:
                break
            assert writer.poll() is None
            assert time.monotonic() < started + PATIENCE, "the readers see no new rows"
            if turn % 4:
                runs = pl.read_parquet(out / "runs/*.parquet", columns=["seed"])
            else:
                runs = locant.load(out).runs.select("seed").collect()
            assert sorted(runs["seed"]) == [*range(runs.height)]
            seen["plain" if turn % 4 else "locant"].append(runs.height)
    for counts in seen.values():
        assert counts == sorted(counts)
    assert len([*(out / "runs").iterdir()]) < 20  # their number grows as the time's logarithm


def test_a_newer_format_is_refused(main, tmp_path):
    main(*SOLVE)
    (tmp_path / "a" / "format.json").write_text('{"format": 99}')
    assert "format 99" in main(*SOLVE, status=2).err
    with pytest.raises(locant.InputError, match="upgrade locant"):
        locant.load(tmp_path / "a")


def test_a_users_own_files_are_never_overwritten(main, tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "config.yaml").write_text("mine")
    assert "not a folder of locant's results" in main(*SOLVE, status=2).err
    assert (tmp_path / "a" / "config.yaml").read_text() == "mine"


def test_an_out_that_is_a_file_is_refused(main, tmp_path):
    (tmp_path / "a").write_text("mine")
    assert "cannot write to a: it is a file" in main(*SOLVE, status=2).err


def test_a_second_writer_is_refused(main, tmp_path):
    with Folder(tmp_path / "a").locked():
        assert "another locant is writing to a" in main(*SOLVE, status=2).err


@pytest.mark.parametrize("rows", [slice(0), slice(1), slice(1, 2), slice(None)])
def test_tables_made_from_buffers_equal_pyarrows_own(rows):
    columns = {
        "run_id": ["é", None, ""],
        "p": [2**62, None, 0],
        "objective": [np.inf, None, 0.1],
        "centers": [np.eye(2), None, np.ones((1, 3))],
        "center_index": [np.array([4, 5]), None, np.empty(0, np.int64)],
    }
    plain = {
        name: [v.tolist() if isinstance(v, np.ndarray) else v for v in values[rows]]
        for name, values in columns.items()
    }
    made = table_of(CURVES, [values[rows] for values in columns.values()])
    made.validate(full=True)
    assert made.equals(pa.table(plain, schema=CURVES))


def test_solving_a_benchmark_file_loads_no_pandas(tmp_path):
    program = (
        "import sys; from locant.cli import main; open('a.txt', 'w').write('0\\n1\\n5');"
        "main(['solve', 'a.txt', 'p=1', 'solver=lss']); assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
