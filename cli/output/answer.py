"""A whole answer in the terminal. The conclusion comes last, where it stays in view."""

from paretime import v1
from paretime.cli.options.view import Step
from paretime.cli.output.curve import print_curve
from paretime.cli.output.terminal import heading, mention_hidden, print_some, print_table, say
from paretime.reports import explanation, tables, verdict
from paretime.reports.findings import summary
from paretime.reports.report import Report
from paretime.reports.wording import cost_parts, progress, span
from paretime.v1 import Project, Schedule

_MOST_ITEMS = 30


def print_answer(
    report: Report, *, step: Step | None = None, every_row: bool = False, with_chain: bool = True
) -> None:
    """Print an answer, but not its warnings."""
    project, answer, request, _ = report
    if project.name:
        say(project.name, "bold")
    schedule, passages = report.schedule(), summary.passages(report)
    if isinstance(answer, v1.SolveCurveResponse):
        if answer.points:
            print_curve(project, answer.points, step, report.confidence(), every_row=every_row)
        if with_chain and schedule is not None:
            title = f"Critical chain at {span(project, schedule.makespan)}"
            passages += [chain._replace(title=title) for chain in explanation.chain(schedule)]
    elif schedule is not None and isinstance(answer, v1.SolveResponse):
        print_schedule(project, schedule, every_row=every_row)
        passages += explanation.chain(schedule) if with_chain else []
        passages += explanation.moves(answer, request)
    elif schedule is not None and every_row:
        print_schedule(project, schedule, every_row=True)
    is_comparison = isinstance(answer, v1.CompareScenariosResponse)
    for passage in passages + ([] if is_comparison else explanation.conflict(project, answer)):
        print_passage(passage, every_row=every_row)
    headline, sentences = summary.conclusion(report)
    heading(headline)
    for sentence in sentences:
        say(sentence)
    if _leaves_lateness_aside(report):
        say("Penalties are a cost: --objective cost weighs them against the rest.", "dim")
    if not isinstance(answer, v1.CompareScenariosResponse) and answer.HasField("statistics"):
        say(verdict.effort(answer), "dim")


def _leaves_lateness_aside(report: Report) -> bool:
    """Say whether an activity or a portfolio's project is late in a solve for time alone."""
    request, schedule = report.request, report.schedule()
    return (
        isinstance(request, v1.SolveRequest)
        and request.objective == v1.OBJECTIVE_MAKESPAN
        and schedule is not None
        and schedule.cost.penalties > 0
        and any(
            part.lateness for parts in (schedule.activities, schedule.subprojects) for part in parts
        )
    )


def print_passage(
    passage: explanation.Passage, *, every_row: bool, most: int = _MOST_ITEMS
) -> None:
    """Print a title and what stands under it, cut short at `most` rows or items."""
    heading(passage.title)
    if passage.lead:
        say(f"  {passage.lead}")
    if passage.table is not None:
        print_some(passage.table, every_row=every_row, most=most)
    shown = passage.items if every_row else passage.items[:most]
    for item in shown:
        say(f"  - {item}")
    mention_hidden(len(passage.items) - len(shown))


def outline(answer: verdict.Answer) -> Project:
    """Return as much of the project as its answer shows: the ids."""
    project = Project()
    for schedule in verdict.schedules(answer)[:1]:
        for placed in schedule.activities:
            project.activities.add(id=placed.id)
        for use in schedule.resources:
            project.resources.add(id=use.id)
        for part in schedule.subprojects:
            project.subprojects.add(id=part.id)
    for risk in getattr(answer, "risks", ()):
        project.risks.add(id=risk.id)
    return project


def print_schedule(project: Project, schedule: Schedule, *, every_row: bool) -> None:
    """Print the activities by start, then resources, a portfolio's projects and costs."""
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
    if schedule.subprojects:
        heading("Projects")
        print_some(tables.subprojects(project, schedule).brief(), every_row=every_row)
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
