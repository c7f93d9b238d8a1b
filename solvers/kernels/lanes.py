"""Steps on 16 floats at once, which LLVM does not find by itself, or does at half the width.

Each takes rows of C-contiguous float32 matrices whose width is a multiple of 16.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from locant.solvers.kernels.jit import check_index

LANES = 16
TILE = 8  # rows that `add_gaps` and `add_mismatches` take at once, each with a register
_FLOAT, _INDEX = ir.FloatType(), ir.IntType(64)
_VECTOR = ir.VectorType(_FLOAT, LANES)
_LOOSE = ("contract", "nnan", "nsz", "reassoc")


def padded(count: int, multiple: int = LANES) -> int:
    return -(-count // multiple) * multiple


class _Row:
    """The code that reads one row of an array."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any, row: Any) -> None:
        fields, self._builder = context.make_array(kind)(context, builder, array), builder
        self.width, self._context = builder.extract_value(fields.shape, 1), context
        check_index(context, builder, row, builder.extract_value(fields.shape, 0))
        self._start = builder.gep(fields.data, [builder.mul(row, self.width)])

    def at(self, column: Any) -> Any:
        return self._builder.gep(self._start, [column])

    def vector_at(self, column: Any) -> Any:
        last = self._builder.add(column, _INDEX(LANES - 1))
        check_index(self._context, self._builder, last, self.width)
        return self._builder.bitcast(self.at(column), _VECTOR.as_pointer())

    def lanes(self, column: Any) -> Any:
        return self._builder.load(self.vector_at(column), align=4)


def _columns(builder: Any, stop: Any) -> Any:
    return cgutils.for_range_slice(builder, _INDEX(0), stop, _INDEX(LANES))


def _in_all_lanes(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.icmp_signed("<", one, other), one, other)


def _folded(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for shift in (8, 4, 2, 1):
        order = ir.VectorType(ir.IntType(32), LANES)([lane ^ shift for lane in range(LANES)])
        vector = combine(vector, builder.shuffle_vector(vector, vector, order))
    return builder.extract_element(vector, ir.IntType(32)(0))


@intrinsic
def least_of(typing_context: Any, matrix: Any, row: Any) -> Any:
    """The least value in a row, or any that is negative: they are compared as integers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _Row(context, builder, signature.args[0], *arguments)
        whole = ir.VectorType(ir.IntType(32), LANES)
        least = cgutils.alloca_once_value(builder, whole([2**31 - 1] * LANES))
        with _columns(builder, values.width) as (column, _):
            bits = builder.bitcast(values.lanes(column), whole)
            builder.store(_lesser(builder, bits, builder.load(least)), least)
        bits = _folded(builder, builder.load(least), lambda a, b: _lesser(builder, a, b))
        return builder.bitcast(bits, _FLOAT)

    return types.float32(matrix, types.int64), generate


@intrinsic
def lanes_within(typing_context: Any, matrix: Any, row: Any, first: Any, limit: Any) -> Any:
    """Bit i says whether matrix[row, first + i] <= limit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _Row(context, builder, signature.args[0], *arguments[:2]).lanes(arguments[2])
        within = builder.fcmp_ordered("<=", values, _in_all_lanes(builder, arguments[3]))
        return builder.zext(builder.bitcast(within, ir.IntType(LANES)), _INDEX)

    return types.int64(matrix, types.int64, types.int64, types.float32), generate


@intrinsic
def lanes_below(typing_context: Any, matrix: Any, row: Any, first: Any, limits: Any) -> Any:
    """Bit i says whether matrix[row, first + i] < limits[0, first + i]."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _Row(context, builder, signature.args[0], *arguments[:2]).lanes(arguments[2])
        own = _Row(context, builder, signature.args[3], arguments[3], _INDEX(0))
        below = builder.fcmp_ordered("<", values, own.lanes(arguments[2]))
        return builder.zext(builder.bitcast(below, ir.IntType(LANES)), _INDEX)

    return types.int64(matrix, types.int64, types.int64, limits), generate


@intrinsic
def squared_gap(typing_context: Any, a: Any, i: Any, b: Any, j: Any) -> Any:
    """Σ (a[i] - b[j])², for rows of one width."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = _Row(context, builder, signature.args[0], *arguments[:2])
        other = _Row(context, builder, signature.args[2], *arguments[2:])
        total = cgutils.alloca_once_value(builder, _VECTOR(None))
        with _columns(builder, one.width) as (column, _):
            gap = builder.fsub(one.lanes(column), other.lanes(column))
            square = builder.fmul(gap, gap, flags=_LOOSE)
            builder.store(builder.fadd(builder.load(total), square, flags=_LOOSE), total)
        return _folded(builder, builder.load(total), builder.fadd)

    return types.float32(a, types.int64, b, types.int64), generate


def _tile(term: Callable[[Any, Any, Any], Any]) -> Any:
    """For TILE rows from `row` on, and the 16 places of a `panel` (d + 1, 16), one a lane:

    keys[row, first + lane] = panel[d, lane] + Σ_k term(rows[row, k], panel[k, lane])
    """

    @intrinsic
    def tile(typing_context: Any, rows: Any, row: Any, panel: Any, keys: Any, first: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def row_of(argument: int, index: Any) -> _Row:
                return _Row(context, builder, signature.args[argument], arguments[argument], index)

            shape = context.make_array(signature.args[2])(context, builder, arguments[2]).shape
            d = builder.sub(builder.extract_value(shape, 0), _INDEX(1))
            indices = [builder.add(arguments[1], _INDEX(k)) for k in range(TILE)]
            start = row_of(2, d).lanes(_INDEX(0))
            totals = [cgutils.alloca_once_value(builder, start) for _ in indices]
            with cgutils.for_range(builder, d) as loop:
                places = row_of(2, loop.index).lanes(_INDEX(0))
                for index, total in zip(indices, totals, strict=True):
                    own = _in_all_lanes(builder, builder.load(row_of(0, index).at(loop.index)))
                    added = builder.fadd(builder.load(total), term(builder, places, own))
                    builder.store(added, total)
            for index, total in zip(indices, totals, strict=True):
                builder.store(builder.load(total), row_of(3, index).vector_at(arguments[4]), 4)
            return context.get_dummy_value()

        return types.none(rows, types.int64, panel, keys, types.int64), generate

    return tile


def _gap(builder: Any, one: Any, other: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    size = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{LANES}f32")
    return builder.call(size, [builder.fsub(one, other)])


def _mismatch(builder: Any, one: Any, other: Any) -> Any:
    differ = builder.fcmp_ordered("!=", one, other)
    return builder.select(differ, _VECTOR([1.0] * LANES), _VECTOR([-0.0] * LANES))


add_gaps, add_mismatches = _tile(_gap), _tile(_mismatch)


@intrinsic
def prefetch(typing_context: Any, matrix: Any, row: Any) -> Any:
    """Have a row of any C-contiguous matrix fetched into the cache, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, word = _Row(context, builder, signature.args[0], *arguments), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        line = _INDEX(512 // signature.args[0].dtype.bitwidth)
        with cgutils.for_range_slice(builder, _INDEX(0), values.width, line) as (column, _):
            place = builder.bitcast(values.at(column), cgutils.voidptr_t)
            builder.call(fetch, [place, word(0), word(2), word(1)])
        return context.get_dummy_value()

    return types.none(matrix, types.int64), generate
