"""What is known of a network's curve without searching: first schedules, and bounds."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from paretime.heuristics.tradeoff_bounds import Floor
from paretime.heuristics.tradeoff_events import event_network, is_linear
from paretime.heuristics.tradeoff_flow import Flow
from paretime.heuristics.tradeoff_merging import merged
from paretime.heuristics.tradeoff_network import direct_cost, earliest_times
from paretime.heuristics.tradeoff_triangles import Prices, raised
from paretime.heuristics.tradeoff_walk import Shelf
from paretime.model.goal import UNAFFORDABLE
from paretime.model.instance import NEVER, Ints
from paretime.model.task import Task

_TICKS_A_STRIDE = 48
"""A stride is chosen so that this many cover a typical activity's range of durations."""
_MOST_PRICES = 64
_FLOW_SECONDS_PER_EDGE = 2e-7
"""What a flow takes for each edge and each unit of its fineness."""


class Survey:
    """A task's network, the range of its makespans, and the floor under its curve."""

    def __init__(self, task: Task) -> None:
        instance, self._task = task.instance, task
        self.network = network = merged(
            event_network(instance), task.stop.within(task.stop.remaining / 3)
        )
        self.quickest, self.cheapest = (
            earliest_times(network, np.full(len(network.edges), gap)) for gap in (-NEVER, NEVER)
        )
        self.shortest = task.archive.makespan_bound()
        self.floor = Floor(instance, network, self.shortest)
        self.is_linear = is_linear(instance)
        spans = instance.most(instance.ways.duration) - instance.least(instance.ways.min_duration)
        typical = np.percentile(spans[spans > 0], 75) if spans.any() else 0
        self.stride = network.unit * max(1, int(typical / _TICKS_A_STRIDE / network.unit))
        self.prices: dict[int, Prices] = {}
        """The flows at some deadlines whose bounds have not been raised yet."""
        affordable = task.stop.remaining / 10 / _FLOW_SECONDS_PER_EDGE / len(network.edges)
        self.fineness = 0 if affordable > 2**12 else 2 ** max(5, int(affordable).bit_length() - 1)
        """What a `Flow` can be given within a tenth of the time; 0 for an exact one."""

    def deadlines(self, low: int, high: int, most: int) -> Ints:
        """Return up to `most` deadlines, spread evenly from `low` to `high`, that can matter."""
        if steps := self.floor.steps:
            every = np.unique(steps)
            every = every[max(0, np.searchsorted(every, low, "right") - 1) :]
            every = every[: max(1, np.searchsorted(every, high, "right"))]
            return every[_spread(0, len(every) - 1, most)]
        unit = self.network.unit
        return unit * _spread(-(-low // unit), max(-(-low // unit), high // unit), most)

    def flows(self, deadlines: Ints, fineness: int, stop: Callable[[], bool]) -> Iterator[Ints]:
        """Yield the flow's times at each deadline, latest first, and take its bounds."""
        flow, tangents = Flow(self.network, fineness), []
        kept = set(deadlines[_spread(0, len(deadlines) - 1, _MOST_PRICES)].tolist())
        self.prices = {}
        for deadline in deadlines[::-1].tolist():
            reached = not stop() and flow.reach(deadline, stop)
            tangents.append(flow.tangent())
            if not reached:
                break
            if deadline in kept and not self.is_linear:
                self.prices[deadline] = Prices(tangents[-1], flow.times.copy(), flow.prices.copy())
            yield flow.times
        self.floor.add(tangents)

    def tighten(self, deadlines: Iterable[int], stop: Callable[[], bool]) -> None:
        """Raise the floor around some of the deadlines in `prices`."""
        for deadline in deadlines:
            if not stop():
                self.floor.add([raised(self.network, self.prices.pop(deadline), self.stride, stop)])

    def between_ends(self, deadline: int) -> Ints:
        """Return times that lie between the quickest and the cheapest ones, in proportion."""
        quickest, unit = self.quickest, self.network.unit
        span, part = int(self.cheapest[-1] - quickest[-1]), deadline - int(quickest[-1])
        if not 0 < part < span:
            return self.cheapest if deadline >= self.cheapest[-1] else quickest
        # A share in 16 bits keeps the products within 64.
        moved = (self.cheapest - quickest) // unit * ((part << 16) // span) >> 16
        return quickest + moved * unit

    def shelf(self, deadlines: Ints) -> Shelf:
        """Return an empty shelf."""
        times = np.zeros((len(deadlines), len(self.quickest)), np.int64)
        return Shelf(deadlines, np.full(len(deadlines), UNAFFORDABLE), times)

    def file(self, shelf: Shelf, times: Ints) -> None:
        """Put times on the shelf if they are the best for their deadline."""
        network = self.network
        cost = direct_cost(network, times)
        if cost == UNAFFORDABLE:
            # A rigid activity has no piece for its gap, so it takes a shorter one.
            gaps = times[network.edges["head"]] - times[network.edges["tail"]]
            times = earliest_times(network, gaps)
            cost = direct_cost(network, times)
        row = min(int(np.searchsorted(shelf.deadlines, times[-1])), len(shelf.costs) - 1)
        fits, filled = times[-1] <= shelf.deadlines[row], shelf.costs[row] < UNAFFORDABLE
        if (fits and cost < shelf.costs[row]) or not (fits or filled):
            shelf.costs[row], shelf.times[row] = cost, times


def _spread(low: int, high: int, most: int) -> Ints:
    return np.linspace(low, high, min(most, high - low + 1)).round().astype(np.int64)


def evenly(count: int) -> list[int]:
    """Return `range(count)` in an order of which every beginning is spread over the whole."""
    index = np.arange(count)
    coarseness = np.where((index == 0) | (index == count - 1), 2 * count, index & -index)
    scattered = index * 0.618034 % 1
    order: list[int] = np.lexsort((scattered, -coarseness)).tolist()
    return order
