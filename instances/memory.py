"""How much memory there is, and the refusal of what would not fit in it."""

import math
import os
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from locant.instances.errors import InputError

MOST_COSTS = 500_000_000  # 4 GB
COPIES = 3  # of a large array, while it is built, checked and laid out for the solvers
_UNKNOWN = 8_000_000_000
_SIZE = re.compile(
    r"\s*([0-9]{1,30}\.?[0-9]*|\.[0-9]+)\s*(?:([kmgt])(ib?|b)?|b)?\s*", re.IGNORECASE
)


def memory_limit(root: Path = Path("/")) -> int:
    """The bytes that this process may use: the machine's, or less under a container, a Slurm job
    or a ulimit."""
    if sys.platform == "win32":
        return _UNKNOWN
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), _of_slurm()]
    if (own := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(own)
    for file in _limit_files(root):
        with suppress(OSError, ValueError):
            limits.append(int(file.read_text()))
    return min(filter(None, limits))


def slurm_cores() -> int | None:
    """Those of this task, or else of its job on this node."""
    return _count("SLURM_CPUS_PER_TASK") or _count("SLURM_CPUS_ON_NODE")


def bytes_in(size: float | str) -> int | None:
    """GB is 10^9 bytes. GiB, Kubernetes' Gi and Slurm's G are 2^30."""
    if not isinstance(size, str):
        return round(size)
    if not (found := _SIZE.fullmatch(size.lower())):
        return None
    number, prefix, suffix = found.groups("")
    power = "kmgt".index(prefix) + 1 if prefix else 0
    return round(float(number) * math.pow(1000 if suffix == "b" else 1024, power))


def as_size(size: float) -> str:
    return f"{size / 1e9:,.3g} GB" if 1e9 <= size < 1e12 else f"{size / 1e6:,.0f} MB"


def _of_slurm() -> int | None:
    """`--mem` or `--mem-per-cpu`, which hold even where no cgroup shows them. 0 is no limit."""
    each = (_count("SLURM_MEM_PER_CPU") or 0) * (slurm_cores() or 1)
    return (_count("SLURM_MEM_PER_NODE") or each) * 2**20 or None


def _count(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


@cache
def _limit_files(root: Path) -> list[Path]:
    """Of this process's cgroup and all above it, in versions 2 and 1. A job's is not the root."""
    groups = ""
    with suppress(OSError):
        groups = (root / "proc/self/cgroup").read_text()
    files = []
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        found = re.search(rf"^\d+:{controller}:/(.*)", groups, re.MULTILINE)
        own = Path(found[1] if found else "")
        files += [root / "sys/fs/cgroup" / controller / up / name for up in (own, *own.parents)]
    return [*filter(os.path.exists, files)]


def require_room(what: str, count: int, unit: str, most: int = sys.maxsize) -> None:
    """Refuse, before it is built, an array of `count` doubles that is over `most` or too large."""
    most = min(most, memory_limit() // (8 * COPIES))
    if count > most:
        raise InputError(
            f"{what} would make {count:,} {unit} ({8 * count / 1e9:,.1f} GB), and the limit here "
            f"is {most:,}"
        )


def out_of_memory(error: MemoryError) -> str:
    """The message for what no refusal foresaw. NumPy's error gives the size."""
    cause = f" ({str(error).strip()})" if str(error) else ""
    return f"out of memory{cause}; the limit here is {memory_limit() / 1e9:,.1f} GB"
