"""Shrinks a network without changing its curve: series and parallel parts become single edges."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from paretime.heuristics.tradeoff.event_network import LINK, RIGID, STEPS, EventNetwork, in_order
from paretime.model.instance import NEVER, ints
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import Records
from paretime.model.search.goal import UNAFFORDABLE

_MOST_STEPS = 2**15
"""The most pieces of a merged edge. Parts that would have more stay apart."""
_MOST_PIECES = 2**21
_MOST_WORK = 2**24


@dataclass(slots=True, eq=False)
class _Edge:
    tail: int
    head: int
    lag: int
    kind: int
    first: int
    end: int


def merged(network: EventNetwork, stop: Callable[[], bool]) -> EventNetwork:
    """Return an equivalent network, as small as it has become when `stop` is true."""
    if stop():
        return network
    graph = _Graph(network)
    events = range(1, len(network.latest) - 1)
    # In these two orders no edge is moved twice.
    for event in events:
        if event % 256 == 0 and stop():
            return graph.network()
        graph.pull_back(event)
    for event in reversed(events):
        if event % 256 == 0 and stop():
            return graph.network()
        graph.push_on(event)
    # Small parts first: merging a chain from one end would take quadratic time.
    waiting = [(0, event) for event in events]
    while waiting and not stop():
        due, event = heapq.heappop(waiting)
        size = graph.size_at(event)
        if size > due:
            heapq.heappush(waiting, (size, event))
        elif size:
            for other in graph.pull_back(event) or graph.push_on(event) or graph.bridge(event):
                heapq.heappush(waiting, (0, other))
    return graph.network()


class _Graph:
    """A network that can be edited. Each removal returns the events that it may have freed."""

    def __init__(self, network: EventNetwork) -> None:
        self._source, self._used = network, len(network.pieces)
        self._pieces = np.empty(self._used + _MOST_PIECES + 2 * _MOST_STEPS, network.pieces.dtype)
        self._pieces[: self._used] = network.pieces
        self._latest: list[int] = network.latest.tolist()
        # Dicts serve as sets that keep their order, which seeded searches rely on.
        self._into: list[dict[_Edge, None]] = [{} for _ in self._latest]
        self._out: list[dict[_Edge, None]] = [{} for _ in self._latest]
        self._between: dict[tuple[int, int], _Edge] = {}
        rigid = network.edges[network.edges["kind"] == RIGID]
        self._kept = {0, len(self._latest) - 1, *rigid["tail"].tolist(), *rigid["head"].tolist()}
        for row in network.edges.tolist():
            self._add(_Edge(*row))

    def network(self) -> EventNetwork:
        """Return what is left, renumbered."""
        rows = [(e.tail, e.head, e.lag, e.kind, e.first, e.end) for out in self._out for e in out]
        edges = np.array(rows, self._source.edges.dtype)
        events = np.union1d(edges["tail"], edges["head"])
        for end in ("tail", "head"):
            edges[end] = np.searchsorted(events, edges[end])
        pieces, latest = self._pieces[: self._used].copy(), ints(self._latest)[events]
        return self._source._replace(edges=in_order(edges), pieces=pieces, latest=latest)

    def size_at(self, event: int) -> int:
        """Return a measure of the work of removing the event, or 0 if it has to stay."""
        into, out = self._into[event], self._out[event]
        if event in self._kept or 1 not in (len(into), len(out)):
            return 0
        return sum(e.end - e.first for e in (*into, *out)) if len(into) == len(out) else 1

    def pull_back(self, event: int) -> list[int]:
        """Remove an event that one link alone leads to: it happens as soon as the link allows."""
        link = self._only(self._into, event)
        if link is None or link.kind != LINK:
            return []
        if self._latest[event] < NEVER:
            self._latest[link.tail] = min(self._latest[link.tail], self._latest[event] - link.lag)
        self._remove(link)
        moved = list(self._out[event])
        for edge in moved:
            self._remove(edge)
            edge.tail, edge.lag = link.tail, edge.lag + link.lag
            self._add(edge)
        return [link.tail, *(edge.head for edge in moved)]

    def push_on(self, event: int) -> list[int]:
        """Remove an event that one link alone leaves: it happens as late as the link allows."""
        link = self._only(self._out, event)
        if link is None or link.kind != LINK or self._latest[event] < NEVER:
            return []
        self._remove(link)
        moved = list(self._into[event])
        for edge in moved:
            self._remove(edge)
            edge.head, edge.lag = link.head, edge.lag + link.lag
            self._add(edge)
        return [link.head, *(edge.tail for edge in moved)]

    def bridge(self, event: int) -> list[int]:
        """Remove an event between two edges in series."""
        one, other = self._only(self._into, event), self._only(self._out, event)
        if not (one and other and one.kind == other.kind == STEPS and self._has_room()):
            return []
        if self._latest[event] < NEVER:
            return []
        few, many = sorted((one, other), key=lambda edge: edge.end - edge.first)
        first = self._used
        count = _in_series(self._pieces, few.first, few.end, many.first, many.end, first)
        if not count:
            return []
        self._used += count
        self._remove(one)
        self._remove(other)
        self._add(_Edge(one.tail, other.head, one.lag + other.lag, STEPS, first, self._used))
        return [one.tail, other.head]

    def _only(self, edges: list[dict[_Edge, None]], event: int) -> _Edge | None:
        alone = len(edges[event]) == 1 and event not in self._kept
        return next(iter(edges[event])) if alone else None

    def _has_room(self) -> bool:
        return self._used + 2 * _MOST_STEPS <= len(self._pieces)

    def _add(self, edge: _Edge) -> None:
        if edge.kind <= STEPS:
            twin = self._between.setdefault((edge.tail, edge.head), edge)
            if twin is not edge and self._absorbs(twin, edge):
                return
        self._out[edge.tail][edge] = self._into[edge.head][edge] = None

    def _absorbs(self, twin: _Edge, edge: _Edge) -> bool:
        """Merge a parallel edge into its twin, if there is room."""
        if twin.kind == edge.kind == LINK:
            twin.lag = max(twin.lag, edge.lag)
            return True
        if not self._has_room() or twin.end - twin.first + edge.end - edge.first > _MOST_STEPS:
            return False
        ranges, first = (twin.first, twin.end, edge.first, edge.end), self._used
        self._used += _in_parallel(self._pieces, *ranges, edge.lag - twin.lag, first)
        twin.kind, twin.first, twin.end = STEPS, first, self._used
        return True

    def _remove(self, edge: _Edge) -> None:
        del self._out[edge.tail][edge], self._into[edge.head][edge]
        if self._between.get((edge.tail, edge.head)) is edge:
            del self._between[edge.tail, edge.head]


@inlined
def _write(piece: Records, duration: int, cost: int, left: int, right: int) -> None:
    piece.duration, piece.longest, piece.cost, piece.slope = duration, duration, cost, 0
    piece.left, piece.right = left, right


@kernel
def _in_series(
    pieces: Records, one: int, one_end: int, other: int, other_end: int, out: int
) -> int:
    """Write the efficient sums of two lists from `out` on. Return how many, or 0 if too many."""
    count = work = 0
    for left in range(one, one_end):
        # The sums so far and those with this piece are merged into the other of two buffers.
        side = (one_end - 1 - left) & 1
        old, new = out + (1 - side) * _MOST_STEPS, out + side * _MOST_STEPS
        old_end, right, cheapest = old + count, other, UNAFFORDABLE
        count = 0
        while old < old_end or right < other_end:
            duration, cost = NEVER, UNAFFORDABLE
            if right < other_end:
                duration = pieces[left].duration + pieces[right].duration
                cost = pieces[left].cost + pieces[right].cost
            parts, known = (left, right), pieces[old]
            if old < old_end and 2 * known.duration + (known.cost > cost) <= 2 * duration:
                duration, cost, parts = known.duration, known.cost, (known.left, known.right)
                old += 1
            else:
                right += 1
            if cost < cheapest:
                _write(pieces[new + count], duration, cost, parts[0], parts[1])
                cheapest, count, work = cost, count + 1, work + 1
                if count == _MOST_STEPS - 1 or work > _MOST_WORK:
                    return 0
    return count


@kernel
def _in_parallel(
    pieces: Records, one: int, one_end: int, other: int, other_end: int, shift: int, out: int
) -> int:
    """Write the steps of the sum of two lists, the second `shift` ticks later. Return how many."""
    count, duration = 0, max(pieces[one].duration, pieces[other].duration + shift)
    while duration < NEVER:
        while one + 1 < one_end and pieces[one + 1].duration <= duration:
            one += 1
        while other + 1 < other_end and pieces[other + 1].duration + shift <= duration:
            other += 1
        _write(pieces[out + count], duration, pieces[one].cost + pieces[other].cost, one, other)
        count += 1
        duration = pieces[one + 1].duration if one + 1 < one_end else NEVER
        if other + 1 < other_end:
            duration = min(duration, pieces[other + 1].duration + shift)
    return count
