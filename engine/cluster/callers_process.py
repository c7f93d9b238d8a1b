"""What importing and starting Ray change in the process that does so, and putting it back."""

import faulthandler
import os
import random
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from locant.run.signals import handlers


@contextmanager
def left_as_it_was() -> Iterator[None]:
    """Ray's limit on open files stays raised, since it needs them for as long as it runs."""
    with ExitStack() as stack:
        stack.enter_context(handlers())
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.callback(setattr, sys, "excepthook", sys.excepthook)
        stack.callback(sys.path.__setitem__, slice(None), [*sys.path])
        stack.callback(random.setstate, random.getstate())
        stack.callback(_set_environment_to, dict(os.environ))
        if not faulthandler.is_enabled():
            stack.callback(faulthandler.disable)
        yield


def _set_environment_to(values: dict[str, str]) -> None:
    for name in os.environ.keys() - values.keys():
        del os.environ[name]
    os.environ.update(values)
