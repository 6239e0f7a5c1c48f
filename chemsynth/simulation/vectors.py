"""Building blocks for small functions that kernels run as LLVM vector instructions.

Numba vectorizes only whole loops, and keeps an array of sums in memory. LLVM splits a vector of
any width into the registers that the processor has.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global

Plain = TypeVar("Plain", bound=Callable[..., Any])


class Vectors:
    """Writes instructions on doubles. An array is a pointer to its first element."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def item(self, array: Any, index: Any) -> Any:
        """An element, as a double or as a 64-bit index."""
        value = self.builder.load(self._at(array, index))
        if isinstance(value.type, ir.IntType):
            return self.builder.zext(value, cgutils.intp_t)
        return self.builder.fpext(value, ir.DoubleType())

    def load(self, array: Any, index: Any, width: int) -> Any:
        return self.builder.load(self._vector_at(array, index, width), align=8)

    def store(self, vector: Any, array: Any, index: Any) -> None:
        self.builder.store(vector, self._vector_at(array, index, vector.type.count), align=8)

    def offset(self, start: Any, index: Any, times: int = 1) -> Any:
        """`start + index · times`."""
        return self.builder.add(_index(start), self.builder.mul(_index(index), _index(times)))

    def zeros(self, width: int) -> Any:
        return ir.Constant(ir.VectorType(ir.DoubleType(), width), None)

    def spread(self, value: Any, width: int) -> Any:
        first = self.builder.insert_element(self.zeros(width), value, _index(0))
        return self.pick(first, first, [0] * width)

    def pick(self, left: Any, right: Any, places: Iterable[int]) -> Any:
        """Elements of `left` followed by `right`."""
        chosen = list(places)
        mask = ir.Constant(ir.VectorType(cgutils.int32_t, len(chosen)), chosen)
        return self.builder.shuffle_vector(left, right, mask)

    def element(self, vector: Any, place: int) -> Any:
        return self.builder.extract_element(vector, _index(place))

    def multiply_add(self, left: Any, right: Any, rest: Any) -> Any:
        fused = ["contract"]
        return self.builder.fadd(self.builder.fmul(left, right, flags=fused), rest, flags=fused)

    def transposed(self, rows: list[Any]) -> list[Any]:
        """Four vectors of four."""
        for distance, low in ((1, (0, 4, 2, 6)), (2, (0, 1, 4, 5))):
            rows = [
                self.pick(
                    rows[k & ~distance], rows[k | distance], (p + (k & distance) for p in low)
                )
                for k in range(4)
            ]
        return rows

    def _at(self, array: Any, index: Any) -> Any:
        return self.builder.gep(array, [_index(index)])

    def _vector_at(self, array: Any, index: Any, width: int) -> Any:
        kind = ir.VectorType(ir.DoubleType(), width)
        return self.builder.bitcast(self._at(array, index), kind.as_pointer())


def _index(value: Any) -> Any:
    return cgutils.intp_t(value) if isinstance(value, int) else value


def compiled_as(write: Callable[..., Any], result: Any = types.void) -> Callable[[Plain], Plain]:
    """Kernels run `write(Vectors, *arguments)` for the function, which says what it does."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def argument(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            wide = types.intp if isinstance(kind, types.Integer) else kind
            return context.cast(builder, value, kind, wide)

        returned = write(Vectors(builder), *map(argument, signature.args, values))
        return context.get_dummy_value() if returned is None else returned

    def register(plain: Plain) -> Plain:
        class Typing(AbstractTemplate):
            key = staticmethod(plain)

            def generic(self, arguments: Any, keywords: Any) -> Any:
                return result(*map(types.unliteral, arguments))

        infer_global(plain, types.Function(Typing))
        lower_builtin(plain, types.VarArg(types.Any))(lower)
        # The kernel cache follows this to the code that is really compiled.
        vars(plain)["py_func"] = (lower, _index, *filter(callable, vars(Vectors).values()))
        return plain

    return register
