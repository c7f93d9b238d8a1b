"""Sixteen numbers as one value, for loops that LLVM does not vectorise by itself.

Lanes take `+ - * /`, `min`, `max`, `<` and `<=`, with each other or with a number, which then
stands in every lane. A comparison gives a mask, for `where` and `bits`. LLVM makes of each step as
many instructions as the processor needs: one with AVX-512, two with AVX2, four with NEON.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from locant.instances.model import Array
from locant.solvers.kernels.jit import check_index, inline

LANES = 16
Lanes = Any  # in annotations
_ALL, _WORD = range(LANES), ir.IntType(32)
LOOSE = ("contract", "nnan", "nsz")


def padded(count: int, multiple: int = LANES) -> int:
    return -(-count // multiple) * multiple


def aligned(rows: int, columns: int, kind: Any = np.float32) -> Array:
    """Zeros that begin a line of the cache, so that no lanes straddle two."""
    room = np.zeros(rows * columns + LANES, kind)
    start = -room.__array_interface__["data"][0] % 64 // room.itemsize
    return room[start : start + rows * columns].reshape(rows, columns)


class _Lanes(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Lanes({item})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _vector(manager.lookup(kind.item).get_value_type()))


_MASK, _SINGLE, _DOUBLE = map(_Lanes, (types.boolean, types.float32, types.float64))


def _vector(item: Any) -> Any:
    return ir.VectorType(item, LANES)


def _shuffled(builder: Any, one: Any, other: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(one, other, _vector(_WORD)(order))


def _as(context: Any, builder: Any, value: Any, kind: Any, wanted: _Lanes) -> Any:
    """Lanes as they are, or a number in all of them."""
    if kind == wanted:
        return value
    return in_all_lanes(builder, context.cast(builder, value, kind, wanted.item))


def in_all_lanes(builder: Any, item: Any) -> Any:
    first = builder.insert_element(_vector(item.type)(ir.Undefined), item, _WORD(0))
    return _shuffled(builder, first, first, [0] * LANES)


def _common(*kinds: Any) -> _Lanes | None:
    lanes = {kind for kind in kinds if not isinstance(kind, types.Number)}
    return kind if len(lanes) == 1 and isinstance(kind := lanes.pop(), _Lanes) else None


def llvm_call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Of an intrinsic of LLVM's that gives lanes. The `name` has {} for their type."""
    kind = ir.FunctionType(result, [one.type for one in arguments])
    name = f"llvm.{name.format(f'v{LANES}{result.element.intrinsic_name}')}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _define(function: Any, code: Callable[[Any, Any, Any], Any], result: Any = None) -> None:
    """Give an operator or a builtin of two arguments a meaning for lanes."""

    def type_of(one: Any, other: Any) -> Any:
        return (kind := _common(one, other)) and (result or kind)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs, kind = zip(arguments, signature.args, strict=True), _common(*signature.args)
        assert kind
        return code(builder, *(_as(context, builder, *pair, kind) for pair in pairs))

    type_callable(function)(lambda context: type_of)
    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *kinds)(generate)


def _compared(relation: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.fcmp_ordered(relation, a, b)


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=LOOSE))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=LOOSE))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=LOOSE))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.lt, _compared("<"), _MASK)
_define(operator.le, _compared("<="), _MASK)
_define(min, _lesser)
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _step(result: Callable[[_Lanes], Any], code: Callable[[Any, Any], Any]) -> Any:
    """A function of one argument."""

    @intrinsic
    def step(typing_context: Any, value: Any) -> Any:
        return result(value)(value), lambda context, builder, _, values: code(builder, *values)

    return step


def _each(name: str) -> Any:
    return _step(lambda kind: kind, lambda builder, v: llvm_call(builder, name + ".{}", v.type, v))


