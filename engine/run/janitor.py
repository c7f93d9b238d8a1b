"""Clearing up after a private Ray, even if its owner was killed. It runs as a script.

Ray's processes end with their parent, but for agents that are still starting. All of them write
their output into Ray's folder, which on Linux tells them apart from any other process.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from glob import glob


def clear(folder: str) -> None:
    for _ in range(3):
        for link in glob("/proc/[0-9]*/fd/[12]"):
            with suppress(OSError):
                if os.readlink(link).startswith(folder + os.sep):
                    os.kill(int(link.split("/")[2]), signal.SIGKILL)
        time.sleep(0.3)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    # The pipe closes when the owner ends, however it ends. A word first says that all is tidy.
    if not sys.stdin.read():
        clear(os.path.realpath(sys.argv[1]))
