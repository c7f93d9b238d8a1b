"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from locant.instances.cache import cache_root
from locant.solvers.kernels.linking import INNER_COMPILER, KERNEL_COMPILER, load_directly

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts, which to a type checker leave an int. An unsigned index spares Numba's test for a negative
# one; but mixed with a signed integer, a uint64 makes a float.
int64: Callable[[Any], int] = cast(Any, np.int64)
uint32: Callable[[Any], int] = cast(Any, np.uint32)
uint64: Callable[[Any], int] = cast(Any, np.uint64)

# Kernels allocate nothing, so Numba's runtime is off: with it, every call would count a reference
# to each array in the state tuples. Infinity is a sentinel, so fastmath leaves out "ninf".
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "nsz", "reassoc"},
    "no_cfunc_wrapper": True,
}
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": INNER_COMPILER}
_IMPORT = re.compile(r"^from locant\.solvers\.kernels(?:\.(\w+)| import (.+))", re.MULTILINE)


@cache
def _sources(module: str) -> dict[str, bytes]:
    """The source of a module of kernels, and of all those that it imports from."""
    source = Path(__file__).with_name(f"{module}.py").read_bytes()
    found = {module: source}
    for dotted, listed in _IMPORT.findall(source.decode()):
        for name in [dotted] if dotted else listed.split(","):
            found |= _sources(name.strip())
    return found


@cache
def _cache_folder(module: str) -> Path | None:
    """A folder of the user's own, named by a hash of every source that goes into the module.

    Numba's own check looks at the caller's file only, and would miss an edit to a callee.
    """
    sources = hashlib.sha256(b"".join(_sources(module).values()))
    folder = cache_root() / "kernels" / sources.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    users_folder = numba.config.CACHE_DIR
    folder = _cache_folder(function.__module__.rpartition(".")[2])
    numba.config.CACHE_DIR = str(folder)  # read once, when a function is decorated
    try:
        compile_it = numba.njit(
            cache=folder is not None, nogil=True, pipeline_class=KERNEL_COMPILER, **_OPTIONS
        )
        dispatcher = compile_it(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if folder is not None:
        load_directly(dispatcher)
    if folder is not None and sys.platform != "win32":
        _take_turns(dispatcher, folder / f"{function.__name__}.lock")
    return cast(Function, dispatcher)


def _take_turns(dispatcher: Any, lock: Path) -> None:
    """Of the processes that need a kernel at once, one compiles it and the rest then load it."""
    import fcntl

    compile_or_load = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        with ExitStack() as stack:
            with suppress(OSError):
                fcntl.flock(stack.enter_context(open(lock, "w")), fcntl.LOCK_EX)
            return compile_or_load(signature)

    dispatcher.compile = in_turn


def inner(function: Function) -> Function:
    """Compile a function that only kernels may call: it has no entry for Python."""
    return _widening(numba.njit(**_INNER)(function))


def inline(function: Function) -> Function:
    """As `inner`, for a small or hot function: a real call passes every array of its tuples."""
    return _widening(numba.njit(forceinline=True, **_INNER)(function))


def view(function: Function) -> Function:
    """As `inner`, for a function that returns a slice: without the runtime it must be pasted in."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def _widening(dispatcher: Any) -> Any:
    """Take every integer argument as an int64, where Numba would compile for each width and
    each constant."""
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        kinds = map(numba.types.unliteral, arguments)
        widened = [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in kinds]
        return resolve(tuple(widened), keywords)

    dispatcher.get_call_template = resolve_widened
    return dispatcher
