"""Files of machine code. The cache only saves time, so no fault in it is an error.

A file that is missing or damaged is compiled anew, and one that cannot be written is done without.
"""

import hashlib
import os
import re
import secrets
from contextlib import AbstractContextManager, suppress
from functools import cache
from pathlib import Path

from locant.instances.cache import cache_root
from locant.solvers.kernels.compiler.locks import in_turn

_KERNELS = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from locant\.solvers\.kernels(?:\.(\w+)| import ([\w, ]+))", re.MULTILINE)
_CHECKSUM_BYTES = 32


class CachedCode:
    """The file of one kernel. `variant` names all else that its machine code depends on."""

    def __init__(self, module: str, function: str, variant: object) -> None:
        digest = hashlib.sha256(repr(variant).encode()).hexdigest()[:16]
        self._path = kernels_folder() / _digest(module) / f"{function}-{digest}.bin"

    def read(self) -> bytes | None:
        try:
            content = self._path.read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return code if checksum == hashlib.sha256(code).digest() else None

    def write(self, code: bytes) -> None:
        # Machines that share a cache, and containers above all, have the same process ids.
        unfinished = self._path.with_suffix(f".{secrets.token_hex(8)}.unfinished")
        with suppress(OSError):
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                unfinished.write_bytes(hashlib.sha256(code).digest() + code)
                unfinished.replace(self._path)
            finally:
                unfinished.unlink(missing_ok=True)

    def turn(self) -> AbstractContextManager[None]:
        """Of the processes that need a kernel at once, one compiles it and the rest load it."""
        return in_turn(self._path.with_suffix(".lock"))


def kernels_folder() -> Path:
    return cache_root() / "kernels"


def is_writable() -> bool:
    with suppress(OSError):
        kernels_folder().mkdir(parents=True, exist_ok=True)
    return os.access(kernels_folder(), os.W_OK)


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
