"""Vector instructions on consecutive periods of a profile, and the counting of bits."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from paretime.model.jit.vectors import VectorType, address, operation, spread

LANES, BOOKED_LANES, ALIGNMENT = 64, 32, 16
"""The periods that are tested at once, and booked at once; and the best multiple to begin at.

A load takes its value straight from the store before it only if both are aligned alike.
"""

_TESTED, _BOOKED = VectorType("i16", LANES), VectorType("i16", BOOKED_LANES)
_LEVELS, _WORD = types.int16[::1], types.int64


@operation(_TESTED)
def no_shortage(builder: Any) -> Any:
    """A vector in which a period that lacks capacity will be negative."""
    return _TESTED.llvm([0] * LANES)


@operation(_TESTED, _TESTED, _LEVELS, _WORD, _WORD)
def with_shortage(builder: Any, shortage: Any, levels: Any, index: Any, amount: Any) -> Any:
    """`with_shortage(shortage, levels, index, amount)` adds where the levels are below that."""
    free = builder.load(address(builder, _TESTED.llvm, levels, index), align=2)
    return builder.or_(shortage, builder.sub(free, spread(builder, _TESTED.llvm, amount)))


@operation(_WORD, _TESTED)
def short_periods(builder: Any, shortage: Any) -> Any:
    """Has bit k set where period k lacks capacity."""
    is_short = builder.icmp_signed("<", shortage, _TESTED.llvm([0] * LANES))
    return builder.bitcast(is_short, ir.IntType(LANES))


@operation(_BOOKED, _WORD, _WORD)
def periods(builder: Any, first: Any, count: Any) -> Any:
    """`periods(first, count)` marks those lanes. Both numbers fit 16 bits."""
    kind = _BOOKED.llvm
    distance = builder.sub(kind(list(range(BOOKED_LANES))), spread(builder, kind, first))
    return builder.sext(builder.icmp_unsigned("<", distance, spread(builder, kind, count)), kind)


@operation(types.none, _LEVELS, _WORD, _WORD, _BOOKED)
def subtract(builder: Any, levels: Any, index: Any, amount: Any, marks: Any) -> None:
    """`subtract(levels, index, amount, marks)` lowers the marked levels from the index on."""
    place = address(builder, _BOOKED.llvm, levels, index)
    taken = builder.and_(spread(builder, _BOOKED.llvm, amount), marks)
    builder.store(builder.sub(builder.load(place, align=2), taken), place, align=2)


@operation(_WORD, _WORD, _WORD)
def shifted_down(builder: Any, word: Any, count: Any) -> Any:
    """`shifted_down(word, count)` is `word >> count`, but with zeros from above."""
    return builder.lshr(word, count)


@operation(_WORD, _WORD)
def trailing_zeros(builder: Any, word: Any) -> Any:
    """The zeros below the lowest set bit."""
    return builder.cttz(word, cgutils.false_bit)


@operation(_WORD, _WORD)
def leading_zeros(builder: Any, word: Any) -> Any:
    """The zeros above the highest set bit."""
    return builder.ctlz(word, cgutils.false_bit)
