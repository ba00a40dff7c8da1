"""Steps from one set of times to a better one, and shelves what it finds for deadlines nearby."""

from collections.abc import Callable

import numpy as np

from paretime.heuristics.tradeoff.bands import CENTRE, LAST, WIDTH
from paretime.heuristics.tradeoff.elimination import (
    Tables,
    build_tables,
    eliminate,
    lay_out,
    trace,
)
from paretime.heuristics.tradeoff.event_network import Network, direct_cost
from paretime.heuristics.tradeoff.incumbents import Shelf
from paretime.model.instance import Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import copy
from paretime.model.jit.rng import chance

_EDGES_A_CALL = 2**15
_SHELVING_STEPS = 2


class Walker:
    """One thread's work space and random numbers."""

    def __init__(self, network: Network, stride: int, *seeds: int) -> None:
        self._network, self._stride = network, stride
        self._tables = build_tables(network, chance(*seeds))
        self._random = np.random.default_rng(seeds)
        self._times = np.zeros((2, len(network.latest)), np.int64)

    def visit(
        self, shelf: Shelf, start: Ints, deadline: int, steps: int, stop: Callable[[], bool]
    ) -> int:
        """Improve `start` for the deadline and fill the shelf nearby. Return the steps taken."""
        self._times[0], strides, reach = start, self._strides(steps), WIDTH * self._stride
        near = shelf.part(*np.searchsorted(shelf.deadlines, (deadline - reach, deadline + reach)))
        at_once = max(1, _EDGES_A_CALL // len(self._network.edges))
        for done in range(0, steps, at_once):
            if stop():
                return done
            part, shelve_from = strides[done : done + at_once], steps - _SHELVING_STEPS - done
            _walk(self._network, self._tables, self._times, deadline, part, near, shelve_from)
        return steps

    def _strides(self, steps: int) -> Ints:
        """Long strides change modes; short ones then take up the time that those left over."""
        unit = self._network.unit
        length = np.linspace(1, 0, steps) + self._random.uniform(-0.5, 0.5, steps)
        strides: Ints = unit * ((2.5 * self._stride / unit) ** length.clip(0, 1)).astype(np.int64)
        strides[-_SHELVING_STEPS:] = (self._stride, unit)[-steps:]
        return strides


@kernel
def _walk(
    network: Network,
    tables: Tables,
    times: Ints,
    deadline: int,
    strides: Ints,
    shelf: Shelf,
    shelve_from: int,
) -> None:
    """Take a step from `times[0]` for each stride, with `times[1]` as work space."""
    now, trial = times[0], times[1]
    for step in range(len(strides)):
        stride, rows = strides[step], len(shelf.costs) if step >= shelve_from else 0
        cost, last = lay_out(network, tables, now, stride), -1
        eliminate(tables)
        # After the shelf's rows comes the walk's own deadline.
        for row in range(rows + 1):
            aim = shelf.deadlines[row] if row < rows else deadline
            lane = min(LAST, CENTRE + (aim - now[-1]) // stride)
            if row == rows:
                lane = max(0, lane)
                while lane < CENTRE and tables.cells[lane] == np.inf:
                    lane += 1
            elif lane <= last or not tables.cells[lane] < shelf.costs[row] - cost - 0.5:
                last = max(last, lane)
                continue
            last = lane
            trace(tables, lane, trial)
            for event in range(len(now)):
                trial[event] = now[event] + stride * trial[event]
            # The bands are rounded, so only the exact price decides.
            price = direct_cost(network, trial) if row < rows else 0
            if row < rows and price < shelf.costs[row]:
                shelf.costs[row] = price
                copy(trial, shelf.times[row])
        copy(trial, now)
