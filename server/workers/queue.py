"""Whose turn it is. Single calls alternate with bulk work, and the bulk lanes with each other."""

import asyncio
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from paretime.server.workers.machine import Worker

Lane = object | None
"""A batch, or the jobs; `None` for a single call."""


class Lease(NamedTuple):
    """A worker and the threads that its solve may use."""

    worker: Worker
    threads: int
    is_bulk: bool


@dataclass(eq=False)
class Ticket:
    """A place in line."""

    threads: int
    """0 takes a share of what is free."""
    lane: Lane
    size: int
    lease: asyncio.Future[Lease | None] = field(default_factory=asyncio.Future)
    """`None` once the ticket is withdrawn."""


class WaitingLine:
    """The tickets without a worker."""

    def __init__(self) -> None:
        self._lanes: dict[Lane, deque[Ticket]] = {}
        self._bulk_is_next = False
        self.length = 0
        self.calls = 0
        self.call_bytes = 0

    def join(self, ticket: Ticket, *, at_front: bool) -> None:
        """Add a ticket to its lane."""
        lane = self._lanes.setdefault(ticket.lane, deque())
        lane.insert(0 if at_front else len(lane), ticket)
        self._count(ticket, 1)

    def leave(self, ticket: Ticket, *, served: bool) -> None:
        """Remove a ticket. If it was served, its lane goes to the back."""
        lane = self._lanes[ticket.lane]
        lane.remove(ticket)
        self._count(ticket, -1)
        if served or not lane:
            del self._lanes[ticket.lane]
        if served and lane:
            self._lanes[ticket.lane] = lane
        if served:
            self._bulk_is_next = ticket.lane is None

    def heads(self) -> Iterator[Ticket]:
        """Yield the first call and the first bulk ticket, in the order of their turns."""
        call = self._lanes[None][0] if None in self._lanes else None
        bulk = next((line[0] for lane, line in self._lanes.items() if lane is not None), None)
        yield from filter(None, (bulk, call) if self._bulk_is_next else (call, bulk))

    def _count(self, ticket: Ticket, step: int) -> None:
        self.length += step
        if ticket.lane is None:
            self.calls += step
            self.call_bytes += step * ticket.size
