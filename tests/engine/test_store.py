"""What the store keeps, refuses and repairs."""

import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

import locant
from locant.store import parts
from locant.store.arrow_tables import table_of
from locant.store.folder import Folder
from locant.store.schema import CURVES

SOLVE = ("solve", "uniform_60", "p=3", "solver=lss", "out=a")


def heights(out):
    results = locant.load(out)
    tables = (results.runs, results.traces, results.solutions)
    return [table.collect()["run_id"].n_unique() for table in tables]


def test_many_writes_share_one_part_until_it_is_full(main, tmp_path, monkeypatch):
    for seed in range(3):
        main(*SOLVE, f"seed={seed}")
    assert len(Folder(tmp_path / "a").parts("runs")) == 2
    monkeypatch.setattr(parts, "FULL_BYTES", 1)
    main(*SOLVE, "seed=3")
    assert len(Folder(tmp_path / "a").parts("runs")) == 3
    assert heights(tmp_path / "a") == [4, 4, 4]


def test_rows_whose_run_was_never_committed_are_removed(main, tmp_path):
    main(*SOLVE)
    part = tmp_path / "a" / "runs" / "part-000001.parquet"
    before = part.read_bytes()
    main(*SOLVE, "seed=1")
    part.write_bytes(before)  # as if the process had died just before this write
    main(*SOLVE, "seed=2")
    assert heights(tmp_path / "a") == [2, 2, 2]


def test_a_damaged_part_is_named_and_its_runs_can_be_done_again(main, tmp_path):
    main(*SOLVE)
    part = tmp_path / "a" / "solutions" / "part-000001.parquet"
    part.write_bytes(part.read_bytes()[:100])
    assert "a/solutions/part-000001.parquet is damaged" in main(*SOLVE, status=2).err
    assert "is damaged" in main("query", "a", "SELECT * FROM solutions", status=2).err
    part.unlink()
    main(*SOLVE)
    assert heights(tmp_path / "a") == [1, 1, 1]
    assert locant.load(tmp_path / "a").runs.collect().height == 1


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
