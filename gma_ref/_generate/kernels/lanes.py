"""Sixteen 32-bit integers, or eight of 64 bits, as one value in a kernel.

numba vectorizes only long loops, and ours are a few dozen runs long. These are LLVM's own vectors,
which it splits to fit any processor. Arithmetic wraps around, and nothing checks an index: arrays
are C-contiguous, and padded in their last axis to a multiple of `WIDTH` if they are int32, or of
`LONG_WIDTH` if int64. Wherever lanes are expected, an integer stands for its copy in each.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Lanes = Any
Words = NDArray[np.int32]
WIDTH, LONG_WIDTH = 16, 8


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, word: Any, width: int) -> None:
        super().__init__(f"Lanes({word})")
        self.word, self.width = word, width

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.IntType(self.word.bitwidth), self.width)


_KINDS = {
    types.int32: _LanesType(types.int32, WIDTH),
    types.int64: _LanesType(types.int64, LONG_WIDTH),
}


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.vector)


def padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


def aligned(fill: int, *shape: int) -> Words:
    """An array that starts at a cache line, so that no load of lanes straddles two."""
    size = math.prod(shape)
    memory = np.full(size + WIDTH, fill, dtype=np.int32)
    start = -memory.ctypes.data // 4 % WIDTH
    return memory[start : start + size].reshape(shape)


def _kind(*kinds: Any) -> Any:
    """That of the lanes among these."""
    return next((kind for kind in kinds if isinstance(kind, _LanesType)), _KINDS[types.int32])


def _vector(context: Any, builder: Any, lanes: Any, kind: Any, value: Any) -> Any:
    if kind == lanes:
        return value
    word, place = context.cast(builder, value, kind, lanes.word), ir.IntType(32)
    first = builder.insert_element(lanes.vector(None), word, place(0))
    return builder.shuffle_vector(first, first, ir.VectorType(place, lanes.width)(None))


def _lower(build: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _kind(signature.return_type, *signature.args)
        pairs = zip(signature.args, values, strict=True)
        return build(builder, *(_vector(context, builder, lanes, *pair) for pair in pairs))

    return generate


def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.function.attributes.add("optsize")  # unrolling would only slow such short loops
    kind, indexes = signature.args[0], cgutils.unpack_tuple(builder, values[1])
    pairs = zip(indexes, signature.args[1], strict=True)
    indexes = [context.cast(builder, index, own, types.intp) for index, own in pairs]
    array = context.make_array(kind)(context, builder, values[0])
    pointer = cgutils.get_item_pointer(context, builder, kind, array, indexes, wraparound=False)
    return builder.bitcast(pointer, _KINDS[kind.dtype].vector.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return bool(array.dtype in _KINDS and array.layout == "C")


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes that start at this tuple of indexes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, values), align=4)

    return (_KINDS[array.dtype](array, index), generate) if _holds_lanes(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _vector(context, builder, _KINDS[array.dtype], signature.args[2], values[2])
        builder.store(vector, _pointer(context, builder, signature, values), align=4)

    return (types.void(array, index, lanes), generate) if _holds_lanes(array) else None


@intrinsic
def copies(_: Any, value: Any) -> Any:
    return _KINDS[types.int32](value), _lower(lambda _, vector: vector)


@intrinsic
def long_copies(_: Any, value: Any) -> Any:
    return _KINDS[types.int64](value), _lower(lambda _, vector: vector)


@intrinsic
def if_equal(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def build(builder: Any, a: Any, b: Any, x: Any, y: Any) -> Any:
        return builder.select(builder.icmp_signed("==", a, b), x, y)

    return _kind(left, right, then, otherwise)(left, right, then, otherwise), _lower(build)


@intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def build(builder: Any, a: Any, b: Any, x: Any, y: Any) -> Any:
        return builder.select(builder.icmp_signed("<", a, b), x, y)

    return _kind(left, right, then, otherwise)(left, right, then, otherwise), _lower(build)


def _bits(relation: str) -> Callable[..., Any]:
    def build(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.icmp_signed(relation, a, b), ir.IntType(a.type.count))
        return builder.zext(bits, ir.IntType(64))

    return _lower(build)


@intrinsic
def bits_less(_: Any, left: Any, right: Any) -> Any:
    """An integer whose bit i says whether lane i is less."""
    return types.int64(left, right), _bits("<")


@intrinsic
def bits_unequal(_: Any, left: Any, right: Any) -> Any:
    return types.int64(left, right), _bits("!=")


def _call(builder: Any, name: str, result: Any, vector: Any) -> Any:
    """One of LLVM's own functions."""
    kind, full = vector.type, f"llvm.{name}.v{vector.type.count}{vector.type.element}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(result, [kind]), full)
    return builder.call(function, [vector])


def _reduction(name: str) -> Callable[..., Any]:
    def build(builder: Any, vector: Any) -> Any:
        word = _call(builder, f"vector.reduce.{name}", vector.type.element, vector)
        return builder.sext(word, ir.IntType(64))

    return _lower(build)


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    return types.int64(lanes), _reduction("add")


@intrinsic
def union(_: Any, lanes: Any) -> Any:
    return types.int64(lanes), _reduction("or")


@intrinsic
def each_ones(_: Any, lanes: Any) -> Any:
    """The number of set bits in each lane."""
    return lanes(lanes), _lower(lambda builder, v: _call(builder, "ctpop", v.type, v))


def _define(function: Callable[..., Any], build: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda left, right: left if left == _kind(left) else None)
    for right in (_LanesType, types.Integer):
        lower_builtin(function, _LanesType, right)(_lower(build))


for _name, _build in {
    "add": ir.IRBuilder.add,
    "sub": ir.IRBuilder.sub,
    "mul": ir.IRBuilder.mul,
    "and": ir.IRBuilder.and_,
    "or": ir.IRBuilder.or_,
    "xor": ir.IRBuilder.xor,
    "rshift": ir.IRBuilder.ashr,
}.items():
    _define(getattr(operator, f"__{_name}__"), _build)
    _define(getattr(operator, f"__i{_name}__"), _build)
