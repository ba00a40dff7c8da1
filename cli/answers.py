"""A whole answer in the terminal. The conclusion comes last, where it stays in view."""

from paretime.cli.curve_text import print_curve
from paretime.cli.schedule_text import print_schedule
from paretime.cli.terminal import heading, say
from paretime.cli.view import Step
from paretime.reports import verdict
from paretime.v1 import Project, SolveCurveResponse


def print_answer(
    project: Project | None,
    answer: verdict.Answer,
    request: verdict.Request | None = None,
    *,
    step: Step | None = None,
    every_row: bool = False,
) -> None:
    """Print an answer, but not its warnings. Without the project, names and units are missing."""
    project = _outline(answer) if project is None else project
    if project.name:
        say(project.name, "bold")
    if isinstance(answer, SolveCurveResponse):
        if answer.points:
            print_curve(project, answer.points, step, every_row=every_row)
    elif answer.HasField("schedule"):
        print_schedule(project, answer.schedule, every_row=every_row)
    heading(verdict.headline(project, answer))
    for line in (verdict.conditions(project, request), verdict.verdict(project, answer, request)):
        if line:
            say(line)
    if answer.HasField("statistics"):
        say(verdict.effort(answer), "dim")


def _outline(answer: verdict.Answer) -> Project:
    """Return as much of the project as its answer shows: the ids."""
    project = Project()
    for schedule in verdict.schedules(answer)[:1]:
        for placed in schedule.activities:
            project.activities.add(id=placed.id)
        for use in schedule.resources:
            project.resources.add(id=use.id)
    return project
