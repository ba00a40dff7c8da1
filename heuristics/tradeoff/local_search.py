"""Steps from one set of times to a better one, and records what it finds for deadlines nearby."""

from collections.abc import Callable

import numpy as np

from paretime.heuristics.tradeoff.bands import CENTRE, LAST, WIDTH
from paretime.heuristics.tradeoff.elimination import Tables, build_tables, eliminate, lay_out, trace
from paretime.heuristics.tradeoff.event_network import EventNetwork, direct_cost
from paretime.heuristics.tradeoff.incumbents import Incumbents
from paretime.model.instance import Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import copy
from paretime.model.jit.rng import seeded_rng

_EDGES_A_CALL = 2**15
_RECORDING_STEPS = 2


class LocalSearch:
    """One thread's work space and random numbers."""

    def __init__(self, network: EventNetwork, stride: int, *seeds: int) -> None:
        self._network, self._stride = network, stride
        self._tables = build_tables(network, seeded_rng(*seeds))
        self._random = np.random.default_rng(seeds)
        self._times = np.zeros((2, len(network.latest)), np.int64)

    def visit(
        self,
        incumbents: Incumbents,
        start: Ints,
        deadline: int,
        steps: int,
        stop: Callable[[], bool],
    ) -> int:
        """Improve `start` for the deadline, and the incumbents nearby. Return the steps taken."""
        self._times[0], strides, reach = start, self._strides(steps), WIDTH * self._stride
        ends = np.searchsorted(incumbents.deadlines, (deadline - reach, deadline + reach))
        near = incumbents.part(*ends)
        at_once = max(1, _EDGES_A_CALL // len(self._network.edges))
        for done in range(0, steps, at_once):
            if stop():
                return done
            part, record_from = strides[done : done + at_once], steps - _RECORDING_STEPS - done
            _walk(self._network, self._tables, self._times, deadline, part, near, record_from)
        return steps

    def _strides(self, steps: int) -> Ints:
        """Long strides change modes; short ones then take up the time that those left over."""
        unit = self._network.unit
        length = np.linspace(1, 0, steps) + self._random.uniform(-0.5, 0.5, steps)
        strides: Ints = unit * ((2.5 * self._stride / unit) ** length.clip(0, 1)).astype(np.int64)
        strides[-_RECORDING_STEPS:] = (self._stride, unit)[-steps:]
        return strides


@kernel
def _walk(
    network: EventNetwork,
    tables: Tables,
    times: Ints,
    deadline: int,
    strides: Ints,
    incumbents: Incumbents,
    record_from: int,
) -> None:
    """Take a step from `times[0]` for each stride, with `times[1]` as work space."""
    now, trial = times[0], times[1]
    for step in range(len(strides)):
        stride, rows = strides[step], len(incumbents.costs) if step >= record_from else 0
        cost, last = lay_out(network, tables, now, stride), -1
        eliminate(tables)
        # After the incumbents' rows comes the walk's own deadline.
        for row in range(rows + 1):
            aim = incumbents.deadlines[row] if row < rows else deadline
            lane = min(LAST, CENTRE + (aim - now[-1]) // stride)
            if row == rows:
                lane = max(0, lane)
                while lane < CENTRE and tables.cells[lane] == np.inf:
                    lane += 1
            elif lane <= last or not tables.cells[lane] < incumbents.costs[row] - cost - 0.5:
                last = max(last, lane)
                continue
            last = lane
            trace(tables, lane, trial)
            for event in range(len(now)):
                trial[event] = now[event] + stride * trial[event]
            # The bands are rounded, so only the exact price decides.
            price = direct_cost(network, trial) if row < rows else 0
            if row < rows and price < incumbents.costs[row]:
                incumbents.costs[row] = price
                copy(trial, incumbents.times[row])
        copy(trial, now)
