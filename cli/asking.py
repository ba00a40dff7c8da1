"""Putting a request to the engine or a server, and the whole of a command that does only that."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from paretime.cli.options.connection import ConnectionOptions
from paretime.cli.options.recipe import Question, Recipe
from paretime.cli.options.request import faults_named_by_flag
from paretime.cli.options.view import OutputOptions, parse_step
from paretime.cli.output.terminal import warn

if TYPE_CHECKING:
    from paretime.reports.verdict import Answer, Request

_MOST_TRACED = 4_000
"""Activities in all of a curve's schedules. Tracing chains through these takes about 0.1 s."""
_LONG_CURVE = 200


@contextlib.contextmanager
def solver(connection: ConnectionOptions) -> Iterator[Any]:
    """Yield a client of the named server or else the engine, which has the same calls."""
    if connection.server is None:
        from paretime import engine

        yield engine
    else:
        with connection.client() as client:
            yield client


def ask(question: Question, request: "Request", connection: ConnectionOptions) -> "Answer":
    """Return the answer, showing progress until then. Ctrl-C gives the best so far."""
    from paretime.cli.output.progress import cancel_on_interrupt, progress

    with (
        faults_named_by_flag(),
        solver(connection) as source,
        cancel_on_interrupt() as cancel,
        progress(request.project) as on_update,
    ):
        updates = {} if question is Question.CREWS else {"on_update": on_update}
        answer: Answer = getattr(source, question.method)(request, cancel=cancel, **updates)
    return answer


def ask_and_deliver(
    files: Sequence[Path],
    recipe: Recipe,
    outputs: OutputOptions,
    connection: ConnectionOptions,
    step_text: str | None = None,
) -> NoReturn:
    """Read the project, ask the recipe's question, and print and write the answer."""
    from paretime.cli.output.delivery import deliver
    from paretime.cli.output.files import check_outputs
    from paretime.reports.verdict import schedules

    paths = outputs.output or []
    check_outputs(paths, files, recipe.other_files())
    request, loaded = recipe.read(files)
    parse_step(step_text, loaded.project)  # A bad one is refused before the work.
    if any(path.suffix.lower() == ".html" for path in paths):
        _trace_chains_if_cheap(request)
    answer = ask(recipe.question, request, connection)
    for shortest in schedules(answer)[:1]:
        answer.warnings.extend(loaded.review(shortest))
    for warning in answer.warnings:
        warn(warning)
    answer.warnings[:0] = loaded.warnings
    step = parse_step(step_text, loaded.project, answer)
    with_chain = "critical_chain" in recipe.given()
    deliver(files, loaded.project, answer, request, outputs, step, with_chain=with_chain)


def _trace_chains_if_cheap(request: "Request") -> None:
    """Ask for every schedule's critical chain, if that leaves the search its time."""
    from paretime.v1 import SolveCurveRequest, SolveRequest
    from paretime.v1._limits import DEFAULT_MAX_SCHEDULES

    if isinstance(request, SolveRequest):
        request.critical_chain = True
    elif isinstance(request, SolveCurveRequest):
        most = request.max_schedules if request.HasField("max_schedules") else DEFAULT_MAX_SCHEDULES
        if len(request.project.activities) * min(most, _LONG_CURVE) <= _MOST_TRACED:
            request.critical_chain = True
