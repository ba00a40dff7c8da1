"""Lets kernels treat a row of numbers as one value, which numba has no words for.

The operations are LLVM's portable vector instructions, so each machine gets the widest that it has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model


class VectorType(types.Type):  # type: ignore[misc]
    """numba's name for `count` numbers of an LLVM type, such as "float" or "i16"."""

    def __init__(self, element: str, count: int) -> None:
        super().__init__(f"{count} x {element}")
        self.element, self.count = element, count

    @property
    def llvm(self) -> Any:
        """The type as LLVM knows it."""
        element = ir.FloatType() if self.element == "float" else ir.IntType(int(self.element[1:]))
        return ir.VectorType(element, self.count)


register_model(VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def operation(result: Any, *operands: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a kernel operation of `emit(builder, *values)`. An array arrives as its address."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            values = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(operands, values, strict=True)
            ]
            return emit(builder, *values) or context.get_dummy_value()

        typed = result(*operands), generate
        by_arity = (
            lambda _: typed,
            lambda _, a: typed,
            lambda _, a, b: typed,
            lambda _, a, b, c: typed,
            lambda _, a, b, c, d: typed,
        )
        return intrinsic(by_arity[len(operands)])

    return define


def picked(builder: Any, vector: Any, lanes: list[int]) -> Any:
    """Emit the vector of these lanes."""
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def spread(builder: Any, kind: Any, value: Any) -> Any:
    """Emit a vector with the value in every lane. A whole number is cut to the lanes' width."""
    if isinstance(kind.element, ir.IntType):
        value = builder.trunc(value, kind.element)
    first = builder.insert_element(kind(None), value, ir.IntType(32)(0))
    return picked(builder, first, [0] * kind.count)


def address(builder: Any, kind: Any, array: Any, index: Any) -> Any:
    """Emit the address of the vector that begins at an index."""
    return builder.bitcast(builder.gep(array, [index]), kind.as_pointer())
