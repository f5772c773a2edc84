"""Vector instructions and prefetching, written as LLVM intrinsics because numba misses them."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from ccgbank_tools.runtime.jit import OnFirstUse, intrinsic

types, cgutils = OnFirstUse("numba.core.types"), OnFirstUse("numba.core.cgutils")

LANES = 16
"""How many numbers one vector instruction works on."""
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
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


def _row_of_floats(context: Any, builder: Any, kind: Any, table: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, table).data
    return builder.gep(builder.bitcast(data, _FLOATS.as_pointer()), [index])


def _in_every_lane(builder: Any, value: Any) -> Any:
    vector = ir.Constant(ir.VectorType(value.type, LANES), None)
    first = builder.insert_element(vector, value, _INT(0))
    return builder.shuffle_vector(first, vector, ir.Constant(_INTS, None))


def _add_lanes(_: Any, target: Any, i: Any, source: Any, j: Any) -> Any:
    """`target[i] += source[j]` on rows of lanes that hold 32-bit floats."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        row = _row_of_floats(context, builder, target, *values[:2])
        more = builder.load(_row_of_floats(context, builder, source, *values[2:]), align=4)
        builder.store(builder.fadd(builder.load(row, align=4), more), row, align=4)

    return types.void(target, types.int64, source, types.int64), build


def _add_to_lanes(_: Any, target: Any, i: Any, value: Any, bits: Any) -> Any:
    """`target[i, lane] += value` for each lane whose bit is set, and `+= 0` for the others."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        row = _row_of_floats(context, builder, target, *values[:2])
        bits = _in_every_lane(builder, builder.trunc(values[3], _INT))
        own = builder.and_(bits, ir.Constant(_INTS, [1 << lane for lane in range(LANES)]))
        is_set = builder.icmp_unsigned("!=", own, ir.Constant(_INTS, None))
        more = builder.select(is_set, _in_every_lane(builder, values[2]), _FLOATS(None))
        builder.store(builder.fadd(builder.load(row, align=4), more), row, align=4)

    return types.void(target, types.int64, types.float32, types.int64), build


def _lanes_within(_: Any, scores: Any, i: Any, others: Any, j: Any, least: Any) -> Any:
    """A bit for each lane in which `scores[i] - others[j] >= least`."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        own = builder.load(_row_of_floats(context, builder, scores, *values[:2]), align=4)
        other = builder.load(_row_of_floats(context, builder, others, *values[2:4]), align=4)
        limit = _in_every_lane(builder, values[4])
        found = builder.fcmp_ordered(">=", builder.fsub(own, other), limit)
        return builder.zext(builder.bitcast(found, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(scores, types.int64, others, types.int64, types.float32), build


def _raise_lanes(_: Any, target: Any, i: Any, source: Any, j: Any) -> Any:
    """`target[i] = maximum(target[i], source[j])` on rows of lanes that hold 32-bit floats."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        row = _row_of_floats(context, builder, target, *values[:2])
        own = builder.load(row, align=4)
        other = builder.load(_row_of_floats(context, builder, source, *values[2:]), align=4)
        higher = builder.select(builder.fcmp_ordered(">", other, own), other, own)
        builder.store(higher, row, align=4)

    return types.void(target, types.int64, source, types.int64), build


def _lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), build


add_lanes: Any = intrinsic(_add_lanes)
add_to_lanes: Any = intrinsic(_add_to_lanes)
lanes_within: Any = intrinsic(_lanes_within)
raise_lanes: Any = intrinsic(_raise_lanes)
lowest_bit: Any = intrinsic(_lowest_bit)
add_product: Any = intrinsic(_add_product)
sum_rows: Any = intrinsic(_sum_rows)
prefetch: Any = intrinsic(_prefetch)
