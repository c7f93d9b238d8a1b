"""Optimising each kernel as one program.

Numba makes machine code for every function, then optimises it again inside each caller, and keeps
each function's full signature: hundreds of words for the state tuples. Here an inner function stays
as LLVM code until a kernel links it. It is then private to that kernel, so LLVM drops the arguments
that it does not use. This leans on Numba's internals, so other versions take Numba's own way.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TESTED = numba.__version__.startswith("0.68.")


class _InnerLibrary(JITCodeLibrary):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        code = self._final_module
        for function in code.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        self._shared_module = code
        # Numba still writes to each function's environment variable, so only those are compiled.
        names = (variable.name for variable in code.global_variables if "NumbaEnv" in variable.name)
        stub = "\n".join(f'@"{name}" = common global ptr null' for name in names)
        self._final_module = llvm.parse_assembly(
            f"{self._codegen._create_empty_module('')}\n{stub}"
        )


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and "locant" in function.name:
                function.linkage = "internal"
        super()._optimize_final_module()


def load_directly(dispatcher: Any) -> None:
    """Numba sets up its whole compiler before it loads cached code, which needs none of it."""
    cache = dispatcher._cache

    def load(signature: Any, context: Any) -> Any:
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    if _TESTED:
        cache.load_overload = load


def _compiler(library: type) -> Any:
    class Linking(Compiler):
        def define_pipelines(self) -> Any:
            codegen = self.state.targetctx.codegen()
            self.state.library = library(codegen, self.state.func_id.func_qualname)
            self.state.library.enable_object_caching()
            return super().define_pipelines()

    return Linking if _TESTED else Compiler


INNER_COMPILER, KERNEL_COMPILER = _compiler(_InnerLibrary), _compiler(_KernelLibrary)
