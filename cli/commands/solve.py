"""`paretime solve` and `paretime curve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from paretime.cli.options.connection import ConnectionOptions
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import (
    CurveOptions,
    GoalOptions,
    ProjectFile,
    SearchOptions,
    faults_named_by_flag,
)
from paretime.cli.options.view import OutputOptions, StepText, parse_step
from paretime.cli.output.terminal import warn

if TYPE_CHECKING:
    from paretime.reports.verdict import Answer, Request

_MOST_TRACED = 4_000
"""Activities in all of a curve's schedules. Tracing chains through these takes about 0.1 s."""
_LONG_CURVE = 200


@grouped
def solve(
    file: ProjectFile,
    goal: GoalOptions,
    search: SearchOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
) -> None:
    """Find the best schedule for one objective.

    Ctrl-C stops the search and prints the best so far.
    """
    from paretime.v1 import SolveRequest

    _run(SolveRequest, goal.fields(), file, search, outputs, reading, connection)


@grouped
def curve(
    file: ProjectFile,
    search: SearchOptions,
    points: CurveOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
    step: StepText = None,
) -> None:
    """Trace the whole trade-off between time and cost.

    Ctrl-C stops the search and prints the curve so far.
    """
    from paretime.v1 import SolveCurveRequest

    _run(SolveCurveRequest, points.fields(), file, search, outputs, reading, connection, step)


def _run(
    kind: "type[Request]",
    fields: dict[str, Any],
    file: Path,
    search: SearchOptions,
    outputs: OutputOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
    step_text: str | None = None,
) -> None:
    from paretime.cli.output.delivery import deliver
    from paretime.cli.output.files import check_outputs
    from paretime.reports.verdict import schedules
    from paretime.v1._plain import build_request

    paths = outputs.output or []
    check_outputs(paths, [file, reading.options, search.start_from])
    loaded = reading.load(file, ignore_resources=search.ignore_resources, keeps_limits=True)
    parse_step(step_text, loaded.project)  # A bad one is refused before the work.
    fields |= loaded.with_limits(search.fields(loaded.project))
    with faults_named_by_flag():
        request = build_request(kind, loaded.project, fields)
        if any(path.suffix.lower() == ".html" for path in paths) and _has_cheap_chains(request):
            request.critical_chain = True
        answer = _answer(request, connection)
    for shortest in schedules(answer)[:1]:
        answer.warnings.extend(loaded.review(shortest))
    for warning in answer.warnings:
        warn(warning)
    answer.warnings[:0] = loaded.warnings
    step = parse_step(step_text, loaded.project, answer)
    deliver(file, loaded.project, answer, request, outputs, step, with_chain=search.critical_chain)


def _has_cheap_chains(request: "Request") -> bool:
    """Say whether tracing every schedule's critical chain leaves the search its time."""
    from paretime.v1 import SolveRequest
    from paretime.v1._limits import DEFAULT_MAX_SCHEDULES

    if isinstance(request, SolveRequest):
        return True
    wanted = request.max_schedules if request.HasField("max_schedules") else DEFAULT_MAX_SCHEDULES
    return len(request.project.activities) * min(wanted, _LONG_CURVE) <= _MOST_TRACED


def _answer(request: "Request", connection: ConnectionOptions) -> "Answer":
    from paretime.cli.output.progress import cancel_on_interrupt, progress
    from paretime.v1 import SolveRequest

    def ask(solver: Any) -> "Answer":
        call = solver.solve if isinstance(request, SolveRequest) else solver.solve_curve
        with cancel_on_interrupt() as cancel, progress(request.project) as on_update:
            answer: Answer = call(request, on_update=on_update, cancel=cancel)
        return answer

    if connection.server is None:
        from paretime import engine

        return ask(engine)
    with connection.client() as client:
        return ask(client)
