"""Files of machine code. The cache only saves time, so no fault in it is an error.

A file that is missing or damaged is compiled anew, and one that cannot be written is done without.
"""

import hashlib
import os
import re
import secrets
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from functools import cache
from pathlib import Path

from locant.instances.cache import cache_root
from locant.solvers.kernels.compiler.locks import in_turn

_KERNELS = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from locant\.solvers\.kernels(?:\.(\w+)| import ([\w, ]+))", re.MULTILINE)
_CHECKSUM_BYTES = 32
_used: set[Path] = set()


class CachedCode:
    """The file of one kernel. `variant` names all else that its machine code depends on."""

    def __init__(self, module: str, function: str, variant: object) -> None:
        digest = hashlib.sha256(repr(variant).encode()).hexdigest()[:16]
        self._path = kernels_folder() / _digest(module) / f"{function}-{digest}.bin"

    def read(self) -> bytes | None:
        if code := _read(self._path):
            _used.add(self._path)
        return code

    def write(self, code: bytes) -> None:
        _write(self._path, code)
        _used.add(self._path)

    def turn(self) -> AbstractContextManager[None]:
        """Of the processes that need a kernel at once, one compiles it and the rest load it."""
        return in_turn(self._path.with_suffix(".lock"))


def kernels_folder() -> Path:
    return cache_root() / "kernels"


def is_writable() -> bool:
    with suppress(OSError):
        kernels_folder().mkdir(parents=True, exist_ok=True)
    return os.access(kernels_folder(), os.W_OK)


def in_use() -> dict[str, bytes]:
    """The code that this process has loaded or compiled, by name, for another machine's cache."""
    found = {f"{path.parent.name}/{path.name}": _read(path) for path in sorted(_used)}
    return {name: code for name, code in found.items() if code}


def lacking(names: Iterable[str]) -> list[str]:
    return [name for name in names if _read(kernels_folder() / name) is None]


def install(codes: Mapping[str, bytes]) -> None:
    for name, code in codes.items():
        _write(kernels_folder() / name, code)


def _read(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if checksum == hashlib.sha256(code).digest() else None


def _write(path: Path, code: bytes) -> None:
    # Machines that share a cache, and containers above all, have the same process ids.
    unfinished = path.with_suffix(f".{secrets.token_hex(8)}.unfinished")
    with suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(hashlib.sha256(code).digest() + code)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)


@cache
def _digest(module: str) -> str:
    """Of every source that goes into a module. Numba's own check would miss an edited callee."""
    return hashlib.sha256(b"".join(_sources(module).values())).hexdigest()[:16]


@cache
def _sources(module: str) -> dict[str, bytes]:
    """The source of a module or package of kernels, and of all those that it imports from."""
    if (_KERNELS / module).is_dir():
        return {module: b"".join(map(Path.read_bytes, sorted((_KERNELS / module).glob("*.py"))))}
    source = (_KERNELS / f"{module}.py").read_bytes()
    found = {module: source}
    for dotted, listed in _IMPORT.findall(source.decode()):
        for name in [dotted] if dotted else listed.split(","):
            found |= _sources(name.strip())
    return found
