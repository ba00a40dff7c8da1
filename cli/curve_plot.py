"""The time-cost curve drawn in characters."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from paretime.reports.points import balanced, cost_floor
from paretime.reports.wording import number
from paretime.v1 import CurvePoint

_HEIGHT = 14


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
