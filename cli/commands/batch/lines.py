"""A batch's lines, its progress bar and its closing count."""

import contextlib
import sys
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

from paretime import v1
from paretime.cli import exits
from paretime.cli.commands.batch.journal import Line
from paretime.cli.output import terminal
from paretime.reports.verdict import Answer, headline, status_word
from paretime.reports.wording import counted
from paretime.v1._plain import read_plain, to_plain

_SECONDS_BETWEEN_NOTES = 5.0
_GRAVEST_FIRST = (exits.INTERNAL_FAULT, exits.BAD_INPUT, exits.NOTHING_FOUND, exits.INFEASIBLE)


def answer_line(name: str, answer: Answer) -> Line:
    """Return the answer plus `file`."""
    return {"file": name, **to_plain(answer)}


def failure_line(name: str, error: Exception) -> Line:
    """Return `file`, `error` and, for bad input, `faults`."""
    if isinstance(error, OSError):
        error = v1.InvalidInputError([v1.Fault(name, f"{error.strerror}.")])
    if isinstance(error, v1.InvalidInputError):
        faults = [{"field": fault.where, "description": fault.message} for fault in error.faults]
        return {"file": name, "error": str(error), "faults": faults}
    cause = "" if isinstance(error, v1.ParetimeError) else f"{type(error).__name__}: "
    return {"file": name, "error": f"{cause}{error}"}


class Lines:
    """Prints lines on standard output and progress on standard error, and counts outcomes."""

    def __init__(self, total: int, kind: type[Answer], *, as_json: bool) -> None:
        self._total, self._kind, self._as_json = total, kind, as_json
        self._words: Counter[str] = Counter()
        self._statuses: set[int] = set()
        self._earlier = 0
        self._bar: Any = None
        self._began = self._noted_at = time.monotonic()

    @contextlib.contextmanager
    def under_progress_bar(self) -> Iterator[None]:
        """Keep a bar below the lines, if a person is watching."""
        if not sys.stderr.isatty():
            yield
            return
        from rich import progress

        columns = (
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
        )
        # Lines for the same screen must pass through the bar's console; those for a file must not.
        with progress.Progress(
            *columns,
            console=terminal.console(sys.stderr),
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        ) as self._bar:
            self._bar.add_task("", total=self._total)
            yield

    def add_answer(self, line: Line, labels: v1.Project, answer: Answer, show: bool = True) -> None:
        """Report a file that has an answer. `labels` gives its units."""
        if show and self._as_json:
            terminal.print_json(line, one_line=True)
        elif show:
            terminal.say(f"{line['file']}  {headline(labels, answer)}")
            for warning in answer.warnings:
                terminal.warn(f"{line['file']}: {warning}")
        self._count(status_word(answer).lower(), exits.exit_status(answer))

    def add_earlier(self, line: Line, labels: v1.Project, *, show: bool) -> None:
        """Report a file that an earlier run answered."""
        answer, _ = read_plain(self._kind, {key: line[key] for key in line.keys() - {"file"}})
        self._earlier += 1
        self.add_answer(line, labels, answer, show)

    def add_failure(self, line: Line) -> None:
        """Report a file that has no answer."""
        if self._as_json:
            terminal.print_json(line, one_line=True)
        else:
            first, *others = line["error"].split("\n")
            terminal.say(f"{line['file']}  Failed: {first.removeprefix(line['file'] + ': ')}")
            for other in others:
                terminal.say(f"    {other}")
        self._count("failed", exits.BAD_INPUT if "faults" in line else exits.INTERNAL_FAULT)

    def summary(self) -> str:
        """Return `20 files in 3.1 s: 19 optimal, 1 failed.`"""
        done, files = self._words.total(), counted(self._total, "file")
        text = files if done == self._total else f"{done:,} of {files}"
        text += f" in {time.monotonic() - self._began:.1f} s"
        if self._earlier:
            text += f" ({self._earlier:,} from an earlier run)"
        words = ", ".join(f"{count:,} {word}" for word, count in self._words.most_common())
        return f"{text}: {words}." if words else f"{text}."

    def exit_status(self) -> int:
        """Return the gravest of the files' statuses."""
        return next((status for status in _GRAVEST_FIRST if status in self._statuses), exits.OK)

    def _count(self, word: str, status: int) -> None:
        self._words[word] += 1
        self._statuses.add(status)
        if self._bar is not None:
            self._bar.advance(self._bar.task_ids[0])
        elif time.monotonic() - self._noted_at > _SECONDS_BETWEEN_NOTES:
            self._noted_at = time.monotonic()
            terminal.note(self.summary())
