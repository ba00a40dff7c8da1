"""Vector instructions on 64 consecutive periods of a profile, which numba has no words for.

They are LLVM's portable vector operations, so each machine gets the widest that it has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 64

_WORD, _LEVEL = ir.IntType(64), ir.IntType(16)
_LEVELS, _FLAGS = ir.VectorType(_LEVEL, LANES), ir.VectorType(ir.IntType(1), LANES)


def _instruction(result: Any, emit: Callable[..., Any], arity: int) -> Any:
    """Wrap `emit(builder, address, *integers)`, called as `f(levels, index, *integers)`."""

    def typed(*arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = context.make_array(signature.args[0])(context, builder, values[0]).data
            address = builder.bitcast(builder.gep(data, [values[1]]), _LEVELS.as_pointer())
            return emit(builder, address, *values[2:]) or context.get_dummy_value()

        return result(arguments[0], *[types.int64] * (arity - 1)), generate

    if arity == 3:
        return intrinsic(lambda _, levels, index, amount: typed(levels))
    return intrinsic(lambda _, levels, index, amount, mask: typed(levels))


def _splat(builder: Any, amount: Any) -> Any:
    index = ir.IntType(32)
    first = builder.insert_element(_LEVELS(None), builder.trunc(amount, _LEVEL), index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))


def _at_least(builder: Any, address: Any, amount: Any) -> Any:
    enough = builder.icmp_signed(">=", builder.load(address, align=2), _splat(builder, amount))
    return builder.bitcast(enough, _WORD)


def _subtract(builder: Any, address: Any, amount: Any, mask: Any) -> None:
    levels = builder.load(address, align=2)
    lowered = builder.sub(levels, _splat(builder, amount))
    builder.store(builder.select(builder.bitcast(mask, _FLAGS), lowered, levels), address, align=2)


at_least: Callable[[Any, int, int], int] = _instruction(types.int64, _at_least, 3)
"""`at_least(levels, index, amount)` has bit k set where `levels[index + k] >= amount`."""

subtract: Callable[[Any, int, int, int], None] = _instruction(types.none, _subtract, 4)
"""`subtract(levels, index, amount, mask)` lowers `levels[index + k]` where bit k is set."""


def _bit_count(name: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, name)(values[0], cgutils.false_bit)

    return intrinsic(lambda _, word: (types.int64(types.int64), generate))


trailing_zeros: Callable[[int], int] = _bit_count("cttz")
leading_zeros: Callable[[int], int] = _bit_count("ctlz")
