"""A schedule's links as arcs between events, and the order in which a run dates the events.

Activity j has the events 2j, its start, and 2j + 1, its finish.
"""

from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from paretime.engine.risk.timeline import Timeline
from paretime.model.instance import Bools, Ints, ints
from paretime.model.jit.records import Records, records
from paretime.model.link_ends import LINK_ENDS
from paretime.model.working_time import LAG, each, lag_timings

FORWARD_ARC, BACKWARD_ARC, TESTED_ARC = range(3)
"""An arc whose tail is dated before its head; one that closes a cycle, so that a run needs several
passes; and one that a run cannot keep on purpose: a maximum lag, or one that ends at a fact."""


class Arcs(NamedTuple):
    """Rules of the form `head >= tail + lag`, as columns. A maximum lag is a reversed arc."""

    tail: Ints
    head: Ints
    lag: Ints
    calendar: Ints
    is_max: Bools

    def where(self, rows: Bools | Ints) -> "Arcs":
        """Return some of the arcs."""
        return Arcs._make(column[rows] for column in self)

    def unmet(self, timeline: Timeline, time: Ints) -> Bools:
        """Mark the arcs that events at these ticks break."""
        lags = lag_timings(self.calendar, self.lag, self.is_max)
        return each(timeline.calendars, LAG, lags, time[self.tail]) > time[self.head]


class Links:
    """One project's links, read once for all its schedules."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, project = timeline, timeline.project
        index, rows = {activity.id: j for j, activity in enumerate(project.activities)}, []
        for link in project.links:
            from_finish, to_finish = LINK_ENDS[link.type]
            ends = 2 * index[link.predecessor] + from_finish, 2 * index[link.successor] + to_finish
            most = link.max_lag if link.HasField("max_lag") else np.inf
            rows.append((*ends, *timeline.of_link(link), link.min_lag, most))
        self._table = np.array(rows, float).reshape(-1, 6).T
        self._by_modes = {
            k: {(lags.predecessor_mode, lags.successor_mode): lags for lags in link.mode_lags}
            for k, link in enumerate(project.links)
            if link.mode_lags
        }

    def arcs(self, modes: list[int], planned: Ints) -> Arcs:
        """Return the arcs under these modes, less those that started work has already broken."""
        tail, head, calendar = self._table[:3].astype(np.int64)
        unit, least, most = self._table[3:].copy()
        for k, pairs in self._by_modes.items():
            if lags := pairs.get((modes[tail[k] // 2], modes[head[k] // 2])):
                least[k] = lags.min_lag
                most[k] = lags.max_lag if lags.HasField("max_lag") else np.inf
        capped = np.flatnonzero(most < np.inf)
        arcs = Arcs(
            np.append(tail, head[capped]),
            np.append(head, tail[capped]),
            self._timeline.whole(np.append(least * unit, -(most * unit)[capped])),
            np.append(calendar, calendar[capped]),
            np.arange(len(tail) + len(capped)) >= len(tail),
        )
        return arcs.where(~arcs.unmet(self._timeline, planned))


def event_order(arcs: Arcs, planned: Ints, queues: list[Ints]) -> Ints:
    """Return the events so that few arcs lead backward.

    Each queue's activities start in the order of their planned starts. A finish that no arc leads
    to is dated along with its start, and is left out.
    """
    is_listed = np.arange(len(planned)) % 2 == 0
    is_listed[arcs.head] = True
    events, held = np.flatnonzero(is_listed), np.unique(arcs.head[arcs.head % 2 == 1])
    tail = np.append(arcs.tail - ~is_listed[arcs.tail], held - 1)
    head = np.append(arcs.head, held)
    order = _sorted(events[np.argsort(planned[events], kind="stable")], tail, head)
    if not queues or (np.diff(planned[order[order % 2 == 0]]) >= 0).all():
        return order
    by_time = order[np.argsort(planned[order], kind="stable")]
    rank = places_in(by_time, len(planned))
    chains = [by_time[np.sort(rank[2 * queue])] for queue in queues]
    tail = np.concatenate((tail, *(chain[:-1] for chain in chains)))
    return _sorted(by_time, tail, np.concatenate((head, *(chain[1:] for chain in chains))))


def places_in(order: Ints, count: int) -> Ints:
    """Return each event's place in the order. A finish that is left out has its start's."""
    place = np.full(count, -1)
    place[order] = np.arange(len(order))
    place[1::2] = np.where(place[1::2] < 0, place[::2], place[1::2])
    return place


def _sorted(events: Ints, tail: Ints, head: Ints) -> Ints:
    """Sort topologically, otherwise as given. A cycle is entered at its first event."""
    place = places_in(events, (int(events.max(initial=0)) | 1) + 1)
    tail, head = place[tail], place[head]
    if (tail < head).all():
        return events
    waiting = np.bincount(head, minlength=len(events)).tolist()
    heads: list[list[int]] = [[] for _ in waiting]
    for k, other in zip(tail.tolist(), head.tolist(), strict=True):
        heads[k].append(other)
    ready = [k for k, count in enumerate(waiting) if not count]
    heapify(ready)
    order: list[int] = []
    blocked = (k for k, count in enumerate(waiting) if count > 0)
    while len(order) < len(waiting):
        order.append(k := heappop(ready) if ready else next(blocked))
        waiting[k] = 0
        for other in heads[k]:
            waiting[other] -= 1
            if not waiting[other]:
                heappush(ready, other)
    return events[ints(order)]


def arc_table(arcs: Arcs, is_tested: Bools, place: Ints) -> tuple[Records, Ints]:
    """Return the arcs as kernels read them, and for each the place by which they are sorted.

    The tested arcs come last.
    """
    kind = np.where(place[arcs.tail] < place[arcs.head], FORWARD_ARC, BACKWARD_ARC)
    key = np.where(is_tested, len(place), place[arcs.head])
    table = records(len(key), **arcs._asdict(), kind=np.where(is_tested, TESTED_ARC, kind))
    order = np.argsort(key, kind="stable")
    return table[order], key[order]
