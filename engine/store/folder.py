"""The files of a results folder. Each appears or changes whole, or not at all."""

import json
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from locant.instances.errors import InputError
from locant.store.leases import WRITERS, BusyError, Lease, Writer, number_of, writers_of
from locant.store.schema import (
    CONFIG_FILE,
    FIRST_TABLES,
    FORMAT,
    FORMAT_FILE,
    JOURNALS,
    SHARDS,
    VERSIONS,
)

Result = TypeVar("Result")

_UNFINISHED = ".unfinished"  # outside the tables' folders, where no reader's pattern meets it
LOOKS = 10  # at a folder that keeps changing


class TidyingError(InputError):
    def __init__(self, name: str) -> None:
        super().__init__(f"a command is tidying {name}: try again")


class UnavailableError(InputError):
    """The store is out of order, and may work again."""


class Folder:
    filesystem: Any = None  # pyarrow's, if the folder is not local
    lease: Lease | None = None  # while this is the writer

    def __init__(self, out: str | os.PathLike[str]) -> None:
        self.name = os.fspath(out)
        self.root = Path(out).expanduser().absolute()

    def path(self, name: str) -> str:
        return str(self.root / name)

    def is_same(self, other: "Folder") -> bool:
        return os.path.realpath(self.path("")) == os.path.realpath(other.path(""))

    def exists(self, name: str) -> bool:
        return os.path.exists(self.root / name)

    def open(self, name: str) -> Any:
        """What pyarrow reads a part from."""
        return self.path(name)

    def listing(self, folder: str) -> dict[str, int]:
        """The size of each file in a subfolder, in order of name."""
        sizes: dict[str, int] = {}
        for _ in range(LOOKS):  # what has taken the place of a file that went is in the next
            sizes, names = {}, self.names(folder)
            for name in names:
                with suppress(FileNotFoundError):
                    sizes[name] = os.path.getsize(self.root / folder / name)
            if len(sizes) == len(names):
                break
        return sizes

    def names(self, folder: str) -> list[str]:
        with suppress(FileNotFoundError, NotADirectoryError):
            return sorted(name for name in os.listdir(self.root / folder) if name[0] != ".")
        return []

    def subfolders(self, folder: str) -> list[str]:
        return [name for name in self.names(folder) if (self.root / folder / name).is_dir()]

    def writers(self) -> dict[str, Writer]:
        return writers_of(self)

    def shards(self) -> list["Folder"]:
        """Those that have not been taken in, the oldest first."""
        every = (self.inside(f"{SHARDS}/{name}") for name in self.subfolders(SHARDS))
        return [shard for shard in every if shard.exists(FORMAT_FILE)]

    def with_shards(self, read: Callable[["Folder"], Result]) -> list[Result]:
        """What `read` gives for each shard, the latest first, and then for this folder.

        A shard may be taken in meanwhile. Its runs are then here by the time that this is read.
        """
        found = []
        for shard in reversed(self.shards()):
            try:
                result = read(shard)
            except (InputError, FileNotFoundError):
                if shard.exists(FORMAT_FILE):
                    raise
            else:
                found += [result] * shard.exists(FORMAT_FILE)
        return [*found, read(self)]

    def parts(self, table: str) -> dict[str, int]:
        """The sizes of a table's parts, by their names, the oldest first."""
        files = self.listing(table).items()
        return {f"{table}/{name}": size for name, size in files if name.endswith(".parquet")}

    def read(self, name: str) -> bytes:
        return (self.root / name).read_bytes()

    def delete(self, name: str) -> None:
        self._fence(name)
        with self._writing(name):
            _patiently(partial((self.root / name).unlink, missing_ok=True))

    def inside(self, name: str) -> "Folder":
        return type(self)(f"{self.name.rstrip('/')}/{name}")

    def delete_folder(self, name: str) -> None:
        self._fence(name)
        with self._writing(name), suppress(FileNotFoundError):
            shutil.rmtree(self.root / name)

    def write(self, name: str, content: bytes | memoryview) -> None:
        self._fence(name)
        self.put(name, content)

    def put(self, name: str, content: bytes | memoryview) -> None:
        """Whoever has the lease."""
        number = f"{lease.number:09}" if (lease := self.lease) else ""
        unfinished = self.root / f"{_UNFINISHED}{number}-{uuid.uuid4().hex}"
        with self._writing(name):
            try:
                (self.root / name).parent.mkdir(parents=name == FORMAT_FILE, exist_ok=True)
                with open(unfinished, "xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                _patiently(partial(os.replace, unfinished, self.root / name))
            finally:
                with suppress(OSError):
                    unfinished.unlink()

    def hurry(self) -> None:
        """From now on, do not wait for a store that is out of order."""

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
        """Be the only writer. A lease sees to that, since a lock may hold on one machine only."""
        with self._system_lock():
            lease = Lease.claimed(self, max(map(number_of, self.names(VERSIONS)), default=0))
            with lease.kept():
                self.lease = lease
                try:
                    yield lease
                finally:
                    self.lease = None

    @contextmanager
    def _system_lock(self) -> Iterator[None]:
        """Where it works, it also keeps the place of a writer that is paused."""
        with self._writing(""):
            self.root.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.root / ".lock", os.O_CREAT | os.O_RDWR, 0o666)
        with ExitStack() as stack:
            stack.callback(os.close, lock)
            try:
                _lock(lock)
            except (BlockingIOError, PermissionError):
                raise BusyError(self.name) from None
            except OSError:
                pass  # a file system without locks
            last = max(map(number_of, self.names(WRITERS)), default=0)
            yield
            self._tidy(last)

    def _tidy(self, last: int) -> None:
        """Clear what the writers up to the number `last` left when they were killed."""
        for file in self.root.glob(f"{_UNFINISHED}[0-9]*"):
            with suppress(OSError):
                if number_of(file.name.removeprefix(_UNFINISHED)) <= last:
                    file.unlink()
        with suppress(OSError):
            (self.root / JOURNALS).rmdir()

    def _fence(self, name: str) -> None:
        if (lease := self.lease) and not name.startswith(WRITERS):
            lease.check()

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            place = os.path.join(self.name, name).rstrip("/")
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write to {place}: {cause}") from None


def when_tidy(read: Callable[[], Result]) -> Result:
    """Read a folder whose writer may be replacing parts."""
    for _ in range(LOOKS):
        with suppress(TidyingError):
            return read()
        time.sleep(0.2)
    return read()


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
