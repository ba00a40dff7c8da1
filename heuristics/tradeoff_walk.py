"""Steps from one set of times to a better one, and files what it finds for the deadlines nearby."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.records import copy
from paretime.heuristics.tradeoff_bands import CENTRE, LAST
from paretime.heuristics.tradeoff_elimination import Tables, eliminate, lay_out, trace
from paretime.heuristics.tradeoff_network import Network, direct_cost
from paretime.model.instance import Ints
from paretime.model.kernel import kernel


class Shelf(NamedTuple):
    """The best event times known for each of some deadlines, earliest first."""

    deadlines: Ints
    costs: Ints
    """Direct costs; `UNAFFORDABLE` where nothing is known."""
    times: Ints

    def part(self, low: int, high: int) -> "Shelf":
        """Return a view of some rows."""
        return Shelf(self.deadlines[low:high], self.costs[low:high], self.times[low:high])


@kernel
def walk(network: Network, tables: Tables, times: Ints, steps: Ints, shelf: Shelf) -> int:
    """Improve `times[0]`, with `times[1]` as work space, and return its direct cost.

    A step is a row of three: the deadline to approach, the stride, and whether to fill the shelf.
    """
    now, trial, cost = times[0], times[1], 0
    for step in range(len(steps)):
        aim, stride, rows = steps[step, 0], steps[step, 1], steps[step, 2] * len(shelf.costs)
        cost = lay_out(network, tables, now, stride)
        eliminate(tables)
        last = -1
        for row in range(rows + 1):
            lane = CENTRE + ((shelf.deadlines[row] if row < rows else aim) - now[-1]) // stride
            lane = min(lane, LAST)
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
            if row < rows:
                # The bands are rounded, so only the exact price decides.
                price = direct_cost(network, trial)
                if price < shelf.costs[row]:
                    shelf.costs[row] = price
                    copy(trial, shelf.times[row])
        copy(trial, now)
    return direct_cost(network, now)
