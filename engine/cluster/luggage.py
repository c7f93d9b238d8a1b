"""Users' code and the files that it names, on nodes that cannot see the driver's disk.

The code travels inside the tasks. A node that lacks any of the files gets copies of them all, laid
out as on the driver, and wherever the code holds one of their paths it then holds the copy's.
"""

import hashlib
import io
import os
import pickle
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import invalidate_caches
from pathlib import Path, PurePath
from typing import Any

from ray import cloudpickle

from locant.cluster.connection import restore_users_environment
from locant.cluster.post import Post, post_of
from locant.plan.users_code import users_files, users_folders, users_modules

Contents = dict[str, tuple[bytes, int]]  # by path, with the file's mode


@dataclass(frozen=True)
class Luggage:
    digests: dict[str, str] = field(default_factory=dict)  # of the files, by the driver's paths
    folders: tuple[str, ...] = ()  # that modules are imported from
    working_folder: str = ""
    root: str = ""  # of the copies, on a node that has them

    @classmethod
    def of_users(cls) -> "Luggage":
        digests = {str(file): digest for file in users_files() if (digest := _digest(file))}
        return cls(digests, tuple(map(str, users_folders())), os.getcwd()) if digests else cls()

    def contents(self) -> Contents:
        return {name: (Path(name).read_bytes(), os.stat(name).st_mode) for name in self.digests}

    def is_here(self) -> bool:
        return all(_digest(Path(name)) == digest for name, digest in self.digests.items())

    def copied_to(self, root: Path, contents: Contents) -> "Luggage":
        for name, (content, mode) in contents.items():
            if _digest(copy := Path(f"{root}{name}")) != self.digests[name]:
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
                copy.chmod(mode & 0o777 | 0o600)
        return replace(self, root=str(root))

    def pack(self, value: Any) -> bytes:
        """Ray would give each array a buffer of its own, which is slow for many small ones."""
        if not self.digests:
            return cloudpickle.dumps(value, protocol=4)
        _Packer(file := io.BytesIO(), self._paths).dump(value)
        return file.getvalue()

    def unpack(self, packed: bytes) -> Any:
        return _Unpacker(io.BytesIO(packed), self._paths, self.root).load()

    @cached_property
    def _paths(self) -> re.Pattern[str]:
        """A file that travels, or a folder of code that holds one; also as a word of a command."""
        parents = {parent for name in self.digests for parent in PurePath(name).parents}
        inner = (str(one) for one in parents if any(map(one.is_relative_to, self.folders)))
        names = "|".join(map(re.escape, {*self.digests, *inner} - {"/"})) or "(?!)"
        return re.compile(rf"(?<![\w./-])(?:{re.escape(self.root)})?({names})(?=/?(?:$|[\s'\";:]))")


class _Packer(cloudpickle.CloudPickler):
    def __init__(self, file: io.BytesIO, paths: re.Pattern[str]) -> None:
        super().__init__(file, protocol=4)
        self._paths = paths

    def persistent_id(self, value: Any) -> bytes | None:
        """It is bytes, since text would be looked at again."""
        is_path = isinstance(value, Path)
        if (is_path or type(value) is str) and "/" in (text := str(value)):
            text, count = self._paths.subn(r"\1", text)
            return pickle.dumps((text, is_path)) if count else None
        return None


class _Unpacker(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, paths: re.Pattern[str], root: str) -> None:
        super().__init__(file)
        self._paths, self._root = paths, root

    def persistent_load(self, packed: bytes) -> Any:
        text, is_path = pickle.loads(packed)
        text = self._paths.sub(lambda found: self._root + found[1], text)
        return Path(text) if is_path else text


@contextmanager
def travelling() -> Iterator[None]:
    """Within the block, users' modules are pickled whole, and not by their names."""
    modules = users_modules()
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)


_entered: dict[str, tuple[Post, Luggage]] = {}


def enter_worker(job: str) -> tuple[Post, Luggage]:
    """What a worker does once for a job."""
    if job not in _entered:
        restore_users_environment()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)  # Ray's would pass for the solver's own exit
        luggage = (post := post_of(job)).kept("luggage") or Luggage()
        sys.path += [own for one in luggage.folders if (own := luggage.root + one) not in sys.path]
        invalidate_caches()
        with suppress(OSError):
            os.chdir(luggage.root + luggage.working_folder)
        _entered.clear()
        _entered[job] = post, luggage
    return _entered[job]


def _digest(file: Path) -> str | None:
    with suppress(OSError), open(file, "rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
    return None
