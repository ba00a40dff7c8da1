"""Turns what is known of the direct cost into proofs about the total cost."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, pairwise

import numpy as np

from paretime.heuristics.tradeoff.bounds.parametric_flow import Flow, Tangent
from paretime.heuristics.tradeoff.bounds.reduced_costs import Prices
from paretime.heuristics.tradeoff.bounds.tightening import raised
from paretime.heuristics.tradeoff.event_network import (
    EXACT_FOR,
    STEPS,
    EventNetwork,
    direct_cost,
    earliest_times,
    event_network,
    is_linear,
)
from paretime.heuristics.tradeoff.series_parallel import merged
from paretime.model.instance import NEVER, Instance, Ints
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.task import Task

_STRIDES_A_RANGE = 48
"""A stride is chosen so that this many cover a typical activity's range of durations."""
_MOST_PRICES, _MOST_PRICED_EDGES = 257, 2**21
_STEEPER_PRICES = 4
_FLOW_SECONDS_PER_EDGE = 2e-7
"""What a flow takes for each edge and each unit of its fineness."""


class CostBound:
    """For each deadline, a total cost that no schedule undercuts.

    The overhead grows with the makespan, so the bound at a deadline is the least sum of direct cost
    and overhead at any time up to it.
    """

    def __init__(self, instance: Instance, network: EventNetwork, shortest: int) -> None:
        self._instance, self._shortest = instance, shortest
        self._unit = network.unit if instance.suits(EXACT_FOR) else 1
        self._lock = threading.Lock()
        self._tangents: list[Tangent] = []
        self._handovers: list[int] = []
        """The first time at which each further tangent is the highest."""
        self._turn = shortest
        self.steps: list[int] = []
        """If the network is a single list of steps, the times at which its exact cost falls."""
        self._totals: list[int] = []
        edge = network.edges[0]
        if len(network.edges) == 1 and edge["kind"] <= STEPS:
            pieces = network.pieces[edge["first"] : edge["end"]]
            self.steps = (pieces["duration"] + edge["lag"]).clip(shortest).tolist()
            direct = (pieces["cost"] + network.fixed_cost).tolist()
            totals = map(int.__add__, direct, map(instance.overhead_at, self.steps))
            self._totals = list(accumulate(totals, min))

    def add(self, tangents: Iterable[Tangent]) -> None:
        """Take in more bounds on the direct cost, which share one scale."""
        with self._lock:
            kept: list[Tangent] = []
            for line in sorted((*self._tangents, *tangents), key=lambda line: -line.price):
                while kept and _handover(kept[-1], line) <= (
                    _handover(*kept[-2:]) if len(kept) > 1 else self._shortest
                ):
                    kept.pop()
                if not kept or line.price < kept[-1].price:
                    kept.append(line)
            self._tangents = kept
            self._handovers = [int(_handover(*pair)) for pair in pairwise(kept)]
            times = range(self._shortest, self._instance.horizon)
            self._turn = self._shortest + bisect_left(times, True, key=self._rises_after)

    def at(self, deadline: int) -> int:
        """Return the lower bound at a deadline that is not below the critical path."""
        if self.steps:
            return self._totals[max(0, bisect_right(self.steps, deadline) - 1)]
        return self.exactly_at(min(deadline - deadline % self._unit, self._turn))

    def exactly_at(self, makespan: int) -> int:
        """Return a total cost that no schedule of this very makespan undercuts."""
        return self._highest(makespan).at(makespan) + self._instance.overhead_at(makespan)

    def soonest_within(self, budget: int) -> int:
        """Return the least makespan that the lower bound leaves open to a budget."""
        times = range(self._shortest, self._instance.horizon + 1)
        return self._shortest + bisect_left(times, -budget, key=lambda time: -self.at(time))

    def latest_within(self, budget: int) -> int:
        """Return the greatest makespan that the lower bound leaves open to a budget."""
        times = range(self._turn + 1, self._instance.horizon + 1)
        return self._turn + bisect_right(times, budget, key=self.exactly_at)

    def prove(self, task: Task, makespans: list[int]) -> None:
        """Record the lower bound at these makespans, just before them, and at the goal's limits."""
        goal = task.goal
        limits = goal.deadline, self.soonest_within(goal.budget) - 1
        for deadline in sorted({*makespans, *(time - 1 for time in makespans), *limits}):
            if deadline >= self._shortest:
                task.archive.prove(deadline, self.at(deadline))

    def _highest(self, time: int) -> Tangent:
        return (self._tangents or [Tangent(0, 0, 0, 1)])[bisect_right(self._handovers, time)]

    def _rises_after(self, time: int) -> bool:
        """Say whether the sum, which is convex before it is rounded, has stopped falling."""
        now, then = self._highest(time), self._highest(time + 1)
        more = self._instance.overhead_at(time + 1) - self._instance.overhead_at(time)
        return then.scaled_at(time + 1) + more * now.scale >= now.scaled_at(time)


def _handover(steep: Tangent, flat: Tangent) -> float:
    """Return the first time from which the flatter tangent is at least as high."""
    lead = steep.scaled_at(0) - flat.scaled_at(0)
    if steep.price == flat.price:
        return float("inf") if lead > 0 else float("-inf")
    return -(-lead // (steep.price - flat.price))


class LowerBound:
    """A task's network, the range of its makespans, and the lower bound under its curve."""

    def __init__(self, task: Task) -> None:
        instance, stop = task.instance, task.stop
        self.network = network = merged(event_network(instance), stop.within(stop.remaining / 3))
        self._quickest, self._cheapest = (
            earliest_times(network, np.full(len(network.edges), gap)) for gap in (-NEVER, NEVER)
        )
        self.shortest = task.archive.makespan_bound()
        self.longest = max(self.shortest, int(self._quickest[-1]), int(self._cheapest[-1]))
        self.cost_bound = CostBound(instance, network, self.shortest)
        self.is_linear = is_linear(instance)
        variants = instance.variants
        spans = instance.most(variants.duration) - instance.least(variants.min_duration)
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
        return bool(self.cost_bound.steps) or self.is_linear

    def deadlines(self, low: int, high: int, most: int) -> Ints:
        """Return up to `most` deadlines, spread evenly from `low` to `high`, that can matter."""
        if self.cost_bound.steps:
            every = np.unique(self.cost_bound.steps)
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
        self.cost_bound.add(tangents)

    def tighten(self, prices: Prices, rounds: int, stop: Callable[[], bool]) -> Ints | None:
        """Raise the bound around the deadline of `prices`, and return any good times found."""
        tangent, guesses = raised(self.network, prices, self.stride, rounds, stop)
        self.cost_bound.add([tangent])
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


def spaced(low: int, high: int, most: int) -> Ints:
    """Return up to `most` whole numbers at even distances, `low` and `high` among them."""
    return np.linspace(low, high, min(most, high - low + 1)).round().astype(np.int64)


def evenly(count: int) -> list[int]:
    """Return `range(count)` in an order of which every beginning is spread over the whole."""
    index = np.arange(count)
    coarseness = np.where((index == 0) | (index == count - 1), 2 * count, index & -index)
    order: list[int] = np.lexsort((index * 0.618034 % 1, -coarseness)).tolist()
    return order
