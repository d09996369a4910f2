"""The few vector operations that Numba does not find by itself, on LLVM's portable vector types.

They can only be called from kernels. LLVM splits them to fit the CPU, and the results do not change.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

ROW = 16  # doubles that `blend_row` takes at once


def _operation(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make `emit(builder, *arguments)` a kernel operation. An array arrives as the address of its data."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(typed.args, values, strict=True)
            ]
            return emit(builder, *arguments)

        typers = (  # Numba wants the parameters spelled out
            lambda _: (signature, generate),
            lambda _, a: (signature, generate),
            lambda _, a, b: (signature, generate),
            lambda _, a, b, c: (signature, generate),
            lambda _, a, b, c, d: (signature, generate),
        )
        return intrinsic(typers[len(signature.args)])

    return define


def splat(builder: Any, value: Any, width: int) -> Any:
    """Emit a vector that holds this value so many times."""
    first = builder.insert_element(ir.VectorType(value.type, width)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), width)(None))


def _vector_at(builder: Any, address: Any, kind: Any) -> Any:
    return builder.bitcast(address, kind.as_pointer())


@_operation(types.int64(types.uint64))
def count_ones(builder: Any, word: Any) -> Any:
    """How many bits of the word are set."""
    return builder.ctpop(word)


@_operation(types.UniTuple(types.float64, 4)(types.float64[:, :, ::1], types.uint64, types.float64))
def four_quintics(builder: Any, coefficients: Any, segment: Any, t: Any) -> Any:
    """Σ_i coefficients[segment, i, :] tⁱ, for an array of shape (segments, 6, 4)."""
    quad = ir.VectorType(t.type, 4)
    multiply_add = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(quad, [quad] * 3), "llvm.fmuladd.v4f64"
    )
    rows = builder.gep(_vector_at(builder, coefficients, quad), [builder.mul(segment, segment.type(6))])
    total, *lower = (builder.load(builder.gep(rows, [segment.type(i)]), align=8) for i in range(5, -1, -1))
    for row in lower:
        total = builder.call(multiply_add, [total, splat(builder, t, 4), row])
    return cgutils.pack_array(builder, [builder.extract_element(total, ir.IntType(32)(i)) for i in range(4)])


@_operation(
    types.none(types.float64[:, ::1], types.int64, types.float64[::1], types.UniTuple(types.float64, 3))
)
def blend_row(builder: Any, rows: Any, index: Any, extra: Any, factors: Any) -> Any:
    """rows[index] = a × rows[index] + b × rows[index − 1] + c × extra, for rows of `ROW` numbers."""
    row = ir.VectorType(ir.DoubleType(), ROW)
    multiply_add = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(row, [row] * 3), f"llvm.fmuladd.v{ROW}f64"
    )
    here = builder.gep(_vector_at(builder, rows, row), [index])
    a, b, c = (splat(builder, builder.extract_value(factors, i), ROW) for i in range(3))
    total = builder.fmul(c, builder.load(_vector_at(builder, extra, row), align=8))
    total = builder.call(multiply_add, [b, builder.load(builder.gep(here, [index.type(-1)]), align=8), total])
    builder.store(builder.call(multiply_add, [a, builder.load(here, align=8), total]), here, align=8)
    return cgutils.voidptr_t(None)
