"""`paretime show`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from paretime.cli.exits import refusal
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import PRINT_PANEL, IgnoreResources, ProjectFiles
from paretime.cli.options.view import OutputOptions, StepText, latest_makespan, parse_step
from paretime.cli.output.terminal import warn

if TYPE_CHECKING:
    from paretime.reports.verdict import Answer
    from paretime.v1 import Project, SolveCurveResponse, SolveResponse


@grouped
def show(
    file: ProjectFiles,
    answer_file: Annotated[
        Path, typer.Argument(metavar="ANSWER.json", help="What --json or --output saved.")
    ],
    outputs: OutputOptions,
    reading: ReadingOptions,
    step: StepText = None,
    point: Annotated[
        str | None,
        typer.Option(
            metavar="T",
            help="Take one schedule from a curve: the cheapest that finishes by T.",
            rich_help_panel=PRINT_PANEL,
        ),
    ] = None,
    ignore_resources: IgnoreResources = False,
) -> None:
    """Print or write a saved answer, without solving again."""
    from paretime.cli.output.delivery import deliver
    from paretime.cli.output.files import check_outputs
    from paretime.formats.native.answers import read_any_answer
    from paretime.reports.checking import require_fit
    from paretime.reports.verdict import schedules
    from paretime.reports.wording import is_critical
    from paretime.v1 import SolveCurveRequest, SolveCurveResponse

    check_outputs(outputs.output or [], file, [answer_file, reading.options])
    loaded = reading.load(file, ignore_resources=ignore_resources)
    project, answer = loaded.project, read_any_answer(answer_file)
    if step is not None and point is not None:
        raise refusal("--point", "cannot go with --step. Keep one.")
    if not isinstance(answer, SolveCurveResponse) and (step is not None or point is not None):
        flag = "--step" if point is None else "--point"
        raise refusal(flag, f"needs a curve, and {answer_file} holds none.")
    project, answer = _checked(file, project, answer_file, answer, ignore_resources)
    if isinstance(answer, SolveCurveResponse) and point is not None:
        answer = _one_point(answer, latest_makespan("--point", point, project, answer))
    for schedule in schedules(answer):
        require_fit(project, schedule, str(answer_file))
        for activity, placed in zip(project.activities, schedule.activities, strict=True):
            placed.critical = is_critical(activity, placed)
    for warning in answer.warnings:
        if warning not in loaded.warnings:
            warn(warning)
    # A saved answer does not name its objective, and a curve's request claims none.
    request = SolveCurveRequest(ignore_resources=ignore_resources)
    deliver(file, project, answer, request, outputs, parse_step(step, project, answer))


def _checked(
    files: list[Path],
    project: "Project",
    answer_file: Path,
    answer: "Answer",
    ignore_resources: bool,
) -> "tuple[Project, Answer]":
    """Return the project and the answer as they are to be shown, or refuse the answer."""
    from paretime.model.calendar import NamedCalendars
    from paretime.reports import saved
    from paretime.reports.checking import check_answer
    from paretime.reports.verdict import schedules
    from paretime.reports.wording import finish_date

    def violations_of(candidate: "Answer") -> list[str]:
        return check_answer(project, candidate, ignore_resources=ignore_resources)[0]

    file, violations = files[0], violations_of(answer)
    is_dated = any(map(finish_date, schedules(answer)))
    # A project in JSON is read as it always was.
    is_old = saved.is_of_one_calendar_version(answer) and file.suffix.lower() != ".json"
    if NamedCalendars(project).are_several:
        if not violations and not is_old:
            return project, answer
    elif not violations and is_dated == project.HasField("calendar"):
        return project, answer
    elif not (violations := violations_of(redated := saved.redated(project, answer))):
        return project, redated
    if is_old and (as_solved := saved.as_solved(project, answer)):
        saved.withdraw_claims(answer)
        fault = f"It does not pass the checker: {violations[0]} " if violations else ""
        answer.warnings.insert(
            0,
            f"{answer_file.name} was saved by an earlier version, which put all work on one "
            f"calendar, and {file.name} is now read differently. {fault}It is shown as it was "
            "saved: solve again before you rely on it.",
        )
        return as_solved, answer
    problem = violations[0] if violations else "It lists other activities."
    advice = "Give the file and options that it was solved with; `paretime check` lists all."
    raise refusal(answer_file, f"is not valid for {', '.join(map(str, files))}. {problem} {advice}")


def _one_point(curve: "SolveCurveResponse", makespan: float) -> "SolveResponse":
    """Return a curve's point as the answer to the cost objective under its own makespan."""
    from paretime.reports.wording import number
    from paretime.v1 import STATUS_FEASIBLE, STATUS_OPTIMAL, SolveResponse

    in_time = [point for point in curve.points if point.makespan <= makespan]
    point = next((point for point in reversed(in_time) if point.HasField("schedule")), None)
    if point is None:
        raise refusal("--point", f"the curve has no schedule that finishes by {number(makespan)}.")
    if point.makespan != in_time[-1].makespan:
        warn(
            f"The point at {number(in_time[-1].makespan)} was saved without its schedule, so this "
            f"is the one at {number(point.makespan)}. `curve --schedules all` keeps every one."
        )
    return SolveResponse(
        status=curve.status and (STATUS_OPTIMAL if point.proven else STATUS_FEASIBLE),
        bound=point.cost_bound,
        schedule=point.schedule,
        warnings=curve.warnings,
    )
