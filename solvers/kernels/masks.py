"""Comparing a block of numbers into a bit mask, which LLVM does not find by itself in a loop."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from locant.solvers.kernels.jit import check_index

BLOCK = 32


@intrinsic
def at_most(typing_context: Any, values: Any, limits: Any, first: Any) -> Any:
    """Bit i says whether values[first + i] <= limits[first + i], for contiguous float64 arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = ir.VectorType(ir.DoubleType(), BLOCK)
        loaded = []
        for kind, array in zip(signature.args[:2], arguments, strict=False):
            fields = context.make_array(kind)(context, builder, array)
            last = builder.add(arguments[2], arguments[2].type(BLOCK - 1))
            check_index(context, builder, last, fields.nitems)
            start = builder.gep(fields.data, [arguments[2]])
            loaded.append(builder.load(builder.bitcast(start, block.as_pointer()), align=8))
        bits = builder.bitcast(builder.fcmp_ordered("<=", *loaded), ir.IntType(BLOCK))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(values, limits, types.int64), generate


@intrinsic
def lowest_bit(typing_context: Any, mask: Any) -> Any:
    """The place of the lowest bit that is set, in a mask that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), True))

    return types.int64(types.int64), generate
