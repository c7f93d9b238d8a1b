"""What this process runs on."""

import os
import platform
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import locant.version as release

_LIBRARIES = ("numpy", "numba", "pyarrow", "hydra")


class Machine(NamedTuple):
    """All that a run's time depends on, but for the load."""

    processor: str
    cores: int | None
    versions: str


@cache
def this_machine() -> Machine:
    versions = {"python": platform.python_version(), **_versions("numpy", "numba", "scipy")}
    versions["highspy"] = metadata.version("highspy")
    return Machine(_processor(), os.cpu_count(), ", ".join(map(" ".join, versions.items())))


def facts_of_command() -> dict[str, Any]:
    """For machine.json."""
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "processor": _processor(),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
        "locant": release.VERSION,
        **_versions(*(name for name in _LIBRARIES if name in sys.modules)),
    }


def _versions(*names: str) -> dict[str, str]:
    return {name: __import__(name).__version__ for name in names}


@cache
def _processor() -> str:
    """A virtual machine may give only its maker's name, so the model's numbers follow it."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        first = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
        facts = dict(re.findall(r"^(.*?)\s*: (.*)$", first, re.MULTILINE))
        keys = ("cpu family", "model", "CPU implementer", "CPU part")  # of x86, and of Arm
        numbers = "/".join(facts[key] for key in keys if key in facts)
        name = " ".join(facts.get("model name", platform.machine()).split())
        return f"{name} (model {numbers})" if numbers else name
    return platform.processor() or platform.machine()
