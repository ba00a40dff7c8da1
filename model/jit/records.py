"""Tables of whole numbers with named columns.

A kernel reads `table[row].column`, and Python `table["column"]`. One array a table, rather than one
a column, keeps a row in one cache line and calls between kernels cheap.
"""

from typing import Any

import numpy as np

from paretime.model.instance import Ints
from paretime.model.jit.kernel import inlined

Records = Any
"""A structured array, whose columns no type can name."""


def records(length: int, **columns: Any) -> Records:
    """Return a table with the given columns: arrays, or one value for every row."""
    table = np.empty(length, np.dtype([(name, np.int64) for name in columns], align=True))
    for name, values in columns.items():
        table[name] = values
    return table


@inlined
def copy(source: Ints, target: Ints) -> None:
    """Copy an array. numba's `target[:] = source` allocates, and takes seconds to compile."""
    for k in range(len(source)):
        target[k] = source[k]


@inlined
def fill(target: Ints, value: int) -> None:
    """Set every element."""
    for k in range(len(target)):
        target[k] = value
