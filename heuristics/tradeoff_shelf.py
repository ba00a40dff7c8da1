"""The best event times known for each of a row of deadlines."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.tradeoff_network import Network, direct_cost, earliest_times
from paretime.model.goal import UNAFFORDABLE
from paretime.model.instance import Ints


class Shelf(NamedTuple):
    """One row for each deadline, earliest first."""

    deadlines: Ints
    costs: Ints
    """Direct costs; `UNAFFORDABLE` where nothing is known."""
    times: Ints

    def part(self, low: int, high: int) -> "Shelf":
        """Return a view of some rows."""
        return Shelf(self.deadlines[low:high], self.costs[low:high], self.times[low:high])

    def best_for(self, row: int) -> Ints | None:
        """Return the cheapest times that keep a row's deadline, or else the soonest there are."""
        best = row - int(self.costs[row::-1].argmin())
        if self.costs[best] == UNAFFORDABLE:
            best = int((self.costs < UNAFFORDABLE).argmax())
        return self.times[best] if self.costs[best] < UNAFFORDABLE else None

    def file(self, network: Network, times: Ints) -> None:
        """Keep the times if they are the best for their deadline."""
        cost = direct_cost(network, times)
        if cost == UNAFFORDABLE:
            # A rigid activity may have no piece for its gap. It then takes a shorter one.
            gaps = times[network.edges["head"]] - times[network.edges["tail"]]
            times = earliest_times(network, gaps)
            cost = direct_cost(network, times)
        row = int(np.searchsorted(self.deadlines, times[-1]))
        if row < len(self.costs) and cost < self.costs[row]:
            self.costs[row], self.times[row] = cost, times


def empty_shelf(network: Network, deadlines: Ints) -> Shelf:
    """Return a shelf on which nothing is known."""
    times = np.zeros((len(deadlines), len(network.latest)), np.int64)
    return Shelf(deadlines, np.full(len(deadlines), UNAFFORDABLE), times)


def spaced(low: int, high: int, most: int) -> Ints:
    """Return up to `most` whole numbers at even distances, `low` and `high` among them."""
    return np.linspace(low, high, min(most, high - low + 1)).round().astype(np.int64)


def evenly(count: int) -> list[int]:
    """Return `range(count)` in an order of which every beginning is spread over the whole."""
    index = np.arange(count)
    coarseness = np.where((index == 0) | (index == count - 1), 2 * count, index & -index)
    order: list[int] = np.lexsort((index * 0.618034 % 1, -coarseness)).tolist()
    return order
