"""Several hosts on one machine, each with its own name, address, /tmp and /dev/shm.

LOCANT_HOSTS names the program that makes them, as network namespaces with no route out. Given
`N COMMAND...`, it runs the command among host1 to hostN, at 10.77.0.1 and so on, and ends all their
processes with it. The command finds `on I ...` in its PATH, which runs something on host I, the
links `cableI`, and each host's /tmp as `$HOSTS_ROOT/I/tmp`.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from waiting import PATIENCE, eventually

from locant.instances.cache import cache_root

# It ends when its input is closed, and so also if the test's process is killed.
KEEPER = """
import json, os, sys
print(json.dumps([os.environ["PATH"], os.environ["HOSTS_ROOT"]]), flush=True)
sys.stdin.read()
"""


@contextmanager
def hosts(count):
    """Hosts 1 to `count`. Their processes, their disks and `shared` end with the block."""
    if not (program := os.environ.get("LOCANT_HOSTS")):
        pytest.skip("LOCANT_HOSTS does not name a program that makes test hosts")
    with ExitStack() as stack:
        # Each host's own /tmp hides pytest's folders.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/var/tmp")))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = [program, str(count), sys.executable, "-c", KEEPER]
        keeper = stack.enter_context(subprocess.Popen(command, **pipes))
        line = keeper.stdout.readline()
        assert line, f"{program} made no hosts"
        inside = psutil.Process(keeper.pid).children(recursive=True)[-1].pid
        made = Hosts(inside, *json.loads(line), folder)
        stack.callback(made.kill_all)
        yield made


class Hosts:
    """Commands find this Python's programs first, and the kernels that the tests have compiled."""

    def __init__(self, keeper, path, disks, folder):
        self.shared = folder / "shared"  # the same path on every host and in the test
        self.shared.mkdir()
        self._enter = ["nsenter", f"--target={keeper}", "--net", "--mount", "--pid"]
        self._disks, self._folder, self._started = Path(disks), folder, []
        self.environment = {
            "PATH": os.pathsep.join([os.path.dirname(sys.executable), path]),
            "LOCANT_CACHE": str(cache_root()),
            "TMPDIR": "/tmp",
        }

    def start(self, host, *command, env=None, cwd="/tmp"):
        """Run a command in the background. `env` is added to the host's environment."""
        settings = [f"{name}={value}" for name, value in (env or {}).items()]
        words = [*self._enter, "on", host, "env", f"--chdir={cwd}", *settings, *command]
        logs = Path(tempfile.mkdtemp(dir=self._folder))
        self._started.append(Process([*map(str, words)], os.environ | self.environment, logs))
        return self._started[-1]

    def run(self, host, *command, env=None, cwd="/tmp", check=True):
        """Run a command to its end. The result has `returncode`, `stdout` and `stderr`."""
        process = self.start(host, *command, env=env, cwd=cwd)
        status = process.wait()
        assert status == 0 or not check, f"{command} ended with {status}:\n{process.output()}"
        return subprocess.CompletedProcess(command, status, *process.communicate())

    def disk(self, host):
        """Where the test sees the host's /tmp."""
        return self._disks / str(host) / "tmp"

    def address(self, host):
        return f"10.77.0.{host}"

    def unplug(self, host):
        """Cut the host's network. It still sees `shared`."""
        self._set_cable(host, "down")

    def plug(self, host):
        self._set_cable(host, "up")

    def kill_all(self):
        for process in self._started:
            process.kill()

    def _set_cable(self, host, state):
        command = [*self._enter, "ip", "link", "set", f"cable{host}", state]
        subprocess.run(command, check=True, timeout=PATIENCE)


class Process:
    """A command on a host, which `eventually` can watch. It prints to files, so it never blocks."""

    def __init__(self, command, environment, logs):
        self._logs = logs / "stdout", logs / "stderr"
        with self._logs[0].open("w") as stdout, self._logs[1].open("w") as stderr:
            self._nsenter = subprocess.Popen(
                command, env=environment, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr
            )

    def poll(self):
        return self._nsenter.poll()

    def wait(self, timeout=PATIENCE):
        return self._nsenter.wait(timeout)

    def send_signal(self, number):
        """To the command alone, and not to what it has started."""
        self._signal(number, recursive=False)

    def kill(self):
        """End the command and its descendants, and wait for that."""
        self._signal(signal.SIGKILL, recursive=True)
        self.wait()

    def communicate(self):
        """What it has printed so far, as stdout and stderr."""
        return tuple(log.read_text(errors="replace") for log in self._logs)

    def output(self):
        return "".join(self.communicate())

    def _signal(self, number, recursive):
        """The command is the child of nsenter, which passes on its status but no signals."""
        if self.poll() is not None:
            return
        nsenter = psutil.Process(self._nsenter.pid)
        eventually(lambda: nsenter.children() or nsenter.status() == psutil.STATUS_ZOMBIE)
        for process in nsenter.children(recursive):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        if number in (signal.SIGCONT, signal.SIGKILL):  # nsenter stops when its child does
            self._nsenter.send_signal(signal.SIGCONT)
