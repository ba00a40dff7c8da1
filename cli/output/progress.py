"""Progress on standard error while a solve runs, and Ctrl-C."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

from paretime.cli import exits
from paretime.cli.output import terminal
from paretime.reports.wording import counted, money, number, span
from paretime.v1 import Project, Update

_SECONDS_BETWEEN_LINES = 1.0
# A wrapper such as `timeout` or `make` delivers one Ctrl-C twice.
_ONE_KEYSTROKE_SECONDS = 0.5
_SHOW_CURSOR = "\x1b[?25h"


class Tally:
    """The best that the updates so far have shown."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._began = time.monotonic()
        self._best = "searching"
        self._bound = ""
        self._front: list[tuple[float, float]] = []

    def add(self, update: Update) -> None:
        """Take in one update."""
        if update.HasField("schedule"):
            cost = update.schedule.cost.total
            price = f", cost {money(self._project, cost)}" if cost else ""
            self._best = f"makespan {span(self._project, update.schedule.makespan)}{price}"
            if update.schedule.roughness:
                self._best += f", roughness {number(update.schedule.roughness)}"
        if update.HasField("bound"):
            self._bound = f", bound {number(update.bound)}"
        if update.points:
            pairs = sorted([*self._front, *((p.makespan, p.cost) for p in update.points)])
            self._front = pairs[:1]
            for pair in pairs:
                if pair[1] < self._front[-1][1]:
                    self._front.append(pair)
            self._best = (
                f"{counted(len(self._front), 'point')}, shortest {span(self._project, pairs[0][0])}"
                f", cheapest {money(self._project, self._front[-1][1])}"
            )

    def clock(self) -> str:
        """Return how long the user has waited."""
        return f"{time.monotonic() - self._began:5.1f} s"

    def __str__(self) -> str:
        return self._best + self._bound


@contextlib.contextmanager
def progress(
    project: Project, hint: str = "Ctrl-C keeps the best so far"
) -> Iterator[Callable[[Update], None]]:
    """Yield an `on_update` that keeps one live line in a terminal, and logs elsewhere."""
    tally = Tally(project)
    with _live_line(tally, hint) if sys.stderr.isatty() else _log_lines(tally):
        yield tally.add


@contextlib.contextmanager
def cancel_on_interrupt() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C sets. A second Ctrl-C ends the process."""
    cancel = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield cancel
        return
    presses: list[float] = []

    def interrupt(*_: object) -> None:
        # A handler can run in the middle of a buffered write, so it uses the bare descriptor.
        presses.append(time.monotonic())
        if len(presses) == 1:
            cancel.set()
            os.write(2, b"\nStopping with the best so far. Press Ctrl-C again to quit.\n")
        elif presses[-1] - presses[0] > _ONE_KEYSTROKE_SECONDS:
            os.write(2, f"{_SHOW_CURSOR}\n".encode() if os.isatty(2) else b"")
            os._exit(exits.INTERRUPTED)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, previous)


def _live_line(tally: Tally, hint: str) -> contextlib.AbstractContextManager[object]:
    from rich.live import Live
    from rich.text import Text

    def line() -> Text:
        text = terminal.safe(f"{tally.clock()}  {tally}  ({hint})")
        return Text(text, "dim", no_wrap=True, overflow="crop")

    console = terminal.console(sys.stderr)
    return Live(console=console, get_renderable=line, transient=True, redirect_stdout=False)


@contextlib.contextmanager
def _log_lines(tally: Tally) -> Iterator[None]:
    """Log by the clock, not by the update: the last of a burst would otherwise never show."""
    done = threading.Event()

    def log(last: str) -> None:
        while not done.wait(_SECONDS_BETWEEN_LINES):
            if (line := str(tally)) != last:
                last = line
                with contextlib.suppress(OSError):
                    terminal.note(f"{tally.clock()}  {line}")

    thread = threading.Thread(target=log, args=[str(tally)], daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
