"""All that leans on Numba's internals. It is imported only for the version that was tested.

Numba makes machine code for every function, and then optimises it again inside each caller. Here an
inner function stays as LLVM code until a kernel links it. It is pasted in only if it is marked so:
LLVM would paste in whatever has one caller, and is slow on the huge functions that result.
"""

import pickle
import sys
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.registry import cpu_target

from locant.solvers.kernels.compiler import states
from locant.solvers.kernels.compiler.code_files import CachedCode

# Kernels allocate nothing, so Numba's runtime is off: with it, every call would count a reference
# to each array in the state tuples.
OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
# They serve what no kernel has: closures, `with`, `raise`, literals and expressions on arrays.
_IDLE_PASSES = {
    "FindLiterallyCalls",
    "InlineClosureLikes",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "RewriteDynamicRaises",
    "WithLifting",
}


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    for kind in function.__annotations__.values():
        if hasattr(kind, "_fields"):
            states.register(kind)
    dispatcher = numba.njit(pipeline_class=_KERNEL_COMPILER, **options)(function)
    dispatcher._cache = cache = _KernelCache(function)
    compile_or_load = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        file = cache.file_for(signature)
        with nullcontext() if file.read() else file.turn():
            return compile_or_load(signature)

    dispatcher.compile = in_turn
    return dispatcher


def inner(function: Callable[..., Any], **options: Any) -> Any:
    """It takes every integer as an int64, where Numba would compile for each width and constant."""
    decorate = numba.njit(no_cpython_wrapper=True, pipeline_class=_INNER_COMPILER, **options)
    dispatcher = decorate(function)
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        kinds = map(numba.types.unliteral, arguments)
        widened = [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in kinds]
        return resolve(tuple(widened), keywords)

    dispatcher.get_call_template = resolve_widened
    return dispatcher


def is_kept(kernel: Any, signature: Any) -> bool:
    return kernel._cache.file_for(signature).read() is not None


def kind_of_code() -> tuple[Any, ...]:
    """All but the source that machine code depends on."""
    versions = (numba.__version__, llvmlite.__version__, sys.implementation.cache_tag)
    settings = (int(numba.config.OPT), bool(numba.config.BOUNDSCHECK))
    return versions, settings, cpu_target.target_context.codegen().magic_tuple()


def processor() -> str:
    """The name that LLVM compiles for, such as znver4."""
    return str(cpu_target.target_context.codegen().magic_tuple()[1])


def remember_operators() -> None:
    """Numba tries dozens of templates each time that it types `a + b` or `a[i]`.

    It is for a process that compiles nothing else, and so learns no new meaning of an operator.
    """
    context, known = cpu_target.typing_context, dict[Any, Any]()
    resolve = context.resolve_function_type

    def resolve_once(function: Any, arguments: Any, keywords: Any) -> Any:
        plain = all(isinstance(argument, numba.types.Type) for argument in arguments)
        if keywords or not plain or isinstance(function, numba.types.Dispatcher):
            return resolve(function, arguments, keywords)
        if (key := (function, *arguments)) not in known:
            known[key] = resolve(function, arguments, keywords)
        return known[key]

    context.resolve_function_type = resolve_once


class _KernelCache(NullCache):
    """Numba's own cache fails on a damaged file and on a full disk, passes over a read-only folder,
    and sets up the whole compiler before it loads anything."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def file_for(self, signature: Any) -> CachedCode:
        variant = (*kind_of_code(), str(signature))
        module = self._function.__module__.rpartition(".")[2]
        return CachedCode(module, self._function.__name__, variant)

    def load_overload(self, signature: Any, context: Any) -> Any:
        code = self.file_for(signature).read()
        return code and CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        self.file_for(signature).write(serialize.dumps(result._reduce()))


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
                if not any(b"alwaysinline" in listed for listed in function.attributes):
                    function.add_function_attribute("noinline")
        # Numba would first make a round that prepares for pruning references, and there are none.
        tuning = llvm.create_pipeline_tuning_options(speed_level=int(numba.config.OPT))
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = False  # it takes a tenth of the time, and no solver gains by it
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _compiler(library: type) -> Any:
    class Linking(Compiler):
        def define_pipelines(self) -> Any:
            codegen = self.state.targetctx.codegen()
            self.state.library = library(codegen, self.state.func_id.func_qualname)
            self.state.library.enable_object_caching()
            (pipeline,) = super().define_pipelines()
            pipeline.passes = [
                one for one in pipeline.passes if one[0].__name__ not in _IDLE_PASSES
            ]
            pipeline.finalize()
            return [pipeline]

    return Linking


_INNER_COMPILER, _KERNEL_COMPILER = _compiler(_InnerLibrary), _compiler(_KernelLibrary)


class _WidestVectors(ir.values.FunctionAttributes):
    """llvmlite has no name for this attribute."""

    def _to_list(self, kind: Any) -> list[str]:
        return [*super()._to_list(kind), '"prefer-vector-width"="512"']

    def __bool__(self) -> bool:
        return True


def prefer_widest_vectors(function: Any) -> None:
    function.attributes.__class__ = _WidestVectors
