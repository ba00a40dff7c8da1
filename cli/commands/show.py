"""`paretime show`."""

from typing import TYPE_CHECKING, Annotated

import typer

from paretime.cli.commands.check import AnswerFile
from paretime.cli.exits import refusal
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import PRINT_PANEL, IgnoreResources, ProjectFile
from paretime.cli.options.view import OutputOptions, StepText, parse_step
from paretime.cli.output.terminal import warn

if TYPE_CHECKING:
    from paretime.v1 import Project, Schedule, SolveCurveResponse, SolveResponse


@grouped
def show(
    file: ProjectFile,
    answer_file: AnswerFile,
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
    from paretime.cli.options import values
    from paretime.cli.output.delivery import deliver
    from paretime.cli.output.files import check_outputs
    from paretime.formats.native.answers import read_answer
    from paretime.reports.checking import check_answer, require_fit
    from paretime.reports.verdict import schedules
    from paretime.v1 import SolveCurveRequest, SolveCurveResponse

    check_outputs(outputs.output or [], [file, answer_file, reading.options])
    loaded = reading.load(file, ignore_resources=ignore_resources)
    project, answer = loaded.project, read_answer(answer_file)
    if step is not None and point is not None:
        raise refusal("--point", "cannot go with --step. Keep one.")
    if isinstance(answer, SolveCurveResponse):
        if point is not None:
            answer = _one_point(answer, values.time("--point", point, project))
    elif step is not None or point is not None:
        flag = "--step" if point is None else "--point"
        raise refusal(flag, f"needs a curve, and {answer_file} holds one schedule.")
    violations, _ = check_answer(project, answer, ignore_resources=ignore_resources)
    if violations:
        advice = "Give the file and options that it was solved with; `paretime check` lists all."
        raise refusal(answer_file, f"is not valid for {file}. {violations[0]} {advice}")
    for schedule in schedules(answer):
        _set_dates(project, schedule)
        require_fit(project, schedule, str(answer_file))
    for warning in answer.warnings:
        if warning not in loaded.warnings:
            warn(warning)
    # A saved answer does not name its objective, and a curve's request claims none.
    request = SolveCurveRequest(ignore_resources=ignore_resources)
    deliver(file, project, answer, request, outputs, parse_step(step, project))


def _set_dates(project: "Project", schedule: "Schedule") -> None:
    """Date a schedule by the calendar as it is now, which `--start` or a new holiday may change."""
    from paretime.model.calendar import WorkingTime

    calendar = WorkingTime(project) if project.HasField("calendar") else None
    for placed in schedule.activities:
        placed.ClearField("start_date")
        placed.ClearField("finish_date")
        if calendar:
            dates = calendar.dates(placed.id, placed.start, placed.finish)
            placed.start_date, placed.finish_date = dates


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
        status=STATUS_OPTIMAL if point.proven else STATUS_FEASIBLE,
        bound=point.cost_bound,
        schedule=point.schedule,
        warnings=curve.warnings,
    )
