"""One thread's share of the search: a schedule is carried from deadline to deadline."""

from collections.abc import Callable, Iterable

import numpy as np

from paretime.heuristics.chance import chance
from paretime.heuristics.tradeoff_elimination import build_tables
from paretime.heuristics.tradeoff_network import Network
from paretime.heuristics.tradeoff_walk import Shelf, walk
from paretime.model.goal import UNAFFORDABLE
from paretime.model.instance import Ints
from paretime.model.stop import Stop

_EDGES_A_CALL = 2**15
import os
P=eval(os.environ.get('P','{}'))


class Sweeper:
    """Owns a work space and a stream of random numbers."""

    def __init__(self, network: Network, stride: int, *seeds: int) -> None:
        self._network, self._stride = network, stride
        self._tables = build_tables(network, chance(*seeds))
        self._random = np.random.default_rng(seeds)
        self._times = np.zeros((2, len(network.latest)), np.int64)

    def sweep(
        self,
        shelf: Shelf,
        rows: Iterable[int],
        steps: int,
        stop: Stop,
        is_late: Callable[[], bool],
        *,
        carry: bool,
    ) -> None:
        """Take some steps at each row's deadline, and fill the shelf around it."""
        times, carried = self._times, False
        for row in rows:
            aim, start = int(shelf.deadlines[row]), _best_for(shelf, row)
            if start is None or stop() or is_late():
                return
            far = abs(aim - times[0, -1]) > steps * 16 * self._stride
            if not carried or far or self._random.random()<P.get('adopt',0.1):
                times[0] = shelf.times[start]
            reach = 64 * self._stride
            near = shelf.part(*np.searchsorted(shelf.deadlines, (aim - reach, aim + reach + 1)))
            plan, at_once = self._plan(aim, steps), max(1, _EDGES_A_CALL // len(self._network.edges))
            for first in range(0, steps, at_once):
                part = plan[first : first + min(at_once, stop.evaluations_left)]
                if is_late() or stop():
                    return
                walk(self._network, self._tables, times, part, near)
                stop.count(len(part))
            carried = carry

    def _plan(self, aim: int, steps: int) -> Ints:
        unit, random = self._network.unit, self._random
        plan = np.zeros((steps, 3), np.int64)
        # Long strides change modes; short ones then take up what the long ones left over.
        longest = 2.5 * self._stride / unit
        progress = np.linspace(1, 0, steps) + random.uniform(-0.5, 0.5, steps)
        plan[:, 1] = unit * (longest ** progress.clip(0, 1)).astype(np.int64)
        plan[:, 0] = aim
        j=P.get('jig',0)
        if j: plan[:-3,0]+=random.integers(-j,j+1,steps)[:-3]
        plan[-1, 1] = unit
        plan[-2:, 2] = 1
        if self._stride > unit:
            plan[max(0, steps - 2), 1] = self._stride
        return plan


def _best_for(shelf: Shelf, row: int) -> int | None:
    """Return the cheapest row that keeps this row's deadline, or else the first that is filled."""
    best = row - int(shelf.costs[row::-1].argmin())
    if shelf.costs[best] == UNAFFORDABLE:
        best = int((shelf.costs < UNAFFORDABLE).argmax())
    return best if shelf.costs[best] < UNAFFORDABLE else None
