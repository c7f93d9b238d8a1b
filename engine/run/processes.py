"""What Linux tells of a process. Elsewhere, and of one that has ended, it is nothing."""

import os
from collections.abc import Iterator
from contextlib import suppress


def read_of(process: int | str, name: str) -> bytes:
    with suppress(OSError), open(f"/proc/{process}/{name}", "rb", buffering=0) as file:
        return file.read(65536)
    return b""


def descendants(process: int | str, threads: list[str] | None = None) -> Iterator[int]:
    """By default those that any of its threads has started."""
    with suppress(OSError):
        for thread in threads or os.listdir(f"/proc/{process}/task"):
            for child in map(int, read_of(process, f"task/{thread}/children").split()):
                yield child
                yield from descendants(child)
