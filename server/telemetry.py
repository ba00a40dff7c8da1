"""One JSON object a line. No token, project content or exception text is ever passed here."""

import contextlib
import json
import logging
import os
import select
import traceback
from collections import deque
from datetime import UTC, datetime

from prometheus_client import Counter, Gauge, Histogram

_MOST_HELD_LINES = 10_000

_logger = logging.getLogger("paretime.server")
_SECONDS = (0.005, 0.025, 0.1, 0.5, 1, 2.5, 5, 11, 30, 61, 300, 1800)

CALLS = Counter("paretime_calls", "Finished calls.", ["method", "code"])
CALL_SECONDS = Histogram("paretime_call_seconds", "Length of calls.", ["method"], buckets=_SECONDS)
HTTP_REFUSED = Counter("paretime_http_refused", "HTTP requests that were no call.", ["status"])
SOLVES = Counter("paretime_solves", "Finished solves, by status or error code.", ["outcome"])
OVERRUNS = Counter("paretime_overruns", "Solves that the server answered in the solver's place.")
WORKERS_LOST = Counter("paretime_workers_lost", "Workers that died, hung or passed their cap.")
INTERNAL_FAULTS = Counter("paretime_internal_faults", "Times that a solver was caught out.")
WORKERS = Gauge("paretime_workers", "Warm workers, busy or idle.")
RUNNING = Gauge("paretime_solves_running", "Solves that have a worker.")
WAITING = Gauge("paretime_calls_waiting", "Single calls in the queue.")
THREADS = Gauge("paretime_threads", "Threads that solves may hold.")
THREADS_HELD = Gauge("paretime_threads_held", "Threads that solves hold.")
JOBS_UNFINISHED = Gauge("paretime_jobs_unfinished", "Jobs that are queued or running.")


def log(message: str, level: int = logging.INFO, /, **fields: object) -> None:
    """Record an event."""
    _logger.log(level, message, extra={"fields": fields})


def outline(error: BaseException) -> str:
    """Return an exception's type and origin. Its text may quote a project, so it is left out."""
    frames = traceback.extract_tb(error.__traceback__)[-6:]
    places = (f"{frame.filename}:{frame.lineno} in {frame.name}" for frame in reversed(frames))
    return " < ".join([type(error).__name__, *places])


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat("T", "milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {"logger": record.name}),
        }
        if record.exc_info and record.exc_info[1]:
            # asyncio adds the failed task's repr, exception text included, on further lines.
            entry["message"] = record.getMessage().partition("\n")[0]
            entry["error"] = outline(record.exc_info[1])
        return json.dumps(entry)


class _UnblockingHandler(logging.Handler):
    """Holds lines back while nobody reads standard error: writing would stall the server."""

    def __init__(self) -> None:
        super().__init__()
        self._backlog: deque[str] = deque(maxlen=_MOST_HELD_LINES)

    def emit(self, record: logging.LogRecord) -> None:
        self._backlog.append(self.format(record) + "\n")
        self.flush()

    def flush(self) -> None:
        with contextlib.suppress(OSError):  # A full disk, or a reader who has gone.
            while self._backlog and (os.name != "posix" or select.select([], [2], [], 0)[1]):
                os.write(2, self._backlog.popleft().encode())


def log_as_json(level: str) -> None:
    """Send this process's logs to standard error."""
    handler = _UnblockingHandler()
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _logger.setLevel(level.upper())
