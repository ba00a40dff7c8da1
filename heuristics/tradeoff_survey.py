"""What is known of a network's curve without searching: first schedules, and bounds."""

from collections.abc import Callable, Iterator

import numpy as np

from paretime.heuristics.tradeoff_bounds import Floor
from paretime.heuristics.tradeoff_events import event_network, is_linear
from paretime.heuristics.tradeoff_flow import Flow
from paretime.heuristics.tradeoff_merging import merged
from paretime.heuristics.tradeoff_network import direct_cost, earliest_times
from paretime.heuristics.tradeoff_regrets import Prices
from paretime.heuristics.tradeoff_shelf import evenly, spaced
from paretime.heuristics.tradeoff_triangles import raised
from paretime.model.goal import UNAFFORDABLE
from paretime.model.instance import NEVER, Ints
from paretime.model.task import Task

_STRIDES_A_RANGE = 48
"""A stride is chosen so that this many cover a typical activity's range of durations."""
_MOST_PRICES, _MOST_PRICED_EDGES = 257, 2**21
_STEEPER_PRICES = 4
_FLOW_SECONDS_PER_EDGE = 2e-7
"""What a flow takes for each edge and each unit of its fineness."""


class Survey:
    """A task's network, the range of its makespans, and the floor under its curve."""

    def __init__(self, task: Task) -> None:
        instance, stop = task.instance, task.stop
        self.network = network = merged(event_network(instance), stop.within(stop.remaining / 3))
        self._quickest, self._cheapest = (
            earliest_times(network, np.full(len(network.edges), gap)) for gap in (-NEVER, NEVER)
        )
        self.shortest = task.archive.makespan_bound()
        self.longest = max(self.shortest, int(self._quickest[-1]), int(self._cheapest[-1]))
        self.floor = Floor(instance, network, self.shortest)
        self.is_linear = is_linear(instance)
        spans = instance.most(instance.ways.duration) - instance.least(instance.ways.min_duration)
        typical = np.percentile(spans[spans > 0], 75) if spans.any() else 0
        self.stride = network.unit * max(1, int(typical / _STRIDES_A_RANGE / network.unit))
        self.prices: list[Prices] = []
        """Some states of the last flow, in an order that covers its deadlines evenly."""
        affordable = stop.remaining / 10 / _FLOW_SECONDS_PER_EDGE / len(network.edges)
        self.fineness = 0 if affordable > 2**12 else 2 ** max(5, int(affordable).bit_length() - 1)
        """What a `Flow` can be given within a tenth of the time; 0 for an exact one."""

    @property
    def is_exact(self) -> bool:
        """Whether merging or an exact flow finds the best schedule for every deadline."""
        return bool(self.floor.steps) or self.is_linear

    def deadlines(self, low: int, high: int, most: int) -> Ints:
        """Return up to `most` deadlines, spread evenly from `low` to `high`, that can matter."""
        if self.floor.steps:
            every = np.unique(self.floor.steps)
            first, last = np.searchsorted(every, (low, high), "right").clip(1) - 1
            return every[spaced(first, last, most)]
        unit = self.network.unit
        first = -(-low // unit)
        return unit * spaced(first, max(first, high // unit), most)

    def flows(self, deadlines: Ints, fineness: int, stop: Callable[[], bool]) -> Iterator[Ints]:
        """Yield the flow's times at each deadline, latest first, and then take in its bounds."""
        flow, tangents, prices = Flow(self.network, fineness), [], []
        most = max(2, min(_MOST_PRICES, _MOST_PRICED_EDGES // len(self.network.edges)))
        kept = set(deadlines[spaced(0, len(deadlines) - 1, most)].tolist())
        for deadline in deadlines[::-1].tolist():
            reached = not stop() and flow.reach(deadline, stop)
            tangents.append(flow.tangent())
            if not reached:
                break
            if deadline in kept and not self.is_linear:
                prices.append(_prices(flow))
            yield flow.times
        self.prices = [prices[k] for k in evenly(len(prices))]
        # With whole modes, the last ticks before the shortest makespan cost more than any envelope.
        for _ in range(_STEEPER_PRICES if prices and flow.times[-1] == self.shortest else 0):
            if flow.reach(self.shortest - 1, stop) or stop():
                break
            self.prices.insert(1, _prices(flow))
        self.floor.add(tangents)

    def tighten(self, prices: Prices, rounds: int, stop: Callable[[], bool]) -> Ints | None:
        """Raise the floor around the deadline of `prices`, and return any good times found."""
        tangent, guesses = raised(self.network, prices, self.stride, rounds, stop)
        self.floor.add([tangent])
        costs = [direct_cost(self.network, times) for times in guesses]
        regrets = {
            cost - tangent.at(int(times[-1])): times
            for cost, times in zip(costs, guesses, strict=True)
            if cost < UNAFFORDABLE
        }
        return regrets[min(regrets)] if regrets else None

    def between_ends(self, deadline: int) -> Ints:
        """Return times that lie between the quickest and the cheapest ones, in proportion."""
        quickest, cheapest, unit = self._quickest, self._cheapest, self.network.unit
        span, part = int(cheapest[-1] - quickest[-1]), deadline - int(quickest[-1])
        if not 0 < part < span:
            return cheapest if deadline >= cheapest[-1] else quickest
        # A share in 16 bits keeps the products within 64.
        moved: Ints = (cheapest - quickest) // unit * ((part << 16) // span) >> 16
        return quickest + moved * unit


def _prices(flow: Flow) -> Prices:
    return Prices(flow.tangent(), flow.times.copy(), flow.prices.copy())
