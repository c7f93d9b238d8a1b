"""`locant tune`, on a solver with a planted best setting."""

import shutil
import signal
import subprocess
import time
from pathlib import Path

import polars as pl
import pytest
import yaml
from cases import PROGRAM
from waiting import running

import locant

INSTANCES = ",".join(f"uniform_120_s{seed}" for seed in range(9))
CASES = (f"instance={INSTANCES}", "p=1", "seed=range(3)", "solver=planted", "-cd", "conf")
SPACE = ("solver.k=interval(1,20)", "solver.rule=choice(a,b,c)")


@pytest.fixture(autouse=True)
def config(tmp_path):
    (tmp_path / "conf/solver").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[1] / "planted.py", tmp_path / "conf")
    (tmp_path / "conf/solver/planted.yaml").write_text("_target_: planted.solve\n")


@pytest.mark.slow
def test_it_finds_the_planted_setting_in_a_third_of_the_grid_and_survives_a_kill(command, tmp_path):
    keys = (*CASES, *SPACE, "solver.pause=0.01")
    printed = command("tune", *keys, "out=whole").stdout
    preset = yaml.safe_load((tmp_path / "conf/solver/planted_tuned.yaml").read_text())
    assert preset == {"defaults": ["planted", "_self_"], "pause": 0.01, "k": 14, "rule": "c"}
    assert "win 3 and lose 0 of 3 cases" in printed
    whole = locant.load(tmp_path / "whole").runs.collect()
    assert whole.height <= 20 * 3 * 18 / 3  # the grid's settings, on the 6 instances and 3 seeds
    unseen = whole.filter(pl.col("instance").str.contains("s[147]"))
    assert sorted(unseen.group_by("solver_k").len().rows()) == [(1, 9), (14, 9)]
    assert (
        "0 to do" in command("sweep", *CASES, "solver.pause=0.01", "out=whole", "--dry-run").stdout
    )
    command("solve", "uniform_120", "p=1", "solver=planted_tuned", "-cd", "conf")

    again = ("tune", *keys, "out=killed", "tune.name=second")
    with running([PROGRAM, *again], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b"12 trials" in line)
        time.sleep(0.05)
        process.send_signal(signal.SIGKILL)
    before = locant.load(tmp_path / "killed").runs.collect().filter(status="ok")
    assert 18 < before.height < whole.height
    assert "solver.k=14 solver.rule=c" in command(*again).stdout
    after = locant.load(tmp_path / "killed").runs.collect()
    assert sorted(after["run_id"]) == sorted(whole["run_id"])
    assert before.join(after, ["run_id", "seconds"]).height == before.height


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ((), "no setting is to be searched"),
        (("solver.kk=1,2",), "Did you mean 'solver.k'"),
        (("solver.k=interval(1.5,3)",), "solver.k must be a whole number"),
        (("solver.k=interval(3,1)",), "must rise"),
        (("solver.pause=tag(log,interval(0,1))",), "from above 0"),
        ((*SPACE, "instance=uniform_120"), "needs a second instance"),
        ((*SPACE, f"tune.test={INSTANCES}"), "leaves no instance"),
        ((*SPACE, "solver=planted,lss"), "one solver"),
        ((*SPACE, "tune.trails=3"), "Did you mean 'tune.trials'"),
        ((*SPACE, "tune.name=lss"), "there is a solver lss already"),
        ((*SPACE, "p=interval(1,3)"), "an interval is for"),
    ],
)
def test_what_cannot_be_searched_is_refused(main, keys, message):
    assert message in main("tune", *CASES, *keys, status=2).err
    assert not Path("outputs").exists()
