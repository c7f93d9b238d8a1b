"""The kernels' named tuples, passed as one pointer each.

Numba passes a tuple as all its words, hundreds for a search's state, and copies them at every call
and assignment. Writing that code and optimising it away took much of the time to compile. Here
Python's call fills a struct once. Nothing writes to it afterwards, which LLVM is told, so it reads
a field where that suits it. A kernel can read a state's fields, but cannot make or unpack one.
"""

import hashlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, register_model, unbox

_WORD = 8  # bytes. Every field takes whole words.


class State(types.Type):
    def __init__(self, named_tuple: Any, kinds: tuple[Any, ...]) -> None:
        self.named_tuple, self.kinds = named_tuple, kinds
        self.fields = tuple(zip(named_tuple._fields, kinds, strict=True))
        listed = ", ".join(f"{name}: {kind}" for name, kind in self.fields)
        super().__init__(f"{named_tuple.__name__}({listed})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        """A short name for symbols, which every function and call would otherwise spell out."""
        return self.named_tuple.__name__ + hashlib.sha256(self.name.encode()).hexdigest()[:8], ()

    def place_of(self, wanted: str) -> tuple[Any, int]:
        """The type of a field, and the byte where it starts."""
        offset = 0
        for name, kind in self.fields:
            if name == wanted:
                return kind, offset
            offset += _size(kind)
        return None, offset


def register(named_tuple: type) -> None:
    """From now on Numba takes a tuple of this class, and the tuples in it, as a `State`."""
    typeof_impl.register(named_tuple)(_type_of)


def _type_of(value: Any, context: Any) -> Any:
    if not hasattr(value, "_fields"):
        return typeof_impl(value, context)
    return State(type(value), tuple(_type_of(field, context) for field in value))


def _size(kind: Any) -> int:
    if isinstance(kind, State):
        return sum(map(_size, kind.kinds))
    if isinstance(kind, types.Array):
        return _WORD * (5 + 2 * kind.ndim)  # the data, four other words, the shape and the strides
    if isinstance(kind, types.Integer | types.Float | types.Boolean | types.NoneType):
        return _WORD
    raise TypeError(f"a kernel's state holds arrays, numbers, None and states, and no {kind}")


def _at(builder: Any, start: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(
        builder.gep(start, [cgutils.intp_t(offset)], inbounds=True), kind.as_pointer()
    )


@register_model(State)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: State) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)

    def from_argument(self, builder: Any, value: Any) -> Any:
        """LLVM may then read a field once, ahead of the loop or the branch that needs it."""
        value.attributes.dereferenceable, value.attributes.align = _size(self.fe_type), _WORD
        if "alwaysinline" not in builder.function.attributes:
            value.attributes.add("noalias")
            value.attributes.add("captures(none)")
        return value


@infer_getattr
class _Fields(AttributeTemplate):
    key = State

    def generic_resolve(self, state: State, name: str) -> Any:
        return state.place_of(name)[0]


@lower_getattr_generic(State)
def _read(context: Any, builder: Any, state: State, start: Any, name: str) -> Any:
    kind, offset = state.place_of(name)
    if isinstance(kind, State):
        return _at(builder, start, offset, cgutils.int8_t)
    model = context.data_model_manager[kind]
    field = builder.load(_at(builder, start, offset, model.get_data_type()))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return model.from_data(builder, field)


@unbox(State)
def _unbox(state: State, value: Any, call: Any) -> Any:
    words = cgutils.alloca_once(call.builder, cgutils.intp_t, _size(state) // _WORD)
    start = call.builder.bitcast(words, cgutils.voidptr_t)
    return NativeValue(start, is_error=_fill(state, value, start, call))


def _fill(state: State, value: Any, start: Any, call: Any) -> Any:
    """The dispatcher has checked the types, so only a number can fail, by its size."""
    builder, failed = call.builder, cgutils.false_bit
    for index, (name, kind) in enumerate(state.fields):
        field = call.pyapi.tuple_getitem(value, index)
        place = _at(builder, start, state.place_of(name)[1], cgutils.int8_t)
        if isinstance(kind, State):
            failed = builder.or_(failed, _fill(kind, field, place, call))
        elif isinstance(kind, types.Array):
            call.pyapi.numba_array_adaptor(field, place)
        else:
            native, model = call.unbox(kind, field), call.context.data_model_manager[kind]
            builder.store(
                model.as_data(builder, native.value),
                builder.bitcast(place, model.get_data_type().as_pointer()),
            )
            failed = builder.or_(failed, native.is_error)
    return failed
