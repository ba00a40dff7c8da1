"""A whole answer in the terminal. The conclusion comes last, where it stays in view."""

from paretime.cli.curve_text import print_curve
from paretime.cli.schedule_text import mention_hidden, print_schedule
from paretime.cli.terminal import heading, say
from paretime.cli.view import Step
from paretime.reports import explanation, verdict
from paretime.reports.report import Report
from paretime.reports.wording import span
from paretime.v1 import Project, SolveCurveResponse

_MOST_ITEMS = 30


def print_answer(
    project: Project | None,
    answer: verdict.Answer,
    request: verdict.Request | None = None,
    *,
    step: Step | None = None,
    every_row: bool = False,
    with_chain: bool = True,
) -> None:
    """Print an answer, but not its warnings. Without the project, names and units are missing."""
    project = _outline(answer) if project is None else project
    if project.name:
        say(project.name, "bold")
    passages = explanation.conflict(project, answer)
    if isinstance(answer, SolveCurveResponse):
        if answer.points:
            print_curve(project, answer.points, step, every_row=every_row)
        shown = Report(project, answer, request, step.shorter if step else None).schedule()
        if with_chain and shown is not None:
            title = f"Critical chain at {span(project, shown.makespan)}"
            passages += [chain._replace(title=title) for chain in explanation.chain(shown)]
    elif answer.HasField("schedule"):
        print_schedule(project, answer.schedule, every_row=every_row)
        passages += explanation.chain(answer.schedule) if with_chain else []
        passages += explanation.moves(answer, request)
    for passage in passages:
        _print_passage(passage, every_row)
    heading(verdict.headline(project, answer))
    for line in (verdict.conditions(project, request), verdict.verdict(project, answer, request)):
        if line:
            say(line)
    if answer.HasField("statistics"):
        say(verdict.effort(answer), "dim")


def _print_passage(passage: explanation.Passage, every_row: bool) -> None:
    heading(passage.title)
    if passage.lead:
        say(f"  {passage.lead}")
    shown = passage.items if every_row else passage.items[:_MOST_ITEMS]
    for item in shown:
        say(f"  - {item}")
    mention_hidden(len(passage.items) - len(shown))


def _outline(answer: verdict.Answer) -> Project:
    """Return as much of the project as its answer shows: the ids."""
    project = Project()
    for schedule in verdict.schedules(answer)[:1]:
        for placed in schedule.activities:
            project.activities.add(id=placed.id)
        for use in schedule.resources:
            project.resources.add(id=use.id)
    return project
