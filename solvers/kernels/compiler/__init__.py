"""How kernels become machine code, and where that is kept."""

import numba

TESTED_NUMBA = "0.68."  # any other version is used through its public interface alone


def is_tested() -> bool:
    return bool(numba.__version__.startswith(TESTED_NUMBA))


def kind_of_code() -> str:
    """Machines of one kind can use each other's compiled code."""
    if not is_tested():
        return ""
    from locant.solvers.kernels.compiler import internals

    return repr(internals.kind_of_code())
