"""A curve in the terminal: its drawing, its points, and what one step changes."""

import shutil
import sys
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from paretime.cli.options.view import Step
from paretime.cli.output.terminal import heading, print_some, print_table, say
from paretime.model.search.pareto import spread
from paretime.reports import points as curve_points
from paretime.reports import tables
from paretime.reports.changes import ReferencePlan, step_summary
from paretime.reports.points import balanced, cost_floor
from paretime.reports.wording import number, span, time_units
from paretime.v1 import CurvePoint, Project

_MOST_POINTS = 30
_MOST_CHANGES = 15
_WIDEST_PLOT = 100
_HEIGHT = 14


def print_curve(
    project: Project,
    points: Sequence[CurvePoint],
    step: Step | None,
    confidence: float | None,
    *,
    every_row: bool,
) -> None:
    """Print a curve that has points."""
    if len(points) > 1:
        _draw(project, points)
    _list(project, points, confidence, every_row)
    if len(points) > 1:
        _print_step(project, points, step, every_row)


def _draw(project: Project, points: Sequence[CurvePoint]) -> None:
    currency, unit = (
        f" in {text}" if text else "" for text in (project.currency, time_units(project))
    )
    heading(f"Cost{currency} against makespan{unit}")
    width = min(shutil.get_terminal_size().columns, _WIDEST_PLOT)
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    for line in plot(points, width, UNICODE if unicode else ASCII):
        say(line)


def _list(
    project: Project, points: Sequence[CurvePoint], confidence: float | None, every_row: bool
) -> None:
    landmarks = curve_points.landmarks(points)
    wanted = len(points) if every_row else _MOST_POINTS
    shown = sorted({*spread(len(points), wanted), *landmarks})
    table = tables.curve(project, points, shown, confidence).brief()
    if all(point.proven for point in points):
        table = table.without("Cost bound", "Proven")
    heading("Points")
    print_table(*table, highlighted=[shown.index(index) for index in landmarks])
    if len(shown) < len(points):
        say(
            f"  {len(shown)} of {len(points):,} points, priced row to row; --all prints all.", "dim"
        )


class StepEnds(NamedTuple):
    """The indexes of two points that carry their schedules."""

    longer: int
    shorter: int
    are_exact: bool
    """False if a point that was asked for has no schedule, and the nearest stands in."""


def step_ends(points: Sequence[CurvePoint], step: Step | None) -> StepEnds | None:
    """Return the ends of a step, by default from the cheapest to the balanced point."""
    carriers = curve_points.with_schedule(points)
    shorter = curve_points.chosen(points, step.shorter if step else None)
    if shorter is None or len(carriers) < 2:
        return None
    longer = carriers[-1]
    if step and step.longer is not None:
        longer = curve_points.chosen(points, step.longer) or 0
    elif step:
        longer = next((index for index in carriers if index > shorter), shorter)
    return StepEnds(longer, shorter, not step or (longer, shorter) == _exact_ends(points, step))


def _print_step(
    project: Project, points: Sequence[CurvePoint], step: Step | None, every_row: bool
) -> None:
    if (ends := step_ends(points, step)) is None:
        if step:
            heading("A step needs two points with their schedules. Add --schedules all.")
        return
    before, after = points[ends.longer], points[ends.shorter]
    if ends.longer == ends.shorter:
        if step:
            heading(f"No step to list: both ends are the point at {span(project, after.makespan)}.")
        return
    heading(f"From {span(project, before.makespan)} to {span(project, after.makespan)}")
    say(f"  {step_summary(project, before, after)}")
    changed, shifted = ReferencePlan(project, before.schedule).changes(after.schedule)
    if changed:
        table = tables.changed(project, changed)
        print_some(table, every_row=every_row or step is not None, most=_MOST_CHANGES)
    if shifted:
        say(f"  {shifted}")
    if step is None:
        say("  --step T lists the step down to any other makespan.", "dim")
    elif not ends.are_exact:
        say("  These are the nearest points with a schedule; --schedules all keeps all.", "dim")


def _exact_ends(points: Sequence[CurvePoint], step: Step) -> tuple[int, int]:
    shorter = curve_points.finishing_by(points, step.shorter)
    if step.longer is None:
        return shorter + 1, shorter
    return curve_points.finishing_by(points, step.longer), shorter


class Glyphs(NamedTuple):
    """The characters of a drawing."""

    point: str
    level: str
    bound: str
    upright: str
    tick: str
    corner: str
    axis: str


UNICODE = Glyphs(*"●─·│┤└─")
ASCII = Glyphs(*"o-.|++-")


def plot(points: Sequence[CurvePoint], width: int, glyphs: Glyphs) -> list[str]:
    """Return the lines of a drawing `width` wide, of two or more points."""
    first, last = points[0], points[-1]
    floor = cost_floor(points)
    labels = {0: number(first.cost)}

    def row(cost: float) -> int:
        return round((first.cost - cost) / (first.cost - floor) * (_HEIGHT - 1))

    middle = points[balanced(points)]
    labels |= {row(middle.cost): number(middle.cost)} | labels | {row(last.cost): number(last.cost)}
    margin = max(map(len, labels.values())) + 2
    columns = max(width - margin - 3, 20)

    def column(makespan: float) -> int:
        return round((makespan - first.makespan) / (last.makespan - first.makespan) * (columns - 1))

    grid = [[" "] * columns for _ in range(_HEIGHT)]
    places = [column(point.makespan) for point in points]
    has_bound = False
    for x in range(columns):
        point = points[bisect_right(places, x) - 1]
        grid[row(point.cost)][x] = glyphs.level
        if row(point.cost) < row(point.cost_bound) < _HEIGHT:
            grid[row(point.cost_bound)][x], has_bound = glyphs.bound, True
    for point, x in zip(points, places, strict=True):
        grid[row(point.cost)][x] = glyphs.point
    for point, letter in ((middle, "B"), (last, "C")):
        grid[row(point.cost)][column(point.makespan)] = letter

    lines = [
        f"{labels.get(y, ''):>{margin}} {glyphs.tick if y in labels else glyphs.upright}"
        + "".join(cells).rstrip()
        for y, cells in enumerate(grid)
    ]
    ticks = [(column(point.makespan), number(point.makespan)) for point in (first, last, middle)]
    legend = "B balanced   C cheapest" + (f"   {glyphs.bound} cost bound" if has_bound else "")
    indent = " " * (margin + 1)
    axis = indent + glyphs.corner + glyphs.axis * columns
    return [*lines, axis, f"{indent} {_tick_line(ticks, columns)}", f"{indent} {legend}"]


def _tick_line(ticks: Sequence[tuple[int, str]], columns: int) -> str:
    """Centre each label under its column, leaving out one that would touch an earlier one."""
    line = " " * columns
    for x, text in ticks:
        left = max(min(x - len(text) // 2, columns - len(text)), 0)
        if line[max(left - 1, 0) : left + len(text) + 1].isspace():
            line = line[:left] + text + line[left + len(text) :]
    return line.rstrip()
