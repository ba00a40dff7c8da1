"""One schedule in the terminal."""

from paretime.cli.terminal import heading, print_table, say
from paretime.reports import tables
from paretime.reports.wording import cost_parts
from paretime.v1 import Project, Schedule

_MOST_ROWS = 150


def print_schedule(project: Project, schedule: Schedule, *, every_row: bool) -> None:
    """Print the activities by start, then resources and costs."""
    if schedule.activities:
        heading("Schedule")
        table = tables.activities(project, schedule).brief()
        print_some(table if every_row else _narrow(project, table), every_row=every_row)
    if schedule.resources:
        heading("Resources")
        print_some(tables.resources(project, schedule).brief(), every_row=every_row)
    if parts := [part for part in cost_parts(schedule.cost) if part[1]]:
        heading("Cost")
        print_table(
            ["Part", project.currency or "Amount"], [*parts, ("Total", schedule.cost.total)]
        )


def print_some(table: tables.Table, *, every_row: bool, most: int = _MOST_ROWS) -> None:
    """Print a table, or its beginning if it would flood the screen."""
    shown = table.rows if every_row else table.rows[:most]
    print_table(table.header, shown)
    mention_hidden(len(table.rows) - len(shown))


def mention_hidden(count: int) -> None:
    """Say how many rows were left out, if any."""
    if count:
        say(f"  ... and {count:,} more, which --all prints.", "dim")


def _narrow(project: Project, table: tables.Table) -> tables.Table:
    """Drop the columns that a reader needs least, so that rows do not wrap."""
    if "Start date" in table.header:
        table = table.without("Start", "Finish", "Critical")
    if all(len(activity.modes) == 1 for activity in project.activities):
        table = table.without("Mode")
    return table.without("Demands")
