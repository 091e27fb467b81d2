"""Short vectors that compiled code holds in the processor's registers.

Left to itself, the compiler vectorises one innermost loop at a time, and takes every partial sum
through memory. These functions let a loop keep its sums in registers. They are written in LLVM's
portable vector operations, which it splits to suit any processor, and they fix the order of every
sum. They can be called only from compiled code, and they check no bounds.

numba's cache does not see a change to this file, so touch ``hals.py`` after making one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

from synlib.core.arrays import Array

# numba lets a sum be reordered unless it has a flag already. This one only equates -0 with 0.
_IN_ORDER = ("nsz",)
_INDEX = ir.IntType(32)
intrinsic: Any = extending.intrinsic  # its type hints would have callers give the first argument


class _Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype}, {count})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def aligned(values: Array) -> Array:
    """Return a copy that starts on a line of the processor's cache, so that no load spans two."""
    memory = np.empty(values.nbytes + 64, np.uint8)
    copy = np.ndarray(values.shape, values.dtype, memory, -memory.ctypes.data % 64)
    copy[...] = values
    return copy


@intrinsic(prefer_literal=True)
def spread(_: Any, value: Any, count: Any) -> Any:
    """Return a number in each of `count` lanes. `count` must be a constant."""
    lanes = _Lanes(value, count.literal_value)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_lanes(context, builder, arguments[0], value, lanes)

    return lanes(value, count), emit


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, count: Any) -> Any:
    """Return `count` neighbours along an array's last axis, from the tuple `index` on."""
    lanes = _Lanes(array.dtype, count.literal_value)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, arguments, lanes), align=1)

    return lanes(array, types.UniTuple(types.intp, array.ndim), count), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write lanes where `load` would read them."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, arguments, lanes), align=1)

    stored = _Lanes(array.dtype, lanes.count)
    return types.none(array, types.UniTuple(types.intp, array.ndim), stored), emit


@intrinsic
def add_product(_: Any, start: Any, a: Any, b: Any) -> Any:
    """Return ``start + a * b``, rounded only once where the processor can. `a` may be a number."""

    def fused(builder: Any, *vectors: Any) -> Any:
        vector = vectors[0].type
        name = f"llvm.fmuladd.v{start.count}f{start.dtype.bitwidth}"
        kind = ir.FunctionType(vector, [vector] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, [*vectors[1:], vectors[0]])

    return _lane_by_lane(fused, start, a, b)


@intrinsic
def times(_: Any, a: Any, b: Any) -> Any:
    """Return ``a * b``. Here and below, `b` may be a number."""
    return _lane_by_lane(lambda builder, x, y: builder.fmul(x, y, flags=_IN_ORDER), a, b)


@intrinsic
def over(_: Any, a: Any, b: Any) -> Any:
    """Return ``a / b``."""
    return _lane_by_lane(lambda builder, x, y: builder.fdiv(x, y, flags=_IN_ORDER), a, b)


@intrinsic
def at_least(_: Any, a: Any, b: Any) -> Any:
    """Return the greater of `a` and `b` in each lane."""
    return _lane_by_lane(
        lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y), a, b
    )


@intrinsic
def summed(_: Any, lanes: Any) -> Any:
    """Return the sum of 8, 16 or 32 lanes: neighbouring eights are added, and then halves."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        while (count := vector.type.count) > 1:
            step = min(8, count // 2)
            low, high = (
                _picked(builder, vector, [i for i in range(count) if i // step % 2 == half])
                for half in (0, 1)
            )
            vector = builder.fadd(low, high, flags=_IN_ORDER)
        return builder.extract_element(vector, _INDEX(0))

    return lanes.dtype(lanes), emit


def _lane_by_lane(operation: Callable[..., Any], lanes: Any, *others: Any) -> Any:
    """Return the signature and code of an operation whose first argument sets the lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        typed = zip(arguments, signature.args, strict=True)
        return operation(builder, *(_as_lanes(context, builder, *pair, lanes) for pair in typed))

    return lanes(lanes, *others), emit


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any, lanes: _Lanes) -> Any:
    if kind == lanes:
        return value
    number = context.cast(builder, value, kind, lanes.dtype)
    vector = builder.insert_element(context.get_value_type(lanes)(None), number, _INDEX(0))
    return _picked(builder, vector, [0] * lanes.count)


def _picked(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(places))(places))


def _address(context: Any, builder: Any, kind: Any, arguments: Any, lanes: _Lanes) -> Any:
    if kind.layout != "C":
        raise TypeError("Lanes need a C-contiguous array.")
    array = context.make_array(kind)(context, builder, arguments[0])
    index = cgutils.unpack_tuple(builder, arguments[1])
    pointer = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(pointer, context.get_value_type(lanes).as_pointer())
