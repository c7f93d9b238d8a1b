"""A results folder in an object store, through pyarrow's file systems."""

import copy
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyarrow as pa
from pyarrow import fs

from locant.instances.errors import InputError
from locant.store.folder import Folder
from locant.store.leases import LEASE_SECONDS, WRITERS, Lease, holds_lease, writers_of


class RemoteFolder(Folder):
    """An object appears whole when its upload ends, so it needs no renaming."""

    _lease: Lease | None = None

    def __init__(self, uri: str) -> None:
        head, at, _ = uri.partition("://")[2].rpartition("@")
        self.name = uri.replace(f"{head}@", "") if at and ":" in head else uri  # without any keys
        self.name = self.name.partition("?")[0]
        with self._reaching():
            self.filesystem, self._prefix = fs.FileSystem.from_uri(uri)

    def path(self, name: str) -> str:
        return f"{self._prefix.rstrip('/')}/{name}"

    def exists(self, name: str) -> bool:
        with self._reaching():
            return bool(self.filesystem.get_file_info(self.path(name)).type != fs.FileType.NotFound)

    def listing(self, folder: str) -> dict[str, int]:
        with self._reaching():
            found = self.filesystem.get_file_info(fs.FileSelector(self.path(folder), True))
        return dict(sorted((file.base_name, file.size) for file in found if file.is_file))

    def open(self, name: str) -> Any:
        return pa.BufferReader(self.read(name))

    def read(self, name: str) -> bytes:
        with self._reaching(), self.filesystem.open_input_stream(self.path(name), None) as stream:
            return bytes(stream.read())

    def write(self, name: str, content: bytes | memoryview) -> None:
        self._fence(name)
        with self._reaching(), self.filesystem.open_output_stream(self.path(name), None) as stream:
            stream.write(content)

    def delete(self, name: str) -> None:
        self._fence(name)
        with suppress(FileNotFoundError), self._reaching():
            self.filesystem.delete_file(self.path(name))

    def inside(self, name: str) -> "Folder":
        inner = copy.copy(self)
        inner.name, inner._prefix = f"{self.name.rstrip('/')}/{name}", self.path(name)
        inner._lease = None
        return inner

    def delete_folder(self, name: str) -> None:
        self._fence(name)
        with suppress(FileNotFoundError), self._reaching():
            if self.exists(name):
                self.filesystem.delete_dir(self.path(name))

    @contextmanager
    def locked(self) -> Iterator[Lease]:
        """An object store has no locks. A writer claims a lease, and then looks for rivals."""
        lease = Lease(self)
        self._refuse_others(lease)
        lease.renew()
        try:
            self._refuse_others(lease)
            lease.check()
        except InputError:
            self.delete(lease.file)
            raise
        self._lease = lease
        try:
            with lease.kept():
                yield lease
        finally:
            self._lease = None
            with suppress(InputError):
                lease.check()
                lease.renew(ended=True)  # it stays, to stop an earlier writer that wakes up

    def _fence(self, name: str) -> None:
        if self._lease and not name.startswith(WRITERS):
            self._lease.check()

    def _refuse_others(self, own: Lease) -> None:
        others = [writer for file, writer in writers_of(self).items() if file != own.file]
        if self.exists(".lock"):  # the lease of release 0.1.0
            others.append({"ended": False, "time": json.loads(self.read(".lock"))[1]})
        if any(map(holds_lease, others)):
            raise InputError(
                f"another locant is writing to {self.name}, or was until less than "
                f"{LEASE_SECONDS} s ago"
            )

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise  # a journal or a lease may go at any time, which their readers expect
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"{self.name} cannot be used: {str(error).splitlines()[0]}") from None