def _folded(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def fold(builder: Any, value: Any) -> Any:
        for shift in (8, 4, 2, 1):
            order = [lane ^ shift for lane in _ALL]
            value = combine(builder, value, _shuffled(builder, value, value, order))
        return builder.extract_element(value, _WORD(0))

    return _step(lambda kind: kind.item, fold)


sqrt, floor, absolute = map(_each, ("sqrt", "floor", "fabs"))
# llvmlite leaves a value that has the type already as it is.
single = _step(lambda _: _SINGLE, lambda builder, v: builder.fptrunc(v, _vector(ir.FloatType())))
double = _step(lambda _: _DOUBLE, lambda builder, v: builder.fpext(v, _vector(ir.DoubleType())))
bits = _step(  # of a mask: bit i is lane i
    lambda _: types.int64,
    lambda builder, mask: builder.zext(builder.bitcast(mask, ir.IntType(LANES)), cgutils.intp_t),
)
lowest = _folded(_lesser)
total = _folded(lambda builder, a, b: builder.fadd(a, b))


@intrinsic
def spread(typing_context: Any, number: Any) -> Any:
    """The number, of its own type, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as(context, builder, arguments[0], number, signature.return_type)

    return _Lanes(number)(number), generate


@intrinsic
def where(typing_context: Any, mask: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments[1:], (one, other), strict=True)
        values = (_as(context, builder, *pair, signature.return_type) for pair in pairs)
        return builder.select(arguments[0], *values)

    return (kind := _common(one, other)) and (kind(mask, one, other), generate)


def address(context: Any, builder: Any, kind: Any, arguments: Any, checked: int = LANES) -> Any:
    """Of lanes in a C-contiguous array, from the arguments (array, row, column)."""
    fields, (row, column) = context.make_array(kind)(context, builder, arguments[0]), arguments[1:3]
    shape = [cgutils.intp_t(1), *cgutils.unpack_tuple(builder, fields.shape)]
    if checked:
        check_index(context, builder, row, shape[-2])
        check_index(context, builder, builder.add(column, cgutils.intp_t(checked - 1)), shape[-1])
    start = builder.gep(fields.data, [builder.add(builder.mul(row, shape[-1]), column)])
    return builder.bitcast(start, _vector(context.get_data_type(kind.dtype)).as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, row: Any, column: Any) -> Any:
    """array[row, column : column + 16]. An array of one dimension has the row 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address(context, builder, array, arguments), align=4)

    return _Lanes(array.dtype)(array, types.int64, types.int64), generate


@intrinsic
def load_rest(typing_context: Any, array: Any, row: Any, column: Any) -> Any:
    """As `load`, with 0 in the lanes that are beyond the end of the row."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = address(context, builder, array, arguments, checked=1)
        shape = context.make_array(array)(context, builder, arguments[0]).shape
        left = builder.sub(builder.extract_value(shape, array.ndim - 1), arguments[2])
        kind, is_whole = place.type.pointee, builder.icmp_signed(">=", left, left.type(LANES))
        lanes = cgutils.alloca_once(builder, kind)
        with builder.if_else(is_whole, likely=True) as (whole, part):
            with whole:
                builder.store(builder.load(place, align=4), lanes)
            with part:  # which is slow on a processor without masks
                count = in_all_lanes(builder, builder.trunc(left, _WORD))
                mask = builder.icmp_signed("<", _vector(_WORD)([*_ALL]), count)
                given = (place, _WORD(4), mask, kind(None))
                builder.store(llvm_call(builder, "masked.load.{}.p0", kind, *given), lanes)
        return builder.load(lanes)

    return _Lanes(array.dtype)(array, types.int64, types.int64), generate


@intrinsic
def store(typing_context: Any, array: Any, row: Any, column: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _as(context, builder, arguments[3], value, _Lanes(array.dtype))
        builder.store(lanes, address(context, builder, array, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, value), generate


@intrinsic
def transpose(typing_context: Any, square: Any, array: Any, row: Any, column: Any) -> Any:
    """array[row : row + 16, column : column + 16] = square.T, which may be the same array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index, half, (given, into, top, left) = cgutils.intp_t, LANES // 2, arguments
        places = (address(context, builder, square, (given, index(k), index(0))) for k in _ALL)
        rows = [builder.load(place, align=4) for place in places]
        orders = [[start + k // 2 + k % 2 * LANES for k in _ALL] for start in (0, half)]
        for _ in range(4):  # each time, row i is interleaved with row i + 8
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [_shuffled(builder, *pair, order) for pair in pairs for order in orders]
        for k, lanes in enumerate(rows):
            place = address(context, builder, array, (into, builder.add(top, index(k)), left))
            builder.store(lanes, place, align=4)
        return context.get_dummy_value()

    return types.none(square, array, types.int64, types.int64), generate


@intrinsic
def lowest_bit(typing_context: Any, mask: Any) -> Any:
    """The place of the lowest bit that is set, in a number that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.int64), generate


def fetch(builder: Any, place: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _WORD, _WORD, _WORD])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [builder.bitcast(place, cgutils.voidptr_t), *map(_WORD, (0, 2, 1))])


@intrinsic
def prefetch(typing_context: Any, matrix: Any, row: Any, column: Any) -> Any:
    """Have the line of matrix[row, column] fetched, without waiting. It may be out of bounds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fetch(builder, address(context, builder, matrix, arguments, checked=0))
        return context.get_dummy_value()

    return types.none(matrix, types.int64, types.int64), generate


@inline
def prefetch_row(matrix: Array, row: int) -> None:
    for column in range(0, matrix.shape[1], 8 if matrix.itemsize == 8 else LANES):
        prefetch(matrix, row, column)
