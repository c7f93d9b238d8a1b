"""How much memory there is, and the refusal of what would not fit in it."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from locant.instances.errors import InputError

MOST_COSTS = 500_000_000  # 4 GB
COPIES = 3  # of a large array, while it is built, checked and laid out for the solvers
_UNKNOWN = 8_000_000_000
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int:
    """The bytes that this process may use: the machine's, or less under a container or a ulimit."""
    if sys.platform == "win32":
        return _UNKNOWN
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    if (own := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(own)
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    return min(limits)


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
