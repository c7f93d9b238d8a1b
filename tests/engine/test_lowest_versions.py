"""The pins that `make lowest` installs."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def pins(pyproject, *extras):
    script = ROOT / "scripts/lowest_versions.py"
    arguments = [sys.executable, "-S", script, pyproject, *extras]  # -S: nothing is installed yet
    return subprocess.run(arguments, capture_output=True, text=True)


def test_each_requirement_is_pinned_to_its_lower_bound(tmp_path):
    (file := tmp_path / "pyproject.toml").write_text(
        """
        [project]
        dependencies = ["a-b>=1.2", "c<3,>=2.0.1", "d[e,f] ~= 4.1", "g>=5; python_version>='3.12'"]
        optional-dependencies = {wanted = ["h==6"], other = ["i"]}
        """
    )
    assert pins(file, "wanted").stdout.splitlines() == [
        "a-b==1.2",
        "c==2.0.1",
        "d[e,f]==4.1",
        "g==5; python_version>='3.12'",
        "h==6",
    ]
    assert "has no extra 'wnated'" in pins(file, "wnated").stderr


@pytest.mark.parametrize("requirement", ["a", "a<2", "a>1", "a==1.*", "a>=1,>=2"])
def test_a_requirement_without_one_lowest_version_is_refused(tmp_path, requirement):
    (file := tmp_path / "pyproject.toml").write_text(f"project.dependencies = ['{requirement}']")
    done = pins(file)
    assert (done.returncode, done.stdout) == (1, "")
    assert f"'{requirement}' needs one lower bound" in done.stderr


def test_all_that_a_user_can_install_has_a_lower_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    done = pins(
        ROOT / "pyproject.toml", *project["optional-dependencies"].keys() - {"dev", "bench"}
    )
    assert done.returncode == 0, done.stderr
