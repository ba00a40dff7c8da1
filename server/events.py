"""What the server and a worker say to each other. Protobuf messages travel serialised."""

from typing import NamedTuple

from paretime import v1
from paretime.server.orders import Kind
from paretime.server.wire import embedded


class Assignment(NamedTuple):
    """To the worker: solve this."""

    kind: Kind
    request: bytes
    threads: int
    seconds: float | None
    """A shorter time than the request's own limit."""
    resume: list[bytes]
    """The schedules that an interrupted attempt found."""
    is_streamed: bool
    wants_start: bool
    """Whether to send `Started`. Where it changes nothing, it would only wake the server."""


class Cancel(NamedTuple):
    """To the worker: finish the latest assignment now, with the best so far."""


class Notice(NamedTuple):
    """The engine has something to say while it warms up."""

    text: str


class Ready(NamedTuple):
    """The worker is warm."""

    pid: int


class Started(NamedTuple):
    """The request is valid, and the search begins."""

    spent: float
    """The seconds of its time limit that are gone."""


class Progressed(NamedTuple):
    """A `v1.Update`."""

    update: bytes


class Overflowed(NamedTuple):
    """A `v1.CurvePoint` whose schedule does not fit in the answer."""

    point: bytes


class Finished(NamedTuple):
    """A `v1.SolveResponse` or a `v1.SolveCurveResponse`."""

    kind: Kind
    response: bytes
    status: v1.Status.ValueType

    @classmethod
    def of(cls, kind: Kind, response: v1.SolveResponse | v1.SolveCurveResponse) -> "Finished":
        """Serialise a response."""
        return cls(kind, response.SerializeToString(), response.status)

    def warned(self, warning: str) -> "Finished":
        """Return this with one more warning."""
        addition = self.kind.response(warnings=[warning]).SerializeToString()
        return self._replace(response=self.response + addition)

    def answer(self) -> bytes:
        """Return this as a serialised `v1.Answer`."""
        return embedded(v1.Answer, self.kind, self.response)


class Rejected(NamedTuple):
    """The request has faults."""

    faults: tuple[v1.Fault, ...]


class Failed(NamedTuple):
    """The engine raised."""

    text: str
    """For the caller, whose project it may quote."""
    outline: str
    """For the log."""


class Lingering(NamedTuple):
    """The assignment has an ending, but a solver that ignores its stop rule is still running."""

    ending: Finished | Rejected | Failed


class Freed(NamedTuple):
    """That solver has stopped."""


LAST_EVENTS = (Finished, Rejected, Failed, Freed)
