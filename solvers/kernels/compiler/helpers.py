"""Compiling on all cores. Numba compiles one function at a time, so each core gets a process.

Such a helper leaves its code in the cache. It only saves time, so its faults are no errors: what it
leaves out is compiled by the caller, who then meets the same fault with its message.
"""

import gc
import json
import math
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing, suppress
from functools import cache
from queue import SimpleQueue
from types import ModuleType
from typing import Any

from locant.instances.memory import memory_limit
from locant.solvers.kernels.compiler import internals
from locant.solvers.kernels.compiler.code_files import is_writable, kernels_folder
from locant.solvers.kernels.compiler.locks import in_turn
from locant.solvers.kernels.compiler.signatures import build_named

Watch = Callable[[int, int], None]  # is told how many kernels are done, and of how many

HELPER_BYTES = 500_000_000
_DONE = b"done\n"
# With no SciPy, Numba does not load a BLAS, which no kernel calls.
_PROGRAM = f"""import json, sys
sys.path[:], sys.modules["scipy"] = json.loads(sys.argv[1]), None
from {__name__} import serve
serve()"""


def lacking(names: Iterable[str]) -> list[str]:
    return [name for name in names if not internals.is_kept(*build_named(name))]


def compile_ahead(names: Iterable[str], cores: int, watch: Watch) -> None:
    """Put into the cache those of the listed kernels that it lacks."""
    if not (left := lacking(names)) or not is_writable():
        return
    watch(0, len(left))
    # Otherwise each of a node's workers would start a helper for each of its cores.
    with in_turn(kernels_folder() / f"{internals.processor()}.lock"):
        still = lacking(left)
        with closing(_share_out(still, cores)) as finished:
            for done, _ in enumerate(finished, len(left) - len(still) + 1):
                watch(done, len(left))


def serve() -> None:
    """A helper's life: for each name that it reads, it compiles the kernel and writes a line."""
    gc.disable()  # nearly all that the compiler makes stays in use
    internals.remember_operators()
    for line in sys.stdin:
        build = build_named(line.strip())
        build.kernel.compile(build.signature)
        if not internals.is_kept(*build):
            break
        os.write(sys.stdout.fileno(), _DONE)
    os._exit(0)


class _Helper:
    """It puts itself into `idle` when it has done a kernel, and None if it has ended."""

    def __init__(self, idle: "SimpleQueue[_Helper | None]") -> None:
        self.known: set[Any] = set()  # the functions that it has compiled
        self._idle = idle
        self._process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, json.dumps(list(map(str, sys.path)))],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def take_one(self, waiting: list[str], crew: "list[_Helper]") -> None:
        """The largest first, so that all end together; but not one that others have half done."""
        theirs = set().union(*(other.known for other in crew)) - self.known
        name = max(waiting, key=lambda one: _size(_calls(one)) - 2 * _size(_calls(one) & theirs))
        waiting.remove(name)
        self.known |= _calls(name)
        assert self._process.stdin
        self._process.stdin.write(f"{name}\n".encode())

    def close(self) -> None:
        with self._process:
            self._process.kill()
            self._listener.join()

    def _listen(self) -> None:
        for line in self._process.stdout or ():
            if line == _DONE:
                self._idle.put(self)
        self._idle.put(None)


def _share_out(waiting: list[str], cores: int) -> Generator[None, None, None]:
    """Yields for each kernel that is done."""
    sizes = [_size(_calls(name)) for name in waiting]
    useful = math.ceil(sum(sizes) / max(sizes, default=1))  # more would wait for the largest
    busy = min(cores, useful, max(memory_limit() // HELPER_BYTES - 1, 1))
    idle: SimpleQueue[_Helper | None] = SimpleQueue()
    with ExitStack() as stack, suppress(OSError):
        crew = [stack.enter_context(closing(_Helper(idle))) for _ in range(busy)]
        for one in crew:
            one.take_one(waiting, crew)
        while busy:
            helper = idle.get()
            if helper and waiting:
                helper.take_one(waiting, crew)
            else:
                busy -= 1
            if helper:
                yield


@cache
def _calls(name: str) -> frozenset[Any]:
    """A kernel's function, and all that it calls."""
    found, fresh = set(), {build_named(name).kernel.py_func}
    while fresh:
        found.add(function := fresh.pop())
        names = function.__code__.co_names
        used = [function.__globals__.get(one) for one in names]
        used += [vars(m).get(one) for m in used if isinstance(m, ModuleType) for one in names]
        fresh |= {one.py_func for one in used if hasattr(one, "py_func")} - found
    return frozenset(found)


def _size(functions: Iterable[Any]) -> int:
    return sum(len(function.__code__.co_code) for function in functions)
