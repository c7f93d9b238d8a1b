"""A results folder in an object store, through pyarrow's file systems."""

import copy
import json
import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import pyarrow as pa
from pyarrow import fs

from locant.instances.errors import InputError, without_keys
from locant.store.folder import Folder, UnavailableError
from locant.store.leases import UNKNOWN, Writer

Result = TypeVar("Result")

PATIENCE_SECONDS = 900  # with a store that is out of order
FIRST_PAUSE, LONGEST_PAUSE = 1.0, 15.0
# As S3's, Google's and Azure's libraries put it: the store is overloaded, or it is not reached.
_REFUSING = re.compile(
    r"SLOW_DOWN|THROTTLING|UNAVAILABLE|INTERNAL|RESOURCE_EXHAUSTED|REQUEST_TIMEOUT|ServerBusy"
    r"|OperationTimedOut|InternalError|(?:HTTP status|[Cc]ode:?|Error: \[\w*\]) (?:429|5\d\d)\b"
)
_UNREACHED = re.compile(r"NETWORK_CONNECTION|DEADLINE_EXCEEDED|curlCode|[Tt]ransport")
_OLD_LEASE = ".lock"  # of release 0.1.0


class RemoteFolder(Folder):
    """An object appears whole when its upload ends, so it needs no renaming.

    On Azure it is there from the start of its upload, and empty. So an empty one counts as absent.
    """

    def __init__(self, uri: str) -> None:
        self.name, self._contact = without_keys(uri).rstrip("/"), _Contact()
        keys, _, _ = uri.partition("://")[2].rpartition("@")
        if ":" in keys and re.search(r"[/?#]", keys):
            raise InputError(
                f"{self.name} cannot be used: in its keys, write / as %2F, ? as %3F and # as %23; "
                "or leave the keys to the environment"
            )
        try:
            self.filesystem, self._prefix = fs.FileSystem.from_uri(uri)
        except (OSError, ValueError, pa.ArrowException) as error:
            # Arrow quotes the address.
            cause = without_keys(str(error).replace(uri, self.name).splitlines()[0])
            raise InputError(f"{self.name} cannot be used: {cause}") from None

    def path(self, name: str) -> str:
        return f"{self._prefix.rstrip('/')}/{name}"

    def exists(self, name: str) -> bool:
        found = self._asking(lambda: self.filesystem.get_file_info(self.path(name)))
        return bool(found.type != fs.FileType.NotFound and found.size != 0)

    def listing(self, folder: str) -> dict[str, int]:
        return {
            one.base_name: one.size for one in self._entries(folder) if one.is_file and one.size
        }

    def names(self, folder: str) -> list[str]:
        return [one.base_name for one in self._entries(folder) if one.is_file]

    def subfolders(self, folder: str) -> list[str]:
        return [one.base_name for one in self._entries(folder) if not one.is_file]

    def writers(self) -> dict[str, Writer]:
        found = super().writers()
        with suppress(FileNotFoundError, json.JSONDecodeError):
            if self.exists(_OLD_LEASE):
                found = {_OLD_LEASE: UNKNOWN | {"time": json.loads(self.read(_OLD_LEASE))}} | found
        return found

    def open(self, name: str) -> Any:
        return pa.BufferReader(self.read(name))

    def read(self, name: str) -> bytes:
        def whole() -> bytes:
            with self.filesystem.open_input_stream(self.path(name), None) as stream:
                return bytes(stream.read())

        return self._of_a_file(name, whole)

    def put(self, name: str, content: bytes | memoryview) -> None:
        def upload() -> None:
            with self.filesystem.open_output_stream(self.path(name), None) as stream:
                stream.write(content)

        self._asking(upload, again=lambda: self._fence(name))

    def delete(self, name: str) -> None:
        self._fence(name)
        with suppress(FileNotFoundError):
            self._of_a_file(name, lambda: self.filesystem.delete_file(self.path(name)))

    def inside(self, name: str) -> "Folder":
        inner = copy.copy(self)
        inner.name, inner._prefix, inner.lease = f"{self.name}/{name}", self.path(name), None
        return inner

    def delete_folder(self, name: str) -> None:
        self._fence(name)
        with suppress(FileNotFoundError):
            if self.exists(name):
                self._asking(lambda: self.filesystem.delete_dir(self.path(name)))

    def hurry(self) -> None:
        self._contact.hurried.set()

    @contextmanager
    def _system_lock(self) -> Iterator[None]:
        yield

    def _entries(self, folder: str) -> list[Any]:
        selector = fs.FileSelector(self.path(folder), allow_not_found=True)
        found = self._asking(lambda: self.filesystem.get_file_info(selector))
        return sorted(found, key=lambda one: one.base_name)

    def _of_a_file(self, name: str, request: Callable[[], Result]) -> Result:
        """Arrow first asks for its size. If it goes after that, Arrow's error is a general one."""
        try:
            return self._asking(request)
        except UnavailableError:
            raise
        except InputError:
            if not self.exists(name):
                raise FileNotFoundError(self.path(name)) from None
            return self._asking(request)  # it may have been replaced by a shorter one

    def _asking(self, request: Callable[[], Result], again: Callable[[], Any] = bool) -> Result:
        """It is repeated while the store is out of order, each time after a call of `again`.

        A store that has never answered may be a wrong address, so nobody waits for that.
        """
        contact, pause = self._contact, FIRST_PAUSE
        while True:
            try:
                result = request()
            except FileNotFoundError:
                raise  # a journal or a lease may go at any time, which their readers expect
            except (OSError, pa.ArrowException) as error:
                cause = without_keys(str(error).splitlines()[0])
                text = str(error).replace(self._prefix, "")
                if not (_REFUSING.search(text) or (contact.made and _UNREACHED.search(text))):
                    raise InputError(f"{self.name} cannot be used: {cause}") from None
                if not contact.waits(self.name, pause):
                    raise UnavailableError(f"{self.name} is out of order: {cause}") from None
                pause = min(2 * pause, LONGEST_PAUSE)
                again()
            else:
                contact.works(self.name)
                return result


class _Contact:
    """How a store has lately answered, for all the threads that use it."""

    def __init__(self) -> None:
        self.made, self.hurried = False, threading.Event()
        self._lost: float | None = None
        self._lock = threading.Lock()

    def waits(self, name: str, seconds: float) -> bool:
        """Whether to try again, which is then due."""
        with self._lock:
            if self._lost is None:
                self._lost = time.monotonic()
                logging.getLogger("locant").warning(
                    f"{name} does not answer. locant keeps the finished runs, and tries for "
                    f"{PATIENCE_SECONDS / 60:g} minutes"
                )
            is_late = time.monotonic() - self._lost > PATIENCE_SECONDS
        try:
            return not is_late and not self.hurried.wait(seconds)
        except KeyboardInterrupt:
            self.hurried.set()
            raise

    def works(self, name: str) -> None:
        with self._lock:
            if self._lost is not None:
                logging.getLogger("locant").warning(f"{name} answers again")
            self.made, self._lost = True, None
