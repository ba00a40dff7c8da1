"""A band: 64 single-precision costs that kernels treat as one value.

Lane `CENTRE + k` holds the cost of a gap that is k strides longer than it is now. The operations
are LLVM's portable vector instructions, so each machine gets the widest that it has.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from paretime.model.jit.kernel import inlined

WIDTH = 64
CENTRE = WIDTH // 2
LAST = WIDTH - 1

Band = Any
Cells = NDArray[np.float32]
"""Bands laid end to end."""

_FLOATS, _INDEXES = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)
_LANES = list(range(WIDTH))


class _BandType(types.Type):  # type: ignore[misc]
    """numba's name for the vector."""


_BAND, _CELLS = _BandType("Band"), types.float32[::1]
register_model(_BandType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _operation(result: Any, *operands: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a kernel operation of `emit(builder, *values)`. Cells arrive as their address."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            values = [
                context.make_array(kind)(context, builder, value).data if kind is _CELLS else value
                for kind, value in zip(operands, values, strict=True)
            ]
            return emit(builder, *values) or context.get_dummy_value()

        typed = result(*operands), generate
        by_arity = (
            lambda _, a: typed,
            lambda _, a, b: typed,
            lambda _, a, b, c: typed,
            lambda _, a, b, c, d: typed,
        )
        return intrinsic(by_arity[len(operands) - 1])

    return define


def _picked(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, _INDEXES(lanes))


def _spread(builder: Any, kind: Any, value: Any) -> Any:
    return _picked(
        builder, builder.insert_element(kind(None), value, ir.IntType(32)(0)), [0] * WIDTH
    )


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _address(builder: Any, cells: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(cells, [index]), _FLOATS.as_pointer())


@_operation(_BAND, _CELLS, types.int64)
def load(builder: Any, cells: Any, index: Any) -> Any:
    """`load(cells, index)` is the band that begins at the index."""
    return builder.load(_address(builder, cells, index), align=4)


@_operation(types.none, _CELLS, types.int64, _BAND)
def store(builder: Any, cells: Any, index: Any, band: Any) -> None:
    """`store(cells, index, band)` writes the band from the index on."""
    builder.store(band, _address(builder, cells, index), align=4)


@_operation(_BAND, types.float32)
def level(builder: Any, value: Any) -> Any:
    """`level(value)` has the value in every lane."""
    return _spread(builder, _FLOATS, value)


@_operation(_BAND, _BAND, _BAND)
def plus(builder: Any, one: Any, other: Any) -> Any:
    """The sum in each lane."""
    return builder.fadd(one, other)


@_operation(_BAND, _BAND, _BAND)
def minus(builder: Any, one: Any, other: Any) -> Any:
    """The difference in each lane."""
    return builder.fsub(one, other)


@_operation(_BAND, _BAND, _BAND)
def lesser(builder: Any, one: Any, other: Any) -> Any:
    """The minimum in each lane."""
    return _lesser(builder, one, other)


@_operation(_BAND, _BAND, types.float32)
def part(builder: Any, band: Any, count: Any) -> Any:
    """`part(band, count)` divides whole numbers from 0 to 2**22, and rounds down."""
    parts = builder.fdiv(band, _spread(builder, _FLOATS, count))
    return builder.sitofp(builder.fptosi(parts, _INDEXES), _FLOATS)


@_operation(_BAND, _BAND)
def mirrored(builder: Any, band: Any) -> Any:
    """The lanes in reverse order."""
    return _picked(builder, band, _LANES[::-1])


@_operation(_BAND, _BAND)
def running_least(builder: Any, band: Any) -> Any:
    """In each lane, the minimum of that lane and all before it."""
    for step in (1, 2, 4, 8, 16, 32):
        band = _lesser(builder, band, _picked(builder, band, [max(0, k - step) for k in _LANES]))
    return band


@_operation(types.float32, _BAND)
def least(builder: Any, band: Any) -> Any:
    """The minimum of all lanes."""
    for step in (32, 16, 8, 4, 2, 1):
        band = _lesser(builder, band, _picked(builder, band, [k ^ step for k in _LANES]))
    return builder.extract_element(band, ir.IntType(32)(0))


@_operation(types.int64, _BAND, types.float32)
def at_most(builder: Any, band: Any, value: Any) -> Any:
    """`at_most(band, value)` has bit k set where lane k does not pass the value."""
    within = builder.fcmp_ordered("<=", band, _spread(builder, _FLOATS, value))
    return builder.bitcast(within, ir.IntType(WIDTH))


@_operation(_BAND, types.int64, _BAND, _BAND)
def _from_lane(builder: Any, lane: Any, inside: Any, outside: Any) -> Any:
    first = _spread(builder, _INDEXES, builder.trunc(lane, ir.IntType(32)))
    return builder.select(builder.icmp_signed(">=", _INDEXES(_LANES), first), inside, outside)


@inlined
def from_lane(lane: int, inside: Band, outside: Band) -> Band:
    """Return `inside` from the lane on, and `outside` before it. The lane may be any number."""
    return _from_lane(max(0, min(lane, WIDTH)), inside, outside)


@inlined
def convolved(cells: Cells, first: int, padded: Cells, second: int) -> Band:
    """Return the least cost of each sum of two gaps, given where their bands begin.

    The second band needs half a band of padding on each side.
    """
    even = odd = level(np.inf)
    for lane in range(0, WIDTH, 2):
        here, there = np.uint64(first + lane), second + CENTRE - lane
        even = lesser(even, plus(level(cells[here]), load(padded, there)))
        odd = lesser(odd, plus(level(cells[here + np.uint64(1)]), load(padded, there - 1)))
    return lesser(even, odd)


def aligned_cells(bands: int) -> Cells:
    """Return room for the bands, filled with zeros and aligned to cache lines."""
    cells = np.zeros(bands * WIDTH + 16, np.float32)
    skip = -cells.ctypes.data % 64 // 4
    return cells[skip : skip + bands * WIDTH]
