"""A band: 64 single-precision costs that kernels treat as one value.

Lane `CENTRE + k` holds the cost of a gap that is k strides longer than it is now.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numpy.typing import NDArray

from paretime.model.jit.kernel import inlined
from paretime.model.jit.vectors import VectorType, address, operation, picked, spread

WIDTH = 64
CENTRE = WIDTH // 2
LAST = WIDTH - 1

Band = Any
Cells = NDArray[np.float32]
"""Bands laid end to end."""

_BAND, _CELLS = VectorType("float", WIDTH), types.float32[::1]
_FLOATS, _INDEXES = _BAND.llvm, VectorType("i32", WIDTH).llvm
_LANES = list(range(WIDTH))


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


@operation(_BAND, _CELLS, types.int64)
def load(builder: Any, cells: Any, index: Any) -> Any:
    """`load(cells, index)` is the band that begins at the index."""
    return builder.load(address(builder, _FLOATS, cells, index), align=4)


@operation(types.none, _CELLS, types.int64, _BAND)
def store(builder: Any, cells: Any, index: Any, band: Any) -> None:
    """`store(cells, index, band)` writes the band from the index on."""
    builder.store(band, address(builder, _FLOATS, cells, index), align=4)


@operation(_BAND, types.float32)
def level(builder: Any, value: Any) -> Any:
    """`level(value)` has the value in every lane."""
    return spread(builder, _FLOATS, value)


@operation(_BAND, _BAND, _BAND)
def plus(builder: Any, one: Any, other: Any) -> Any:
    """The sum in each lane."""
    return builder.fadd(one, other)


@operation(_BAND, _BAND, _BAND)
def minus(builder: Any, one: Any, other: Any) -> Any:
    """The difference in each lane."""
    return builder.fsub(one, other)


@operation(_BAND, _BAND, _BAND)
def lesser(builder: Any, one: Any, other: Any) -> Any:
    """The minimum in each lane."""
    return _lesser(builder, one, other)


@operation(_BAND, _BAND, types.float32)
def part(builder: Any, band: Any, count: Any) -> Any:
    """`part(band, count)` divides whole numbers from 0 to 2**22, and rounds down."""
    parts = builder.fdiv(band, spread(builder, _FLOATS, count))
    return builder.sitofp(builder.fptosi(parts, _INDEXES), _FLOATS)


@operation(_BAND, _BAND)
def mirrored(builder: Any, band: Any) -> Any:
    """The lanes in reverse order."""
    return picked(builder, band, _LANES[::-1])


@operation(_BAND, _BAND)
def running_least(builder: Any, band: Any) -> Any:
    """In each lane, the minimum of that lane and all before it."""
    for step in (1, 2, 4, 8, 16, 32):
        band = _lesser(builder, band, picked(builder, band, [max(0, k - step) for k in _LANES]))
    return band


@operation(types.float32, _BAND)
def least(builder: Any, band: Any) -> Any:
    """The minimum of all lanes."""
    for step in (32, 16, 8, 4, 2, 1):
        band = _lesser(builder, band, picked(builder, band, [k ^ step for k in _LANES]))
    return builder.extract_element(band, ir.IntType(32)(0))


@operation(types.int64, _BAND, types.float32)
def at_most(builder: Any, band: Any, value: Any) -> Any:
    """`at_most(band, value)` has bit k set where lane k does not pass the value."""
    within = builder.fcmp_ordered("<=", band, spread(builder, _FLOATS, value))
    return builder.bitcast(within, ir.IntType(WIDTH))


@operation(_BAND, types.int64, _BAND, _BAND)
def _from_lane(builder: Any, lane: Any, inside: Any, outside: Any) -> Any:
    first = spread(builder, _INDEXES, lane)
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
