"""Taking turns among processes. A lock only saves work, so no fault of it is an error."""

import errno
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

QUIET_SECONDS = 10  # longer than one kernel takes
PATIENCE_SECONDS = 300  # longer than all kernels take: a holder may have been suspended
_POLL_SECONDS = 0.05


@contextmanager
def in_turn(path: Path) -> Iterator[None]:
    """A POSIX lock, which a child that is forked within the block does not inherit."""
    with ExitStack() as stack:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            _wait_for(stack.enter_context(open(path, "ab")))
        yield


def _wait_for(lock: IO[bytes]) -> None:
    started, said = time.monotonic(), False
    while not _take(lock) and (waited := time.monotonic() - started) < PATIENCE_SECONDS:
        if waited >= QUIET_SECONDS and not said:
            said = True
            remark = f"waiting for another process, which is compiling and holds {lock.name}"
            print(f"locant: {remark}", file=sys.stderr, flush=True)
        time.sleep(_POLL_SECONDS)


def _take(lock: IO[bytes]) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)  # or there are no locks here
    return True
