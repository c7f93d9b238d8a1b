"""A real Slurm on the test hosts. It reads nothing from /etc, and its files end with the hosts."""

import re
import secrets
import shutil
from contextlib import contextmanager

import pytest
from hosts import hosts
from waiting import eventually

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch")
MUNGE_SOCKET = "/tmp/munge.socket"  # each host has its own
UNDER_WAY = {"PENDING", "CONFIGURING", "RUNNING", "COMPLETING"}

# The nodes have the size that a test declares, whatever the machine's, and no cgroup holds a job to
# its share. The long timeouts keep a busy machine from looking like a fault.
CONFIG = """\
ClusterName=test
SlurmctldHost=host1
SlurmUser=root
AuthInfo=socket={socket}
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/%n.pid
SlurmdSpoolDir={folder}/%n
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MessageTimeout=100
KillWait=300
MinJobAge=3600
NodeName=host[1-{nodes}] CPUs={cpus} RealMemory={megabytes}
PartitionName=all Nodes=ALL Default=YES
"""


@contextmanager
def slurm(nodes, cpus, megabytes):
    """A cluster whose nodes are all idle. The first is also the controller and the login node."""
    if missing := [name for name in PROGRAMS if not shutil.which(name)]:
        pytest.skip(f"Slurm is not installed: there is no {missing[0]}")
    with hosts(nodes) as made:
        yield Slurm(made, nodes, cpus, megabytes)


class Slurm:
    """Jobs are submitted in `shared`, and so run and print there."""

    def __init__(self, hosts, nodes, cpus, megabytes):
        self.hosts, self.shared = hosts, hosts.shared
        self._folder = folder = hosts.shared / "slurm"
        folder.mkdir()
        sizes = {"nodes": nodes, "cpus": cpus, "megabytes": megabytes}
        (folder / "slurm.conf").write_text(
            CONFIG.format(folder=folder, socket=MUNGE_SOCKET, **sizes)
        )
        # slurmd loads a cgroup plugin even if nothing uses it, and that for v2 needs systemd.
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        self._environment = {"SLURM_CONF": folder / "slurm.conf"}
        for host in range(1, nodes + 1):
            self._start_munge(host)
        controller = hosts.start(1, "slurmctld", "-D", env=self._environment)
        eventually(lambda: "Running as primary controller" in controller.output(), controller)
        for host in range(1, nodes + 1):
            self._start_node(host)

    def run(self, *command):
        """What a command prints on the login node."""
        return self.hosts.run(1, *command, env=self._environment, cwd=self.shared).stdout

    def submit(self, *arguments):
        """Returns the job's id."""
        return self.run("sbatch", "--parsable", *arguments).strip()

    def show(self, job):
        """The fields of `scontrol show job`, for a job or for one task of an array, as `7_3`."""
        line = self.run("scontrol", "--oneliner", "show", "job", job)
        return dict(re.findall(r"(\S+?)=(\S*)", line))

    def output(self, job):
        log = self.shared / f"slurm-{job}.out"
        return log.read_text() if log.exists() else ""

    def eventually(self, holds, job):
        """Wait until something holds, which the job must live to see."""

        def holds_in_time():
            assert self.show(job)["JobState"] in UNDER_WAY, self.output(job)
            return holds()

        eventually(holds_in_time)

    def wait(self, job):
        """Until the job's processes are gone. Returns its state, and `status:signal`."""
        eventually(lambda: self.show(job)["JobState"] not in UNDER_WAY)
        ended = self.show(job)
        return ended["JobState"], ended["ExitCode"]

    def _start_munge(self, host):
        munged = self.hosts.start(
            host,
            "munged",
            "--foreground",
            f"--socket={MUNGE_SOCKET}",
            f"--key-file={self._folder}/munge.key",
            f"--pid-file={self._folder}/munged{host}.pid",
            f"--seed-file={self._folder}/munged{host}.seed",
        )
        eventually((self._folder / f"munged{host}.pid").exists, munged)

    def _start_node(self, host):
        slurmd = self.hosts.start(host, "slurmd", "-D", env=self._environment)
        state = ("sinfo", "--noheader", f"--nodes=host{host}", "--format=%T")
        eventually(lambda: self.run(*state) == "idle\n", slurmd)
