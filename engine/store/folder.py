"""The files of a results folder. Each appears or changes whole, or not at all."""

import json
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from locant.instances.errors import InputError
from locant.store.leases import WRITERS, Lease
from locant.store.schema import CONFIG_FILE, FIRST_TABLES, FORMAT, FORMAT_FILE, JOURNALS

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

    def listing(self, folder: str) -> dict[str, int]:
        """The size of each file in a subfolder, in order of name."""
        sizes = {}
        with suppress(FileNotFoundError, NotADirectoryError):
            for name in sorted(os.listdir(self.root / folder)):
                with suppress(FileNotFoundError):
                    sizes[name] = os.path.getsize(self.root / folder / name)
        return {name: size for name, size in sizes.items() if not name.startswith(".")}

    def parts(self, table: str) -> dict[str, int]:
        """The sizes of a table's parts, by their names, the oldest first."""
        files = self.listing(table).items()
        return {f"{table}/{name}": size for name, size in files if name.endswith(".parquet")}

    def read(self, name: str) -> bytes:
        return (self.root / name).read_bytes()

    def delete(self, name: str) -> None:
        with self._writing(name):
            _patiently(partial((self.root / name).unlink, missing_ok=True))

    def inside(self, name: str) -> "Folder":
        return type(self)(os.path.join(self.name, name))

    def delete_folder(self, name: str) -> None:
        with self._writing(name), suppress(FileNotFoundError):
            shutil.rmtree(self.root / name)

    def write(self, name: str, content: bytes | memoryview) -> None:
        # A report takes no lock, and a lease is renewed by a thread of its own.
        kind = next((own for own in ("report", WRITERS) if name.startswith(own)), "")
        unfinished = self.root / f"{_UNFINISHED}{kind}"
        with self._writing(name):
            try:
                (self.root / name).parent.mkdir(exist_ok=True)
                with open(unfinished, "wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                _patiently(partial(os.replace, unfinished, self.root / name))
            finally:
                with suppress(OSError):
                    unfinished.unlink()

    def holds_results(self) -> bool:
        """Whether this is a store. One that this release cannot read is refused."""
        if not self.exists(FORMAT_FILE):
            for name in (CONFIG_FILE, *FIRST_TABLES):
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
    def locked(self) -> Iterator[Lease]:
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
        with ExitStack() as stack:
            stack.callback(os.close, lock)
            stack.callback(self._tidy, (lease := Lease(self)).file)
            with lease.kept():
                yield lease

    def _tidy(self, lease: str) -> None:
        with suppress(OSError):
            (self.root / lease).unlink()
        for hidden in (WRITERS, JOURNALS):
            with suppress(OSError):
                (self.root / hidden).rmdir()

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            place = os.path.join(self.name, name).rstrip("/")
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write to {place}: {cause}") from None


def _patiently(change: Callable[[], None]) -> None:
    """Windows changes no file while a reader has it open."""
    for _ in range(50 if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            return change()
        time.sleep(0.1)
    return change()


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
