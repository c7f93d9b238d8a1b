"""`locant compile`: every kernel, ahead of the first question."""

import time

from locant.cli.progress import Progress
from locant.instances.errors import InputError
from locant.solvers.core.threads import usable_cores
from locant.solvers.kernels.compiler import TESTED_NUMBA, is_tested
from locant.solvers.kernels.compiler.code_files import is_writable, kernels_folder


def compile_all() -> None:
    if not is_tested():
        raise InputError(f"code is kept only with a tested Numba: install 'numba=={TESTED_NUMBA}*'")
    from locant.solvers.kernels.compiler import helpers, internals, signatures

    started, names, folder = time.monotonic(), signatures.all_builds(), kernels_folder()
    unwritable = InputError(
        f"{folder} cannot be written, or is full: set LOCANT_CACHE to a folder that can"
    )
    if (new := helpers.lacking(names)) and not is_writable():
        raise unwritable
    with Progress(bar=True) as progress:
        helpers.compile_ahead(new, usable_cores(), progress.compiling)
    for name in helpers.lacking(new):  # a helper has failed, and the cause will show here
        build = signatures.build_named(name)
        build.kernel.compile(build.signature)
        if not internals.is_kept(*build):
            raise unwritable
    how = f"{len(new)} compiled in {time.monotonic() - started:.0f} s" if new else "none was new"
    print(f"{len(names)} kernels for {internals.processor()} are in {folder}; {how}")
