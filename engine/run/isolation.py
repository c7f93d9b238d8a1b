"""Keeping what a user's solver does to its process from the runs that follow it."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, Self

import numpy as np

STDOUT, STDERR = 1, 2


@contextmanager
def isolated() -> Iterator[None]:
    """The standard streams, the working folder and the handling of warnings outlast the block."""
    with ExitStack() as stack:
        for descriptor in (STDOUT, STDERR):
            with suppress(OSError):
                restore_later(descriptor, stack)
        with suppress(OSError):
            stack.callback(os.chdir, os.getcwd())
        stack.enter_context(redirect_stdout(sys.stdout and _Lent(sys.stdout)))
        stack.enter_context(redirect_stderr(sys.stderr and _Lent(sys.stderr)))
        stack.enter_context(warnings.catch_warnings())
        stack.enter_context(np.errstate())
        yield


def restore_later(descriptor: int, stack: ExitStack) -> None:
    stack.callback(os.close, before := os.dup(descriptor))
    stack.callback(os.dup2, before, descriptor)


class _Lent:
    """A stream that its borrower can neither close nor take apart."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return _Lent(self._stream.buffer) if name == "buffer" else getattr(self._stream, name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._stream.flush()

    def detach(self) -> Any:
        return self.buffer
