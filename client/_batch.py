"""Which of a batch's tasks are still unanswered, so that a new connection resends only those."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from paretime import v1
from paretime.client._tasks import Response, Source, make_task, response_of


@dataclass(frozen=True)
class Outcome:
    """What became of one project of a batch: an answer or an error, never both."""

    index: int
    """The project's place in the batch, from 0."""
    answer: Response | None = None
    error: v1.ParetimeError | None = None

    def result(self) -> Response:
        """Return the answer, or raise the error."""
        if self.answer is None:
            raise self.error or v1.ParetimeError("The outcome is empty.")
        return self.answer


class Ledger:
    """The tasks that were taken from the caller and have no outcome yet."""

    def __init__(self, fields: Mapping[str, Any], *, curve: bool) -> None:
        self._fields, self._curve = fields, curve
        self._indices = itertools.count()
        self._tasks: dict[int, v1.Task | v1.InvalidInputError] = {}
        self.source_error: Exception | None = None
        """What the caller's iterator raised. It is held back until the tasks before it are done."""

    def add(self, source: Source) -> int:
        """Take the next project, and return its index."""
        index = next(self._indices)
        try:
            self._tasks[index] = make_task(source, self._fields, curve=self._curve)
        except v1.InvalidInputError as error:
            self._tasks[index] = error
        return index

    def unanswered(self) -> list[int]:
        """Return the indices that a new connection must send first."""
        return list(self._tasks)

    def request(self, index: int) -> v1.SolveBatchRequest:
        """Return the message for a task.

        One that could not be built goes empty. The server refuses it at once, which wakes the
        reader to report it in its turn.
        """
        task = self._tasks.get(index)
        return v1.SolveBatchRequest(task=task if isinstance(task, v1.Task) else None)

    def settle(self, index: int, answer: v1.Answer) -> Outcome:
        """Close a task."""
        task = self._tasks.pop(index)
        if not isinstance(task, v1.Task):
            return Outcome(index, error=task)
        try:
            return Outcome(index, answer=response_of(answer))
        except v1.ParetimeError as error:
            return Outcome(index, error=error)


class Leg:
    """One connection's share of a batch. The server numbers tasks by their place in it."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._places = itertools.count()
        self._indices: dict[int, int] = {}
        self.is_over = False

    def send(self, index: int) -> v1.SolveBatchRequest:
        """Return the next message to write."""
        self._indices[next(self._places)] = index
        return self._ledger.request(index)

    def receive(self, response: v1.SolveBatchResponse) -> Outcome:
        """Return the outcome in a message that was read."""
        return self._ledger.settle(self._indices.pop(response.index), response.answer)
