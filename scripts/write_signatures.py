"""Write solvers/kernels/compiler/signatures.toml: run each step of warming up, and note its calls.

With --check it writes nothing, and fails if the file is out of date.
"""

import pkgutil
import sys
from contextlib import suppress
from importlib import import_module

import numba
import numpy as np
from numba.core.registry import CPUDispatcher

import locant.solvers
from locant.solvers.core import warming
from locant.solvers.core.threads import usable_cores
from locant.solvers.kernels.compiler import helpers, signatures
from locant.solvers.kernels.compiler.states import State

KERNELS = "locant.solvers.kernels."
HEADER = "# Written by scripts/write_signatures.py. See signatures.py.\n"


def members_of_kernels():
    """Every module of the solvers is imported on the way, and so declares its steps."""
    modules = pkgutil.walk_packages(locant.solvers.__path__, "locant.solvers.")
    return [
        (f"{module.__name__.removeprefix(KERNELS)}.{name}", member)
        for module in [import_module(found.name) for found in modules]
        for name, member in vars(module).items()
        if module.__name__.startswith(KERNELS)
    ]


def calls_by_step(members):
    calls = set()

    class Noting(CPUDispatcher):
        def __call__(self, *arguments):
            calls.add((self.py_func, tuple(map(numba.typeof, arguments))))
            return super().__call__(*arguments)

    for _, member in members:
        if isinstance(member, CPUDispatcher):
            member.__class__ = Noting
    found = {}
    for name, step in sorted(warming.STEPS.items()):
        warming.DONE.clear()
        step()
        found[name] = sorted(calls, key=lambda call: (name_of(call[0]), str(call[1])))
        calls.clear()
    return found


def name_of(member):
    return f"{member.__module__.removeprefix(KERNELS)}.{member.__name__}"


class Tables:
    def __init__(self, members):
        self.states, self.kernels = {}, {}
        dtypes = [(name, one) for name, one in members if isinstance(one, np.dtype)]
        self._records = {numba.from_dtype(one): name for name, one in reversed(dtypes)}

    def entry(self, table, member, kinds):
        """The name under which the table has these types: a second set of them adds /2."""
        text, name, count = ", ".join(map(self._text, kinds)), name_of(member), 1
        while table.setdefault(name, text) != text:
            name = f"{name_of(member)}/{(count := count + 1)}"
        return name

    def _text(self, kind):
        if isinstance(kind, State):
            return self.entry(self.states, kind.named_tuple, kind.kinds)
        if isinstance(kind, numba.types.Array):
            const = "" if kind.mutable else "const "
            return f"{const}{self._text(kind.dtype)}[{kind.ndim}{kind.layout}]"
        return self._records.get(kind) or ("boolean" if kind == numba.boolean else str(kind))


def section(title, table):
    return "".join([f"\n[{title}]\n", *(f'"{key}" = "{table[key]}"\n' for key in sorted(table))])


def text_of_file():
    tables = Tables(members := members_of_kernels())
    steps = {
        step: " ".join(tables.entry(tables.kernels, *call) for call in calls)
        for step, calls in calls_by_step(members).items()
    }
    parts = {"states": tables.states, "kernels": tables.kernels, "steps": steps}
    return HEADER + "".join(section(*part) for part in parts.items())


if __name__ == "__main__":
    if "--check" not in sys.argv:
        with suppress(AttributeError, ImportError, TypeError, ValueError):  # the old list is stale
            helpers.compile_ahead(signatures.all_builds(), usable_cores(), lambda *_: None)
        signatures.builds_of = lambda step: []
        signatures.FILE.write_text(text_of_file())
    elif signatures.FILE.read_text() != text_of_file():
        sys.exit(f"{signatures.FILE.name} is out of date: run scripts/write_signatures.py")
