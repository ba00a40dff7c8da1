"""A curve in the terminal: its drawing, its points, and what one step changes."""

import shutil
import sys
from collections.abc import Sequence

from paretime.cli import curve_plot
from paretime.cli.schedule_text import print_some
from paretime.cli.terminal import heading, print_table, say
from paretime.cli.view import Step
from paretime.model.curve_choice import spread
from paretime.reports import points as curve_points
from paretime.reports import tables
from paretime.reports.changes import Baseline, step_summary
from paretime.reports.wording import span, time_units
from paretime.v1 import CurvePoint, Project

_MOST_POINTS = 30
_MOST_CHANGES = 15
_WIDEST_PLOT = 100


def print_curve(
    project: Project, points: Sequence[CurvePoint], step: Step | None, *, every_row: bool
) -> None:
    """Print a curve that has points."""
    if len(points) > 1:
        _draw(project, points)
    _list(project, points, every_row)
    if len(points) > 1:
        _print_step(project, points, step, every_row)


def _draw(project: Project, points: Sequence[CurvePoint]) -> None:
    currency, unit = (
        f" in {text}" if text else "" for text in (project.currency, time_units(project))
    )
    heading(f"Cost{currency} against makespan{unit}")
    width = min(shutil.get_terminal_size().columns, _WIDEST_PLOT)
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    for line in curve_plot.plot(points, width, curve_plot.UNICODE if unicode else curve_plot.ASCII):
        say(line)


def _list(project: Project, points: Sequence[CurvePoint], every_row: bool) -> None:
    landmarks = curve_points.landmarks(points)
    wanted = len(points) if every_row else _MOST_POINTS
    shown = sorted({*spread(len(points), wanted), *landmarks})
    table = tables.curve(project, points, shown).brief()
    if all(point.proven for point in points):
        table = table.without("Cost bound", "Proven")
    heading("Points")
    print_table(*table, highlighted=[shown.index(index) for index in landmarks])
    if len(shown) < len(points):
        say(
            f"  {len(shown)} of {len(points):,} points, priced row to row; --all prints all.", "dim"
        )


def _print_step(
    project: Project, points: Sequence[CurvePoint], step: Step | None, every_row: bool
) -> None:
    carriers = curve_points.with_schedule(points)
    shorter = curve_points.chosen(points, step.shorter if step else None)
    if shorter is None or len(carriers) < 2:
        if step:
            heading("A step needs two points with their schedules. Add --schedules all.")
        return
    longer = carriers[-1]
    if step and step.longer is not None:
        longer = curve_points.chosen(points, step.longer) or 0
    elif step:
        longer = next((index for index in carriers if index > shorter), shorter)
    before, after = points[longer], points[shorter]
    if longer == shorter:
        if step:
            heading(f"No step to list: both ends are the point at {span(project, after.makespan)}.")
        return
    heading(f"From {span(project, before.makespan)} to {span(project, after.makespan)}")
    say(f"  {step_summary(project, before, after)}")
    changed, shifted = Baseline(project, before.schedule).changes(after.schedule)
    if changed:
        table = tables.changed(project, changed)
        print_some(table, every_row=every_row or step is not None, most=_MOST_CHANGES)
    if shifted:
        say(f"  {shifted}")
    if step is None:
        say("  --step T lists the step down to any other makespan.", "dim")
    elif (longer, shorter) != _exact_ends(points, step):
        say("  These are the nearest points with a schedule; --schedules all keeps all.", "dim")


def _exact_ends(points: Sequence[CurvePoint], step: Step) -> tuple[int, int]:
    shorter = curve_points.finishing_by(points, step.shorter)
    if step.longer is None:
        return shorter + 1, shorter
    return curve_points.finishing_by(points, step.longer), shorter
