"""The inner loops of a sparse matrix times `LANES` vectors, held in vector registers.

Numba keeps an array of sums in memory, which costs a store for each product. These loops are
written as LLVM vectors, which any processor splits into registers of its own width.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

# Enough sums to hide the delay of a multiply-add; more would spill AVX2's sixteen registers.
LANES = 32


def combine_rows(
    total: np.ndarray, panel: np.ndarray, rows: np.ndarray, weights: np.ndarray, count: int
) -> None:
    """`total = Σ weights[k] · panel[rows[k]]`, over `k < count`."""
    total[:] = weights[:count] @ panel[rows[:count]]


def row_overlap(vector: np.ndarray, panel: np.ndarray, row: int) -> float:
    """`vector · panel[row]`."""
    return float(vector @ panel[row])


def _vector(width: int) -> Any:
    return ir.VectorType(ir.DoubleType(), width)


def _data(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> list[Any]:
    pairs = zip(signature.args[:count], arguments, strict=False)
    return [context.make_array(kind)(context, builder, value).data for kind, value in pairs]


def _row(builder: Any, data: Any, row: Any, width: int = LANES) -> Any:
    return builder.gep(builder.bitcast(data, _vector(width).as_pointer()), [row])


def _pick(builder: Any, vector: Any, places: Any) -> Any:
    chosen = ir.Constant(ir.VectorType(ir.IntType(32), len(places)), list(places))
    return builder.shuffle_vector(vector, vector, chosen)


def _spread(builder: Any, value: Any, width: int) -> Any:
    first = builder.insert_element(ir.Constant(_vector(width), None), value, cgutils.int32_t(0))
    return _pick(builder, first, [0] * width)


def _multiply_add(builder: Any, left: Any, right: Any, rest: Any) -> Any:
    return builder.fadd(builder.fmul(left, right, flags=["contract"]), rest, flags=["contract"])


@intrinsic
def _combine_rows(_: Any, total: Any, panel: Any, rows: Any, weights: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, panel, rows, weights = _data(context, builder, signature, arguments, 4)
        running = cgutils.alloca_once_value(builder, ir.Constant(_vector(LANES), None))
        with cgutils.for_range(builder, arguments[4]) as loop:
            row = builder.zext(builder.load(builder.gep(rows, [loop.index])), cgutils.intp_t)
            weight = _spread(builder, builder.load(builder.gep(weights, [loop.index])), LANES)
            values = builder.load(_row(builder, panel, row), align=8)
            builder.store(_multiply_add(builder, weight, values, builder.load(running)), running)
        builder.store(builder.load(running), _row(builder, total, cgutils.intp_t(0)), align=8)
        return context.get_dummy_value()

    return types.void(total, panel, rows, weights, types.intp), generate


@intrinsic
def _row_overlap(_: Any, vector: Any, panel: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, panel = _data(context, builder, signature, arguments, 2)
        left = builder.load(_row(builder, vector, cgutils.intp_t(0)), align=8)
        sums = builder.fmul(left, builder.load(_row(builder, panel, arguments[2]), align=8))
        while half := sums.type.count // 2:
            low, high = (_pick(builder, sums, range(at, at + half)) for at in (0, half))
            sums = builder.fadd(low, high)
        return builder.extract_element(sums, cgutils.int32_t(0))

    return types.float64(vector, panel, types.intp), generate


@overload(combine_rows, strict=False)
def _compiled_combine_rows(*_: Any) -> Any:
    return lambda total, panel, rows, weights, count: _combine_rows(
        total, panel, rows, weights, count
    )


@overload(row_overlap, strict=False)
def _compiled_row_overlap(*_: Any) -> Any:
    return lambda vector, panel, row: _row_overlap(vector, panel, row)
