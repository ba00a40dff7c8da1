"""A whole answer in the terminal. The conclusion comes last, where it stays in view."""

from paretime.cli.options.view import Step
from paretime.cli.output.curve import print_curve
from paretime.cli.output.terminal import heading, mention_hidden, print_some, print_table, say
from paretime.reports import explanation, tables, verdict
from paretime.reports.report import Report
from paretime.reports.wording import cost_parts, progress, span
from paretime.v1 import Project, Schedule, SolveCurveResponse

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


def print_schedule(project: Project, schedule: Schedule, *, every_row: bool) -> None:
    """Print the activities by start, then resources and costs."""
    if schedule.activities:
        heading("Schedule")
        header, rows = tables.activities(project, schedule)
        states = (progress(project.activities[position]) for position in tables.by_start(schedule))
        rows = [[*row, state] for row, state in zip(rows, states, strict=True)]
        table = tables.Table([*header, "Progress"], rows).brief()
        print_some(table if every_row else _narrow(project, table), every_row=every_row)
    if schedule.resources:
        heading("Resources")
        print_some(tables.resources(project, schedule).brief(), every_row=every_row)
    if parts := [part for part in cost_parts(schedule.cost) if part[1]]:
        heading("Cost")
        print_table(
            ["Part", project.currency or "Amount"], [*parts, ("Total", schedule.cost.total)]
        )


def _narrow(project: Project, table: tables.Table) -> tables.Table:
    """Drop the columns that a reader needs least, so that rows do not wrap."""
    if "Start date" in table.header:
        table = table.without("Start", "Finish", "Critical")
    if all(len(activity.modes) == 1 for activity in project.activities):
        table = table.without("Mode")
    return table.without("Demands")
