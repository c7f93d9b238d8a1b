"""The arrays and frames of a sweep. Its results folder keeps them as files, under their names.

Runs are made from those files, so a report or a command reads them just as the sweep did.
"""

import hashlib
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from locant.conf.keys import KEYS
from locant.instances.errors import InputError
from locant.store.folder import Folder
from locant.store.opening import folder_at
from locant.store.schema import FORMAT_FILE, INPUTS

_NAME = re.compile(r"\w([\w .-]{0,98}\w)?")
_PLACE = re.compile(rf"(.+)/{INPUTS}/([^/]+)\.(?:npy|parquet)")


class KeptInputs:
    def __init__(self, folders: Iterable[Folder] = ()) -> None:
        """It starts with those that the `folders` hold."""
        self._added: dict[str, Path] = {}
        self._elsewhere: list[KeptInputs] = []  # which hold any copies that they have fetched
        self._stored = {
            Path(file).stem: (folder, f"{INPUTS}/{file}")
            for folder in [*folders][::-1]
            for file in folder.listing(INPUTS)
        }

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and (name in self._added or name in self._stored)

    def add(self, table: Any, name: str | None = None) -> str:
        """Returns its name, which by default is made from its content."""
        if name is not None and not _NAME.fullmatch(name):
            raise InputError("a name becomes a file's: use letters, digits, spaces, . - and _")
        is_array = isinstance(table, np.ndarray)
        (_write_array if is_array else _write_frame)(table, new := self._scratch / "new")
        digest = _digest(new)
        name = name or f"{'array' if is_array else 'frame'}_{digest[:8]}"
        for other, path in self._added.items():
            if other.casefold() == name.casefold() and (other != name or _digest(path) != digest):
                raise InputError(f"two inputs are called '{other}'")
        file = self._scratch / f"{name}.{'npy' if is_array else 'parquet'}"
        self._added[name] = new.replace(file)
        return name

    def local_path(self, name: str) -> str | None:
        """In a results folder on this machine."""
        folder, file = self._stored.get(name, (None, ""))
        return folder.path(file) if folder and folder.filesystem is None else None

    def path_of(self, name: str) -> str:
        """Where it can be read now."""
        if name not in self._added:
            if path := self.local_path(name):
                return path
            folder, file = self._stored[name]
            self._added[name] = self._scratch / Path(file).name
            self._added[name].write_bytes(folder.read(file))
        return str(self._added[name])

    def among(self, values: Mapping[str, Any]) -> dict[str, str]:
        """Those of a run's keys that name one."""
        return {key: name for key, name in _paths(values).items() if name in self}

    def opened(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """For those that name one or its place in a folder: the array, or the path of the frame.

        As a file, an array would be a table, in which a column that counts the rows is an id.
        """
        paths = {key: self.path_of(name) for key, name in self.among(values).items()}
        for key, text in _paths(values).items():
            if (place := _PLACE.fullmatch(text)) and (out := folder_at(place[1])).exists(
                FORMAT_FILE
            ):
                self._elsewhere.append(other := KeptInputs([out]))
                paths |= {key: other.path_of(place[2])} if place[2] in other else {}
        return {key: _array(path) if path.endswith(".npy") else path for key, path in paths.items()}

    def located(self, values: Mapping[str, Any], out: str) -> dict[str, Any]:
        """A run's keys for a later command, which finds these in the results folder."""
        files = {key: Path(self.path_of(name)).name for key, name in self.among(values).items()}
        return {**values, **{k: f"{out.rstrip('/')}/{INPUTS}/{file}" for k, file in files.items()}}

    def store_in(self, folder: Folder) -> None:
        """One of the same name is replaced, as an edited file would be."""
        for name, path in self._added.items():
            folder.write(f"{INPUTS}/{path.name}", path.read_bytes())
            for file in folder.listing(INPUTS):
                if Path(file).stem == name and file != path.name:
                    folder.delete(f"{INPUTS}/{file}")

    @cached_property
    def _scratch(self) -> Path:
        path = Path(tempfile.mkdtemp(prefix="locant-inputs-"))
        weakref.finalize(self, shutil.rmtree, path, ignore_errors=True)
        return path


def _paths(values: Mapping[str, Any]) -> dict[str, str]:
    texts = {key: value for key, value in values.items() if isinstance(value, str)}
    return {key: text for key, text in texts.items() if key in KEYS and KEYS[key].path}


def _array(path: str) -> Any:
    try:
        return np.lib.format.open_memmap(path, "r").view(np.ndarray)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None


def _write_array(array: Any, path: Path) -> None:
    if np.ma.is_masked(array):
        array = array.astype(np.float64).filled(np.nan)
    with open(path, "wb") as file:
        np.save(file, np.ascontiguousarray(array), allow_pickle=False)


def _write_frame(frame: Any, path: Path) -> None:
    from locant.instances.readers.tables.frames import as_parquet

    path.write_bytes(as_parquet(frame))


def _digest(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
