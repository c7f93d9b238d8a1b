"""A results folder in an object store, through pyarrow's file systems."""

import json
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyarrow as pa
from pyarrow import fs

from locant.instances.errors import InputError
from locant.store.folder import Folder

LEASE_SECONDS = 20


class RemoteFolder(Folder):
    """An object appears whole when its upload ends, so it needs no renaming."""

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

    def parts(self, table: str) -> list[str]:
        with self._reaching():
            found = self.filesystem.get_file_info(fs.FileSelector(self.path(table), True))
        return sorted(f"{table}/{file.base_name}" for file in found if file.extension == "parquet")

    def open(self, name: str) -> Any:
        # In one request, since a writer may replace the object between two.
        return pa.BufferReader(self.read(name))

    def read(self, name: str) -> bytes:
        with self._reaching(), self.filesystem.open_input_stream(self.path(name), None) as stream:
            return bytes(stream.read())

    def write(self, name: str, content: bytes | memoryview) -> None:
        with self._reaching(), self.filesystem.open_output_stream(self.path(name), None) as stream:
            stream.write(content)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """An object store has no locks, so the writer keeps renewing a lease."""
        token, ended = uuid.uuid4().hex, threading.Event()

        def claim() -> None:
            self.write(".lock", json.dumps([token, time.time()]).encode())

        def renew() -> None:
            while not ended.wait(LEASE_SECONDS / 4):
                with suppress(InputError):
                    claim()

        self._refuse_others(token)
        claim()
        time.sleep(0.3)  # of two that claim at once, the later write wins
        self._refuse_others(token)
        renewal = threading.Thread(target=renew, daemon=True)
        renewal.start()
        try:
            yield
        finally:
            ended.set()
            renewal.join()
            with suppress(OSError):
                self.filesystem.delete_file(self.path(".lock"))

    def _refuse_others(self, token: str) -> None:
        if self.exists(".lock"):
            holder, renewed = json.loads(self.read(".lock"))
            if holder != token and time.time() - renewed < LEASE_SECONDS:
                raise InputError(
                    f"another locant is writing to {self.name}, or was until less than "
                    f"{LEASE_SECONDS} s ago"
                )

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"{self.name} cannot be used: {str(error).splitlines()[0]}") from None
