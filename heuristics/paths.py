"""Critical-path passes for one choice of options, which ignore capacities and maximum lags."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.network import Network, ready_time, settled_time
from paretime.heuristics.records import Records
from paretime.model.instance import Ints
from paretime.model.kernel import inner, kernel

ZERO: int = np.int64(0)  # type: ignore[assignment]
"""For arguments of compiled functions: a literal 0 would make numba compile a second copy."""


class Pass(NamedTuple):
    """One direction of the critical-path method, with its work space."""

    network: Network
    options: Records
    order: Ints
    """Predecessors first, as this direction sees them."""
    ends: Ints
    """The last result: the activities' starts, followed by their finishes."""


def build_pass(network: Network, options: Records, order: Ints) -> Pass:
    """Return a pass over the activities in this order."""
    return Pass(network, options, order.copy(), np.zeros(2 * len(order), np.int64))


@inner
def run_pass(walk: Pass, chosen: Ints, floor: int) -> int:
    """Start each activity as early as it can from `floor` on, and return the last finish."""
    network, options, ends, n, last = walk.network, walk.options, walk.ends, len(chosen), floor
    for j in walk.order:
        option = chosen[np.uint64(j)]
        start = max(floor, settled_time(network, ends, j))
        start = max(start, ready_time(network, options, chosen, ends, j, option))
        finish = start + options[np.uint64(option)].duration
        ends[np.uint64(j)], ends[np.uint64(n + j)], last = start, finish, max(last, finish)
    return last


@kernel
def latest_starts(backward: Pass, chosen: Ints, starts: Ints) -> None:
    """Set each row of `starts` to the latest starts of that row of `chosen`, less the horizon."""
    n = chosen.shape[1]
    for row in range(len(chosen)):
        run_pass(backward, chosen[row], ZERO)
        for j in range(n):
            starts[row, j] = -backward.ends[n + j]
