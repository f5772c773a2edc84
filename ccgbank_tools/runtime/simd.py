"""Vector instructions and prefetching, written as LLVM intrinsics because numba misses them."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from ccgbank_tools.runtime.jit import OnFirstUse, intrinsic

types, cgutils = OnFirstUse("numba.core.types"), OnFirstUse("numba.core.cgutils")

LANES = 16
"""How many numbers one vector instruction works on."""
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INT = ir.IntType(32)
_INTS, _BYTES = ir.VectorType(_INT, LANES), ir.VectorType(ir.IntType(8), LANES)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _sum_rows(_: Any, weights: Any, rows: Any, offset: Any, sums: Any) -> Any:
    """Set `sums[offset + i]` to the sum of `weights[row + offset + i]`, for `i` below `LANES`.

    The weights are signed bytes, and the sums have 32 bits.
    """

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def vector(place: int, index: Any, kind: Any) -> Any:
            start = _address(context, builder, signature.args[place], values[place], index)
            return builder.bitcast(start, kind.as_pointer())

        total = cgutils.alloca_once_value(builder, ir.Constant(_INTS, [0] * LANES))
        count = context.make_array(rows)(context, builder, values[1]).nitems
        with cgutils.for_range(builder, count) as loop:
            row = builder.load(_address(context, builder, rows, values[1], loop.index))
            lanes = builder.load(vector(0, builder.add(row, values[2]), _BYTES), align=1)
            builder.store(builder.add(builder.load(total), builder.sext(lanes, _INTS)), total)
        builder.store(builder.load(total), vector(3, values[2], _INTS), align=4)

    return types.void(weights, rows, types.int64, sums), build


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache, without waiting for it."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        start = builder.bitcast(_address(context, builder, array, *values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [start.type, _INT, _INT, _INT])
        function = builder.module.declare_intrinsic("llvm.prefetch", [start.type], kind)
        builder.call(function, [start, _INT(0), _INT(3), _INT(1)])  # to read, keep close, as data

    return types.void(array, types.int64), build


def _add_product(
    _: Any, target: Any, i: Any, a: Any, j: Any, b: Any, k: Any, c: Any, m: Any
) -> Any:
    """`target[i] += a[j] * b[k] * c[m]` on rows of lanes, which numba would not vectorise."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def row(place: int) -> Any:
            table = context.make_array(signature.args[place])(context, builder, values[place])
            rows = builder.bitcast(table.data, _DOUBLES.as_pointer())
            return builder.gep(rows, [values[place + 1]])

        total, first, second, third = (builder.load(row(p), align=8) for p in (0, 2, 4, 6))
        product = builder.fmul(builder.fmul(first, second), third)
        builder.store(builder.fadd(total, product), row(0), align=8)

    index = types.int64
    return types.void(target, index, a, index, b, index, c, index), build


def _add_lanes(_: Any, target: Any, i: Any, source: Any, j: Any) -> Any:
    """`target[i] += source[j]` on rows of lanes that hold 32-bit floats."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def row(place: int) -> Any:
            table = context.make_array(signature.args[place])(context, builder, values[place])
            rows = builder.bitcast(table.data, ir.VectorType(ir.FloatType(), LANES).as_pointer())
            return builder.gep(rows, [values[place + 1]])

        total, more = (builder.load(row(place), align=4) for place in (0, 2))
        builder.store(builder.fadd(total, more), row(0), align=4)

    return types.void(target, types.int64, source, types.int64), build


add_lanes: Any = intrinsic(_add_lanes)
add_product: Any = intrinsic(_add_product)
sum_rows: Any = intrinsic(_sum_rows)
prefetch: Any = intrinsic(_prefetch)
