import os
import shutil
import subprocess

import pytest
from cases import PROGRAM
from waiting import PATIENCE

from locant.cluster.connection import connected
from locant.instances.catalogue.names import load_source
from locant.instances.readers.reading import Reading
from locant.plan.options import RayOptions


@pytest.fixture
def command(tmp_path):
    """Runs the installed `locant` in an empty folder, and expects an exit status."""

    def run(*arguments, status=0, **environment):
        done = subprocess.run(
            [PROGRAM, *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def main(tmp_path, monkeypatch, capsys):
    """As `command`, but in this process, which is quicker. Returns what was printed."""
    from locant import cli
    from locant.run.signals import handlers

    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with handlers():
            returned = cli.main([*map(str, arguments)])
        printed = capsys.readouterr()
        assert returned == status, printed.err
        return printed

    return run


@pytest.fixture(scope="module")
def private_ray():
    """One Ray for a module's tests."""
    with connected(RayOptions(cpus=2)):
        yield


@pytest.fixture
def s3(monkeypatch):
    from object_stores import s3_server

    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    with s3_server() as server:
        yield server


@pytest.fixture
def fake_solvers(tmp_path):
    """A config folder that names the solvers in `fakes`."""
    import fakes

    (tmp_path / "conf" / "solver").mkdir(parents=True)
    shutil.copy(fakes.__file__, tmp_path / "conf")
    for name in fakes.NAMES:
        (tmp_path / "conf" / "solver" / f"{name}.yaml").write_text(f"_target_: fakes.{name}\n")
    return tmp_path / "conf"


@pytest.fixture
def read(tmp_path):
    """Writes a file, unless its content is None, and reads it as a source."""

    def read_content(content, name="a.csv", **reading):
        if content is not None:
            (tmp_path / name).write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        return load_source(str(tmp_path / name), Reading(**reading))

    return read_content
