"""The main program of a worker process: the only place where the server runs the engine."""

import gc
import logging
import os
import queue
import threading

from paretime import engine, v1
from paretime.engine import loading
from paretime.engine.dispatch import answer
from paretime.engine.run import Hooks
from paretime.server.requests.envelope import is_published
from paretime.server.telemetry import outline
from paretime.server.workers import ipc
from paretime.server.workers.ipc import Parent

_Inbox = queue.SimpleQueue[tuple[ipc.Assignment, threading.Event]]

_SECONDS_TO_WIND_UP = 0.02
# Where nobody follows, updates only guard against a loss, and a short solve is cheaper to redo.
_QUIET_SECONDS = 0.1
# A first solve also fills caches and loads modules that the kernels' warm-up does not touch.
_REHEARSAL = {
    "activities": [
        {
            "id": name,
            "modes": [
                {"duration": days, "cost": 9 - days, "demands": {"crew": 2}} for days in (2, 3)
            ],
        }
        for name in "abc"
    ],
    "resources": [{"id": "crew", "capacity": 3}],
}


class _Notices(logging.Handler):
    """Passes on the engine's word that it is compiling."""

    def __init__(self, parent: Parent) -> None:
        super().__init__(logging.WARNING)
        self._parent = parent

    def emit(self, record: logging.LogRecord) -> None:
        self._parent.send(ipc.Notice(record.getMessage()))


def main() -> None:
    """Warm up, then solve assignments for as long as the server lives."""
    parent, inbox = Parent(), _Inbox()
    threading.Thread(target=_listen, args=(parent, inbox), daemon=True).start()
    _warm_up(parent)
    parent.leave_the_log()
    parent.send(ipc.Ready(os.getpid()))
    while True:
        ending = _solve(parent, *inbox.get())
        if _solvers_end(_SECONDS_TO_WIND_UP):
            parent.send(ending)
        else:
            parent.send(ipc.Lingering(ending))
            _solvers_end(None)
            parent.send(ipc.Freed())


def _warm_up(parent: Parent) -> None:
    """Load all but the published methods, which load at their first use, outside its time limit."""
    logger, notices = logging.getLogger("paretime"), _Notices(parent)
    logger.addHandler(notices)
    try:
        loading.warm_up_auto()
        loading.replanning()
        engine.solve(_REHEARSAL, method="cp-sat", threads=1)
    except Exception as error:
        parent.send(ipc.Notice(f"The engine cannot start: {error} ({outline(error)})"))
        os._exit(1)
    logger.removeHandler(notices)
    # The libraries' objects would otherwise be scanned again and again during solves.
    gc.freeze()


def _solvers_end(seconds: float | None) -> bool:
    """Wait for the threads that a solve has left behind, and return whether they have ended."""
    for thread in threading.enumerate():
        if not thread.daemon and thread is not threading.current_thread():
            thread.join(seconds)
            if thread.is_alive():
                return False
    return True


def _listen(parent: Parent, inbox: _Inbox) -> None:
    cancel = threading.Event()
    while True:
        message = parent.receive()
        if isinstance(message, ipc.Cancel):
            cancel.set()
        else:
            cancel = threading.Event()
            inbox.put((message, cancel))


def _solve(
    parent: Parent, assignment: ipc.Assignment, cancel: threading.Event
) -> ipc.Finished | ipc.Rejected | ipc.Failed:
    seconds, timer = assignment.seconds, None

    def on_start(spent: float) -> None:
        nonlocal timer
        if assignment.wants_start:
            parent.send(ipc.Started(spent))
        if seconds is not None and not request.HasField("time_limit"):
            timer = threading.Timer(seconds - spent, cancel.set)
            timer.daemon = True
            timer.start()

    def send_overflow(point: v1.CurvePoint) -> None:
        parent.send(ipc.Overflowed(point.SerializeToString()))

    try:
        request = assignment.kind.parse(assignment.request)
        request.threads = assignment.threads
        # A time limit would replace a paper's number of generations, and so lengthen the run.
        if seconds is not None and (
            request.HasField("time_limit") or not is_published(getattr(request, "method", 0))
        ):
            request.time_limit = seconds
        hooks = Hooks(
            on_update=lambda update: parent.send(ipc.Progressed(update.SerializeToString())),
            cancel=cancel,
            resume=[v1.Schedule.FromString(schedule) for schedule in assignment.resume],
            on_overflow=send_overflow if assignment.is_streamed else None,
            quiet_seconds=0.0 if assignment.is_streamed else _QUIET_SECONDS,
            on_valid=lambda: parent.send(ipc.Validated()),
            on_start=on_start,
        )
        return ipc.Finished.of(assignment.kind, answer(request, hooks))
    except v1.InvalidInputError as error:
        return ipc.Rejected(error.faults)
    except MemoryError:
        raise
    except Exception as error:
        return ipc.Failed(f"{type(error).__name__}: {error}", outline(error))
    finally:
        if timer is not None:
            timer.cancel()


if __name__ == "__main__":
    main()
