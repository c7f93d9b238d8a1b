"""The innermost step of the keys between many wide points: a tile that stays in the registers.

`add_products`, `add_gaps` and `add_mismatches` take (rows, row, panel, d, keys, column, coming).
For ROWS rows from `row` on, and the WIDTH places that are the columns of the `panel`, each sets

    keys[r, column + j] = rows[r, d] + panel[d, j] + Σ_{k < d} term(rows[r, k], panel[k, j])

All three arrays are C-contiguous float32. Meanwhile it has d lines of memory fetched, from the
address `coming` on. The shape is that of Goto and van de Geijn (2008).
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from locant.solvers.kernels.compiler import has_wide_registers
from locant.solvers.kernels.lanes import LANES, LOOSE, address, fetch, in_all_lanes, llvm_call

LINE = 64  # bytes
ROWS = 6
WIDTH = LANES * (4 if has_wide_registers() else 1)  # 24 of AVX-512's 32 registers, 12 of AVX2's 16


def _tile(term: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def tile(
        typing_context: Any,
        rows: Any,
        row: Any,
        panel: Any,
        d: Any,
        keys: Any,
        column: Any,
        coming: Any,
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            index, firsts = cgutils.intp_t, range(0, WIDTH, LANES)
            numbers = [builder.add(arguments[1], index(k)) for k in range(ROWS)]

            def pairs_at(axis: Any) -> Any:
                at = [
                    address(context, builder, panel, (arguments[2], axis, index(j))) for j in firsts
                ]
                places = [builder.load(place, align=4) for place in at]
                for number in numbers:
                    place = address(context, builder, rows, (arguments[0], number, axis), checked=1)
                    item = builder.bitcast(place, places[0].type.element.as_pointer())
                    own = in_all_lanes(builder, builder.load(item))
                    yield from ((own, other) for other in places)

            starts = (builder.fadd(*pair) for pair in pairs_at(arguments[3]))
            totals = [cgutils.alloca_once_value(builder, start) for start in starts]
            with cgutils.for_range(builder, arguments[3]) as loop:
                line = builder.add(arguments[6], builder.mul(loop.index, index(LINE)))
                fetch(builder, builder.inttoptr(line, cgutils.voidptr_t))
                for pair, total in zip(pairs_at(loop.index), totals, strict=True):
                    added = builder.fadd(builder.load(total), term(builder, *pair), flags=LOOSE)
                    builder.store(added, total)
            cells = ((r, builder.add(arguments[5], index(j))) for r in numbers for j in firsts)
            for cell, total in zip(cells, totals, strict=True):
                place = address(context, builder, keys, (arguments[4], *cell))
                builder.store(builder.load(total), place, align=4)
            return context.get_dummy_value()

        return types.none(
            rows, types.int64, panel, types.int64, keys, types.int64, types.int64
        ), generate

    return tile


def _gap(builder: Any, one: Any, other: Any) -> Any:
    return llvm_call(builder, "fabs.{}", one.type, builder.fsub(one, other))


def _mismatch(builder: Any, one: Any, other: Any) -> Any:
    differ = builder.fcmp_ordered("!=", one, other)
    return builder.select(differ, one.type([1.0] * LANES), one.type([-0.0] * LANES))


add_products = _tile(lambda builder, one, other: builder.fmul(one, other, flags=LOOSE))
add_gaps, add_mismatches = _tile(_gap), _tile(_mismatch)
