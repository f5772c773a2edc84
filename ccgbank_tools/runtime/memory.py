"""Reading and copying several bytes at once, as LLVM intrinsics. Neither checks its bounds."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from ccgbank_tools.runtime.jit import intrinsic
from ccgbank_tools.runtime.simd import _address, cgutils, types


def _eight_bytes(_: Any, array: Any, start: Any) -> Any:
    """`array[start : start + 8]` as one integer."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        address = _address(context, builder, array, *values)
        return builder.load(builder.bitcast(address, ir.IntType(64).as_pointer()), align=1)

    return types.int64(array, types.int64), build


def _copy_bytes(_: Any, target: Any, place: Any, source: Any, start: Any, count: Any) -> Any:
    """`target[place : place + count] = source[start : start + count]`, which may not overlap."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        to = _address(context, builder, target, values[0], values[1])
        origin = _address(context, builder, source, values[2], values[3])
        cgutils.raw_memcpy(builder, to, origin, values[4], 1)

    return types.void(target, types.int64, source, types.int64, types.int64), build


eight_bytes: Any = intrinsic(_eight_bytes)
copy_bytes: Any = intrinsic(_copy_bytes)
