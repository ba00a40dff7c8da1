"""Runs a batch: files in, one line for each out."""

import contextlib
import hashlib
import itertools
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from paretime import v1
from paretime.cli import exits
from paretime.cli.commands.batch.journal import Journal
from paretime.cli.commands.batch.lines import Lines, answer_line, failure_line
from paretime.cli.options.connection import ConnectionOptions
from paretime.cli.options.recipe import Recipe
from paretime.cli.output.terminal import note
from paretime.client import Client, Outcome
from paretime.reports.verdict import Request


class _Sent(NamedTuple):
    name: str
    digest: str
    labels: v1.Project
    warnings: list[str]


def run_batch(
    files: Sequence[Path],
    recipe: Recipe,
    journal: Journal,
    connection: ConnectionOptions,
    workers: int | None,
    *,
    as_json: bool,
) -> int:
    """Solve the files that the journal has no answer for, and return the exit status."""
    lines = Lines(len(files), recipe.question.response, as_json=as_json)
    run = _Run(recipe, journal, lines)
    try:
        with lines.under_progress_bar(), contextlib.closing(run):
            requests = run.requests(files)
            # No worker is started for a batch that has nothing left to solve.
            if (first := next(requests, None)) is not None:
                with _client(connection, workers, len(files)) as client:
                    for outcome in client.solve_many(itertools.chain([first], requests)):
                        run.take(outcome)
    except (KeyboardInterrupt, v1.ParetimeError) as interruption:
        note(f"{lines.summary()} The same command goes on from here.")
        if isinstance(interruption, KeyboardInterrupt):
            return exits.INTERRUPTED
        raise
    journal.finish()
    note(lines.summary())
    return lines.exit_status()


@contextlib.contextmanager
def _client(connection: ConnectionOptions, workers: int | None, files: int) -> Iterator[Client]:
    if connection.server is not None:
        with connection.client() as client:
            yield client
        return
    from paretime.model.hardware import cores
    from paretime.server.embedded import private_server

    with (
        private_server(min(files, workers or cores())) as (address, token),
        Client(address, token=token) as client,
    ):
        yield client


class _Run:
    """The client reads files on its own thread while answers arrive on this one."""

    def __init__(self, recipe: Recipe, journal: Journal, lines: Lines) -> None:
        self._recipe, self._journal, self._lines = recipe, journal, lines
        self._sent: dict[int, _Sent] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def close(self) -> None:
        """Keep the reading thread from the journal and the terminal from now on."""
        with self._lock:
            self._is_closed = True

    def requests(self, files: Sequence[Path]) -> Iterator[Request]:
        """Yield what must be solved, and report the other files on the way."""
        indices = itertools.count()
        for file in files:
            read = self._read(file)
            with self._lock:
                if self._is_closed:
                    return
                if isinstance(read, Exception):
                    self._fail(str(file), read)
                    continue
                request, sent = read
                if (line := self._journal.earlier(sent.name, sent.digest)) is not None:
                    self._lines.add_earlier(line, sent.labels, show=not self._journal.is_output)
                    continue
                self._sent[next(indices)] = sent
            yield request

    def take(self, outcome: Outcome) -> None:
        """Keep and print an outcome."""
        with self._lock:
            sent = self._sent.pop(outcome.index)
            try:
                answer = outcome.result()
            except v1.ParetimeError as error:
                self._fail(sent.name, error)
                return
            answer.warnings[:0] = sent.warnings
            line = answer_line(sent.name, answer)
            self._journal.add(line, sent.digest)
            self._lines.add_answer(line, sent.labels, answer)

    def _read(self, file: Path) -> tuple[Request, _Sent] | Exception:
        try:
            request, loaded = self._recipe.read([file], quiet=True)
        except Exception as error:  # Even a fault in a reader is the fault of one file only.
            return error
        content = request.DESCRIPTOR.name.encode() + request.SerializeToString(deterministic=True)
        labels = v1.Project(time_unit=request.project.time_unit, currency=request.project.currency)
        digest = hashlib.sha256(content).hexdigest()
        return request, _Sent(str(file), digest, labels, list(loaded.warnings))

    def _fail(self, name: str, error: Exception) -> None:
        line = failure_line(name, error)
        self._journal.add(line, None)
        self._lines.add_failure(line)
