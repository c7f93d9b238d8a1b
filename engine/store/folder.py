"""The files of a results folder. Each appears or changes whole, or not at all."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from locant.instances.errors import InputError
from locant.store.schema import CONFIG_FILE, FORMAT, FORMAT_FILE, TABLES

_UNFINISHED = ".unfinished"  # outside the tables' folders, where no reader's pattern meets it


class Folder:
    filesystem: Any = None  # pyarrow's, if the folder is not local

    def __init__(self, out: str | os.PathLike[str]) -> None:
        self.name = os.fspath(out)
        self.root = Path(out).expanduser().absolute()

    def path(self, name: str) -> str:
        return str(self.root / name)

    def exists(self, name: str) -> bool:
        return os.path.exists(self.root / name)

    def open(self, name: str) -> Any:
        """What pyarrow reads a part from."""
        return self.path(name)

    def parts(self, table: str) -> list[str]:
        """The names of a table's parts, oldest first."""
        return sorted(f"{table}/{path.name}" for path in (self.root / table).glob("*.parquet"))

    def read(self, name: str) -> bytes:
        return (self.root / name).read_bytes()

    def write(self, name: str, content: bytes | memoryview) -> None:
        unfinished = self.root / (
            _UNFINISHED + "-report" * name.startswith("report")
        )  # it takes no lock
        with self._writing(name):
            try:
                (self.root / name).parent.mkdir(exist_ok=True)
                with open(unfinished, "wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                os.replace(unfinished, self.root / name)
            finally:
                with suppress(OSError):
                    unfinished.unlink()

    def holds_results(self) -> bool:
        """Whether this is a store. One that this release cannot read is refused."""
        if not self.exists(FORMAT_FILE):
            for name in (CONFIG_FILE, *(table for table in TABLES if table != "logs")):
                if self.exists(name):
                    raise InputError(
                        f"{self.name} holds '{name}' and no {FORMAT_FILE}, so it is not a folder "
                        "of locant's results"
                    )
            return False
        try:
            version = int(json.loads(self.read(FORMAT_FILE))["format"])
        except (OSError, ValueError, TypeError, KeyError):
            raise InputError(f"{self.name}/{FORMAT_FILE} cannot be read") from None
        if version > FORMAT:
            raise InputError(
                f"{self.name} has results format {version}, and this locant reads up to "
                f"{FORMAT}: upgrade locant"
            )
        return True

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only writer. The system frees the lock when the process ends, however it ends."""
        with self._writing(""):
            self.root.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.root / ".lock", os.O_CREAT | os.O_RDWR, 0o666)
        try:
            _lock(lock)
        except (BlockingIOError, PermissionError):
            os.close(lock)
            raise InputError(f"another locant is writing to {self.name}") from None
        except OSError:
            pass  # a file system without locks
        try:
            yield
        finally:
            os.close(lock)

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            place = os.path.join(self.name, name).rstrip("/")
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write to {place}: {cause}") from None


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
