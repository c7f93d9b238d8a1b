"""The cache of compiled code, and versions of Numba and Ray that were not tested."""

import os
import subprocess
import sys

import pytest

import locant
from locant.cluster.connection import connected
from locant.plan.options import RayOptions

ONE_KERNEL = """
import numpy as np
from locant.solvers.kernels.components import connect
root = np.arange(3)
connect(np.array([0]), np.array([2]), root)
assert root.tolist() == [2, 1, 2]
print("compiled" if connect.stats.cache_misses else "loaded")
"""
# Every write then fails, even for root, as on a full disk.
NO_WRITING = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"


@pytest.fixture
def python(tmp_path):
    def run(*lines, cache=tmp_path):
        program, own = "\n".join(lines), os.environ | {"LOCANT_CACHE": str(cache)}
        done = subprocess.run([sys.executable, "-Bc", program], env=own, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return (done.stdout + done.stderr).decode().strip()

    return run


def test_a_damaged_file_is_compiled_anew_and_replaced(python, tmp_path):
    assert python(ONE_KERNEL) == "compiled"
    (file,) = tmp_path.rglob("*.bin")
    whole = file.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:500] + bytes(500) + whole[1000:]):
        file.write_bytes(damaged)
        assert python(ONE_KERNEL) == "compiled"
    assert python(ONE_KERNEL) == "loaded"


def test_a_cache_that_cannot_be_written_is_done_without(python, tmp_path):
    assert python(NO_WRITING, ONE_KERNEL) == "compiled"
    assert not [path for path in tmp_path.rglob("*.*") if path.suffix != ".lock"]
    (tmp_path / "file").touch()
    assert python(ONE_KERNEL, cache=tmp_path / "file") == "compiled"


def test_bounds_checks_have_code_of_their_own(python):
    beyond = "connect(np.array([0]), np.array([3]), np.arange(9)[:3])"
    checked = "import os, pytest; os.environ['NUMBA_BOUNDSCHECK'] = '1'"
    assert python(ONE_KERNEL) == "compiled"
    assert python(checked, ONE_KERNEL, f"with pytest.raises(IndexError): {beyond}") == "compiled"


def test_a_read_only_cache_is_used(python, tmp_path):
    python(ONE_KERNEL)
    for path in tmp_path.rglob("*"):
        path.chmod(0o555)
    assert python(NO_WRITING, ONE_KERNEL) == "loaded"


@pytest.mark.slow
def test_an_untested_numba_is_used_through_its_public_interface(python, tmp_path):
    (tmp_path / "a.txt").write_text("0 0\n3 4\n100 100\n")
    printed = python(
        "import os; os.environ['NUMBA_OPT'] = '0'",  # which compiles sooner
        "import numba, sys; numba.__version__ = '0.99.0'",
        "from locant.cli import main",
        f"main(['solve', '{tmp_path}/a.txt', 'p=2', 'solver=lss', 'out={tmp_path}/out'])",
        "assert not [name for name in sys.modules if name.endswith('compiler.internals')]",
    )
    assert "objective  5\n" in printed
    assert "Numba 0.99.0 was not tested" in printed


@pytest.mark.parametrize("change", ["version", "names"])
def test_an_untested_ray_is_never_started(monkeypatch, change):
    import ray

    monkeypatch.setattr(ray, "init", lambda *_, **__: pytest.fail("Ray was started"))
    if change == "version":
        monkeypatch.setattr(ray, "__version__", "3.0.0")
    else:
        monkeypatch.delattr(ray._private.ray_constants, "ENABLE_RAY_CLUSTER")
    with pytest.raises(locant.InputError, match="might not stay private"), connected(RayOptions()):
        pass
