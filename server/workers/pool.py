"""Hands out workers and threads, never more than the machines have."""

import asyncio

from paretime.server.workers.machine import Machine
from paretime.server.workers.queue import Lane, Lease, Ticket, WaitingLine


class Pool:
    """The machines, and the line for their workers."""

    def __init__(self, default_threads: int, reserve: int) -> None:
        self.machines: list[Machine] = []
        self.line = WaitingLine()
        self.leases: set[Lease] = set()
        self.changed = asyncio.Event()
        """Set when a machine comes, goes, or has news of a worker."""
        self._default_threads, self._reserve = default_threads, reserve

    @property
    def size(self) -> int:
        """How many solves can run at once."""
        return sum(machine.size for machine in self.machines)

    @property
    def can_solve(self) -> bool:
        """Whether a worker is warm, or is only being replaced."""
        return any(m.warm or (m.has_worked and not m.broken_by) for m in self.machines)

    def add(self, machine: Machine) -> None:
        """Start using a machine."""
        self.machines.append(machine)
        machine.open(self._on_change)

    async def remove(self, machine: Machine) -> None:
        """Stop using a machine. Its solves resume elsewhere."""
        self.machines.remove(machine)
        self._on_change()
        await machine.close()

    async def close(self) -> None:
        """End every worker."""
        await asyncio.gather(*map(self.remove, list(self.machines)))

    def starts_at_once(self, threads: int) -> bool:
        """Return whether a single call that asks for `threads` would not have to wait."""
        machine = self._freest()
        if self.line.length or machine is None:
            return False
        return self._least_threads(threads, is_bulk=False) <= machine.free_threads

    def ask(self, threads: int, lane: Lane, size: int, *, at_front: bool = False) -> Ticket:
        """Join the line."""
        ticket = Ticket(threads, lane, size)
        self.line.join(ticket, at_front=at_front)
        self._dispatch()
        return ticket

    def withdraw(self, ticket: Ticket) -> None:
        """Leave the line, unless the ticket has been served."""
        if not ticket.lease.done():
            ticket.lease.set_result(None)
            self.line.leave(ticket, served=False)
            self._dispatch()

    def release(self, lease: Lease) -> None:
        """Give back a worker that has finished or is lost."""
        self.leases.remove(lease)
        machine = lease.worker.machine
        machine.free_threads += lease.threads
        if lease.worker.is_usable:
            machine.idle.append(lease.worker)
        self._dispatch()

    def _on_change(self) -> None:
        self.changed.set()
        self._dispatch()

    def _dispatch(self) -> None:
        while self.line.length and (machine := self._freest()):
            bulk_room = self._bulk_room()
            for ticket in self.line.heads():
                is_bulk = ticket.lane is not None
                threads = self._least_threads(ticket.threads, is_bulk=is_bulk)
                if not is_bulk or threads <= bulk_room:
                    break
            else:
                return
            # Nobody overtakes a ticket that waits for threads, or it might never get them.
            if threads > machine.free_threads:
                return
            if not ticket.threads:
                share = machine.free_threads // min(self.line.length, len(machine.idle))
                most = min(self._default_threads, bulk_room) if is_bulk else self._default_threads
                threads = max(1, min(share, most))
            lease = Lease(machine.idle.pop(), threads, is_bulk)
            machine.free_threads -= threads
            self.leases.add(lease)
            self.line.leave(ticket, served=True)
            ticket.lease.set_result(lease)

    def _freest(self) -> Machine | None:
        candidates = (machine for machine in self.machines if machine.idle)
        return max(candidates, key=lambda machine: machine.free_threads, default=None)

    def _least_threads(self, asked: int, *, is_bulk: bool) -> int:
        """Return the threads to wait for: those asked for, as far as they could ever be had."""
        working = [machine.threads for machine in self.machines if machine.has_worked]
        most = max(working, default=1)
        if is_bulk:
            most = min(most, sum(working) - self._reserve)
        return max(1, min(asked, most))

    def _bulk_room(self) -> int:
        """Return how many more threads batches and jobs may take."""
        threads = sum(machine.threads for machine in self.machines)
        if not self._reserve:
            return threads
        held = [lease.threads for lease in self.leases if lease.is_bulk]
        if len(held) >= max(1, self.size - self._reserve):
            return 0
        return max(1, threads - self._reserve) - sum(held)
