"""The decorators that compile kernels.

With a Numba that was not tested they use its public interface alone. Kernels are then slower, and
each process compiles its own.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from locant.solvers.kernels.compiler import is_tested

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts, which leave a type checker its own types. An unsigned index spares Numba's test for a
# negative one; but mixed with a signed integer, a uint64 makes a float.
float64: Callable[[Any], float] = cast(Any, np.float64)
int64: Callable[[Any], int] = cast(Any, np.int64)
uint32: Callable[[Any], int] = cast(Any, np.uint32)
uint64: Callable[[Any], int] = cast(Any, np.uint64)

# Infinity is a sentinel, so fastmath leaves out "ninf".
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "nsz", "reassoc"},
}
_kernel = _inner = numba.njit
if is_tested():
    from locant.solvers.kernels.compiler import internals

    _kernel, _inner, _OPTIONS = internals.kernel, internals.inner, _OPTIONS | internals.OPTIONS


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cast(Function, _kernel(function, nogil=True, forceinline=False, **_OPTIONS))


def inner(function: Function) -> Function:
    """Compile a function that only kernels may call: it has no entry for Python.

    Unless it is told, Numba gives a function the `forceinline` of whichever called it first.
    """
    return cast(Function, _inner(function, forceinline=False, **_OPTIONS))


def inline(function: Function) -> Function:
    """As `inner`, for a small or hot function: it is pasted into every caller."""
    return cast(Function, _inner(function, forceinline=True, **_OPTIONS))


def view(function: Function) -> Function:
    """As `inner`, for a function that returns a slice: without the runtime it must be pasted in."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def check_index(context: Any, builder: Any, index: Any, length: Any) -> None:
    """For an intrinsic that reads memory itself, so that `make bounds` checks it too."""
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, length)


@intrinsic
def use_widest_vectors(typing_context: Any) -> Any:
    """Let LLVM vectorise the calling kernel at 512 bits where it would keep to 256."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if is_tested():
            internals.prefer_widest_vectors(builder.function)
        return context.get_dummy_value()

    return numba.types.none(), generate
