"""Clearing up after a private Ray, even if its owner was killed. It runs as a script.

Ray's processes end with their parent, but for agents that are still starting. On Linux, Ray's
folder tells them apart from any other process.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from glob import glob


def clear(folder: str) -> None:
    for _ in range(4):
        for process in glob("/proc/[0-9]*"):
            with suppress(OSError):
                if _belongs(process, folder):
                    os.kill(int(os.path.basename(process)), signal.SIGKILL)
        time.sleep(0.3)
    remove(folder)


def remove(folder: str) -> None:
    """It may be a link to the real one."""
    shutil.rmtree(os.path.realpath(folder), ignore_errors=True)
    with suppress(OSError):
        os.unlink(folder)


def _belongs(process: str, folder: str) -> bool:
    """Ray's processes name the folder in their arguments, until they retitle themselves."""
    with open(f"{process}/cmdline", errors="replace") as file:
        command = file.read()
    if not command.startswith("ray::"):
        return f"dir={folder}" in command
    inside = os.path.realpath(folder) + os.sep
    return any(os.path.realpath(link).startswith(inside) for link in glob(f"{process}/fd/*"))


if __name__ == "__main__":
    # The pipe closes when the owner ends, however it ends. A word first says that all is tidy.
    if not sys.stdin.read():
        clear(sys.argv[1])
