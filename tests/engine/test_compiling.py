"""Compiling: ahead of the clock, on all cores, and among processes that share a cache."""

import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from cases import PROGRAM
from waiting import PATIENCE, eventually

from locant.solvers.kernels.compiler import helpers, locks, signatures

ROOT = Path(__file__).parents[2]
SMALL = ["components.connect", "primal_dual.sum_scales", "shortlist.list_by_site"]
# It makes the list of kernels short, and then does as `locant compile` does.
COMPILE = f"""
import sys
from locant.cli import main
from locant.solvers.kernels.compiler import signatures
signatures.all_builds = lambda: {SMALL}
sys.exit(main(["compile"]))
"""


@pytest.fixture
def compile_few(tmp_path):
    def run(before="", status=0, stderr=subprocess.PIPE, **environment):
        own = os.environ | {"LOCANT_CACHE": str(tmp_path)} | environment
        program = [sys.executable, "-Bc", before + COMPILE]
        done = subprocess.run(program, env=own, stdout=subprocess.PIPE, stderr=stderr, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run


def test_the_list_of_signatures_is_up_to_date():
    script = [sys.executable, ROOT / "scripts/write_signatures.py", "--check"]
    done = subprocess.run(script, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_every_kernel_is_in_the_list(command):
    assert f"{len(signatures.all_builds())} kernels for " in command("compile").stdout
    assert helpers.lacking(signatures.all_builds()) == []
    listed = {name.partition("/")[0] for name in signatures.all_builds()}
    for file in (ROOT / "solvers/kernels").glob("*.py"):
        for text in file.read_text().split("\n@kernel\ndef ")[1:]:
            assert f"{file.stem}.{text.partition('(')[0]}" in listed


@pytest.mark.slow
def test_nothing_is_compiled_or_loaded_while_the_clock_runs():
    script = [sys.executable, Path(__file__).parents[1] / "warming.py"]
    late = json.loads(subprocess.check_output(script))
    assert len(late) > 30
    assert {question: kernels for question, kernels in late.items() if kernels} == {}


@pytest.mark.slow
def test_helpers_compile_all_that_a_first_answer_needs(tmp_path):
    program = """
import locant
from numba.core import event
with event.install_recorder("numba:compile") as own:
    assert locant.solve("swiss_towns", 12).lower_bound
assert not own.buffer
"""
    own = os.environ | {"LOCANT_CACHE": str(tmp_path)}
    subprocess.run([sys.executable, "-c", program], env=own, check=True)
    assert 5 < len([*tmp_path.rglob("*.bin")]) < 20


def test_compile_shows_a_bar_and_then_has_nothing_to_do(compile_few):
    ours, theirs = pty.openpty()
    assert "; 3 compiled in " in compile_few(stderr=theirs, TERM="xterm").stdout
    assert b"/3" in os.read(ours, 100_000)
    os.close(ours), os.close(theirs)
    assert compile_few().stdout.endswith("; none was new\n")


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="it names processors of that family")
def test_processors_share_a_cache_and_each_keeps_to_its_own_code(compile_few, tmp_path):
    plain = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""}
    for processor in ({}, plain):
        assert "; 3 compiled" in compile_few(**processor).stdout
    assert len([*tmp_path.rglob("*.bin")]) == 6
    assert "none was new" in compile_few().stdout
    assert "for x86-64 are in" in (printed := compile_few(**plain).stdout)
    assert "none was new" in printed


def test_compile_says_that_it_cannot_keep_its_work(compile_few, tmp_path):
    (tmp_path / "file").touch()
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    for done in (compile_few(status=2, LOCANT_CACHE=f"{tmp_path}/file"), compile_few(full, 2)):
        assert done.stderr.endswith("or is full: set LOCANT_CACHE to a folder that can\n")


def test_what_no_helper_could_compile_is_compiled_all_the_same(compile_few):
    assert "; 3 compiled" in compile_few("import sys; sys.executable = '/bin/false'").stdout


def test_ctrl_c_ends_the_helpers(tmp_path):
    import psutil

    own = os.environ | {"LOCANT_CACHE": str(tmp_path)}
    with psutil.Popen([PROGRAM, "compile"], env=own, stderr=subprocess.PIPE, text=True) as process:
        eventually(lambda: any(tmp_path.rglob("*-*.lock")), process)
        crew = process.children()
        process.terminate()
        assert process.communicate(timeout=PATIENCE)[1].endswith("locant: interrupted.\n")
    assert crew
    assert not any(helper.is_running() for helper in crew)


HOLDER = """
import os, sys
from pathlib import Path
from locant.solvers.kernels.compiler.locks import in_turn
with in_turn(Path(sys.argv[1])):
    if os.fork() == 0:  # the child outlives the block
        sys.stdin.read()
        os._exit(0)
    print("held", flush=True)
    os.read(int(sys.argv[2]), 1)
"""


def test_a_lock_is_waited_for_aloud_and_no_forked_child_keeps_it(tmp_path, monkeypatch, capsys):
    (read, release), path = os.pipe(), tmp_path / "a.lock"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "pass_fds": [read]}
    monkeypatch.setattr(locks, "QUIET_SECONDS", 0)
    monkeypatch.setattr(locks, "PATIENCE_SECONDS", 2)
    with subprocess.Popen([sys.executable, "-c", HOLDER, path, str(read)], **pipes) as holder:
        assert holder.stdout.readline()
        with locks.in_turn(path):
            os.write(release, b".")
        assert f"is compiling and holds {path}" in capsys.readouterr().err
        holder.wait()
        with locks.in_turn(path):
            assert capsys.readouterr().err == ""
