"""How kernels become machine code, and where that is kept."""

import numba
from llvmlite.binding import get_host_cpu_features

TESTED_NUMBA = "0.68."  # any other version is used through its public interface alone


def is_tested() -> bool:
    return bool(numba.__version__.startswith(TESTED_NUMBA))


def kind_of_code() -> str:
    """Machines of one kind can use each other's compiled code."""
    if not is_tested():
        return ""
    from locant.solvers.kernels.compiler import internals

    return repr(internals.kind_of_code())


def has_wide_registers() -> bool:
    """Whether kernels are compiled for AVX-512."""
    features = numba.config.CPU_FEATURES
    return "+avx512f" in (get_host_cpu_features().flatten() if features is None else features)
