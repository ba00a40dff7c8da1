"""Earliest times along calendars, in either direction of time, under links and resource orders."""

from typing import NamedTuple

import numpy as np

from paretime.model.clock import FORWARD, Calendars
from paretime.model.instance import NEVER, Instance, Ints, firsts
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import Records, records
from paretime.model.working_time import after_lag, finish_of, first_start, start_for


class Links(NamedTuple):
    """The arcs into each activity. An `end` indexes the starts, followed by the finishes."""

    calendars: Calendars
    first: Ints
    arcs: Records
    """end, to_finish, and the calendar, lag and is_max."""


class Work(NamedTuple):
    """The ways in which each activity can be done, of which it takes the earliest."""

    first: Ints
    release: Ints
    shortest: Records
    longest: Records
    """The timings of each, crashed in full and not at all."""


class Queues(NamedTuple):
    """The users of each resource by finish, a slot each, with a spare slot before each resource."""

    first: Ints
    """Groups `slot` and `before` by activity."""
    slot: Ints
    before: Ints
    """The slot of the last user that has finished when this one starts."""
    latest: Ints
    """For each slot, the last finish of its user and all earlier ones."""


def links_of(instance: Instance, lag: Ints, *, mirrored: bool = False) -> Links:
    """Return the arcs with these lags. Mirrored, time t stands for -t and they turn round."""
    arcs, n = instance.arcs, instance.size
    tail, head, from_finish, to_finish = arcs[:4]
    if mirrored:
        tail, head, from_finish, to_finish = head, tail, ~to_finish, ~from_finish
    columns = {"calendar": arcs.calendar, "lag": lag, "is_max": arcs.is_max}
    table = records(len(lag), end=tail + n * from_finish, to_finish=to_finish, **columns)
    order, calendars = np.argsort(head, kind="stable"), instance.calendars
    calendars = calendars._replace(mirror=0 if mirrored else FORWARD)
    return Links(calendars, firsts(head[order], n), table[order])


def no_queues(size: int) -> Queues:
    """Return the queues of a project without resources."""
    none = np.zeros(0, np.int64)
    return Queues(np.zeros(size + 1, np.int64), none, none, none)


@kernel
def raise_ends(
    links: Links, work: Work, queues: Queues, order: Ints, ends: Ints, limit: int, sweeps: int
) -> None:
    """Raise the starts and finishes until all holds, one passes `limit`, or the sweeps end."""
    calendars, n, changed = links.calendars, len(order), True
    while changed and sweeps:
        changed, sweeps = False, sweeps - 1
        for j in order:
            start, finish = ends[j], ends[n + j]
            for arc in links.arcs[links.first[j] : links.first[j + 1]]:
                time = after_lag(calendars, arc.calendar, arc.lag, arc.is_max, ends[arc.end])
                start, finish = (
                    (start, max(finish, time)) if arc.to_finish else (max(start, time), finish)
                )
            for row in range(queues.first[j], queues.first[j + 1]):
                start = max(start, queues.latest[queues.before[row]])
            first = last = NEVER
            for k in range(work.first[j], work.first[j + 1] if max(start, finish) <= limit else 0):
                own = max(start, work.release[k], start_for(calendars, work.longest[k], finish))
                own = first_start(calendars, work.shortest[k], own)
                first = min(first, own)
                last = min(last, max(finish, finish_of(calendars, work.shortest[k], own)))
            changed |= first > ends[j] or last > ends[n + j]
            ends[j], ends[n + j] = first, last
            if last > limit:
                return
            for row in range(queues.first[j], queues.first[j + 1]):
                slot = queues.slot[row]
                latest = max(last, queues.latest[slot - 1])
                changed |= latest > queues.latest[slot]
                queues.latest[slot] = latest
