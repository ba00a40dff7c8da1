"""A schedule's Gantt chart for notebooks. The page draws its own."""

from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise

from paretime.model.calendar import ELAPSED
from paretime.reports import wording
from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, plain
from paretime.reports.tables import by_start
from paretime.reports.timeline import Place, Timeline, place_text, unit_calendar
from paretime.v1 import Activity, Project, Schedule, ScheduledActivity

_ROW_HEIGHT = 22
_FRAME_HEIGHT = 90
_TALLEST = 900
_LONGEST_LABEL = 34
_LETTER_WIDTH = 7
_COLOURS = {
    "Critical chain": style.RED,
    "Critical": style.AMBER,
    "Can slip": style.BLUE,
    "Finished": style.GREY,
}


def gantt_chart(timeline: Timeline, schedule: Schedule) -> Spec:
    """Return the figure. An activity's row is its position in the project, as text."""
    project, order = timeline.project, by_start(schedule)
    chain = [step.activity for step in schedule.critical_chain]
    on_chain = set(chain)
    bars: dict[str, Spec] = {kind: defaultdict(list) for kind in (*_COLOURS, "Float")}
    milestones: Spec = defaultdict(list)
    dues: Spec = defaultdict(list)
    ends = {}
    for position in order:
        activity, placed = project.activities[position], schedule.activities[position]
        row, kind = str(position), _kind(activity, placed, placed.id in on_chain)
        start, finish = timeline.span(placed)
        ends[placed.id] = row, start, finish
        hover = _hover(project, activity, placed, f"{place_text(start)} to {place_text(finish)}")
        if start == finish:
            _add(milestones, x=start, y=row, hovertext=hover, color=_COLOURS[kind])
        else:
            _add(bars[kind], base=start, x=_length(start, finish), y=row, hovertext=hover)
        if (due := timeline.given(activity, "due")) is not None:
            late = f", late by {wording.span(project, placed.lateness)}" * bool(placed.lateness)
            colour = style.RED if late else style.GREEN
            _add(dues, x=due, y=row, hovertext=plain(f"Due {place_text(due)}{late}"), color=colour)
        if placed.total_float and kind != "Finished":
            mode = wording.mode_of(activity, placed)
            calendars = timeline.calendar_ids(activity, mode)
            latest = timeline.late_finish(placed, calendars, unit_calendar(activity, mode))
            _add(bars["Float"], base=finish, x=_length(finish, latest), y=row)

    traces = [_bars(kind, columns) for kind, columns in bars.items() if columns]
    if chain:
        traces.append(_connectors([ends[name] for name in chain if name in ends]))
    if milestones:
        traces.append(_symbols("diamond", milestones) | {"showlegend": False})
    if dues:
        traces.append(_symbols("triangle-down", dues) | {"name": "Due"})
    names = {str(position): wording.label(project.activities[position]) for position in order}
    labels = {row: plain(name, _LONGEST_LABEL) for row, name in names.items()}
    longest = max(map(len, names.values()), default=0)
    rows = style.axis(
        type="category",
        categoryorder="array",
        categoryarray=list(labels),
        labelalias=labels,
        range=[len(order) - 0.5, -0.5],
        showgrid=False,
        ticklabelstandoff=6,
    )
    return {
        "data": traces,
        "layout": style.layout(
            min(_FRAME_HEIGHT + _ROW_HEIGHT * max(len(order), 2), _TALLEST),
            margin=style.MARGIN | {"l": 24 + _LETTER_WIDTH * min(longest, _LONGEST_LABEL)},
            barmode="overlay",
            showlegend=True,
            xaxis=style.time_axis(timeline),
            yaxis=rows,
            shapes=_time_marks(timeline, schedule),
        ),
    }


def _kind(activity: Activity, placed: ScheduledActivity, on_chain: bool) -> str:
    if wording.progress(activity) == "finished":
        return "Finished"
    return "Critical chain" if on_chain else "Critical" if placed.critical else "Can slip"


def _length(start: Place, finish: Place) -> float:
    if isinstance(start, str):
        elapsed = datetime.fromisoformat(finish) - datetime.fromisoformat(start)
        return elapsed // timedelta(milliseconds=1)
    return float(finish - start)


def _add(columns: Spec, **values: object) -> None:
    for name, value in values.items():
        columns[name].append(value)


def _hover(project: Project, activity: Activity, placed: ScheduledActivity, when: str) -> str:
    elapsed = ", elapsed" * (unit_calendar(activity, wording.mode_of(activity, placed)) == ELAPSED)
    lines = [f"{when} ({wording.span(project, wording.duration(placed))}{elapsed})"]
    if way := wording.way(activity, placed):
        lines.append(way[0].upper() + way[1:])
    if placed.total_float and wording.progress(activity) != "finished":
        lines.append(f"Float {wording.span(project, wording.total_float(placed))}{elapsed}")
    if used := wording.demands(placed):
        lines.append(f"Uses {used}")
    return "<br>".join([f"<b>{plain(wording.label(activity))}</b>", *map(plain, lines)])


def _bars(kind: str, columns: Spec) -> Spec:
    is_float = kind == "Float"
    return {
        "type": "bar",
        "orientation": "h",
        "name": kind,
        "width": 0.16 if is_float else 0.64,
        "marker": {"color": _COLOURS.get(kind, style.PALE_BLUE), "line": {"width": 0}},
        "hoverinfo": "skip" if is_float else "text",
        **columns,
    }


def _symbols(symbol: str, columns: Spec) -> Spec:
    marker = {"symbol": symbol, "size": 11, "color": columns.pop("color")}
    return {"type": "scatter", "mode": "markers", "marker": marker, "hoverinfo": "text", **columns}


def _connectors(chain: list[tuple[str, Place, Place]]) -> Spec:
    """Join each step of the chain to the next. The arrays hold two ends and a gap for each line."""
    x: list[Place | None] = []
    y: list[str | None] = []
    for (row, _, finish), (next_row, next_start, _) in pairwise(chain):
        x += [min(finish, next_start), next_start, None]
        y += [row, next_row, None]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": {"color": style.RED, "width": 1, "shape": "hv"},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _time_marks(timeline: Timeline, schedule: Schedule) -> list[Spec]:
    marks = [
        ("Finish", timeline.end(schedule), style.INK),
        ("Due", timeline.given(timeline.project, "due"), style.RED),
        ("Status time", timeline.given(timeline.project, "status_time"), style.GREEN),
    ]
    return [
        style.upright(name, x, colour)
        for name, x, colour in marks
        if x is not None and (name != "Due" or x <= timeline.last)
    ]
