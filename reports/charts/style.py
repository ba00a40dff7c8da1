"""What the figures share: colours, layout, the time axis, and text that stays text.

Figures are built as plain dicts, because Plotly's validating classes are far too slow for a page
with fifty schedules.
"""

import html
import math
from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any

from paretime.reports.timeline import Timeline
from paretime.reports.wording import day, number, time_units

Spec = dict[str, Any]
"""A Plotly figure, trace or layout."""

INK = "#1d2b36"
MUTED = "#66788a"
GRID = "#e9edf1"
BLUE = "#2f6fb3"
PALE_BLUE = "#c5d9ee"
RED = "#c8402a"
AMBER = "#eba14a"
GREEN = "#1f8a62"
GREY = "#b9c3cd"
MARGIN = {"l": 10, "r": 20, "t": 34, "b": 10}


@lru_cache(maxsize=2**16)
def plain(text: str, most: int = 120) -> str:
    """Return a user's text so that Plotly reads neither tags nor TeX in it."""
    text = " ".join(text.split())
    text = text if len(text) <= most else text[: most - 1] + "…"
    return html.escape(text, quote=False).replace("$", "&#36;")


def titled(title: str, unit: str) -> Spec:
    """Return an axis title such as `Cost (EUR)`."""
    return {"text": f"{title} ({plain(unit)})" if unit else title, "standoff": 8}


def axis(**settings: Any) -> Spec:
    """Return an axis in the common style."""
    return {
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
        **settings,
    }


def layout(height: int, **settings: Any) -> Spec:
    """Return a layout in the common style."""
    return {
        "height": height,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": MARGIN,
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "white",
            "bordercolor": GREY,
            "font": {"color": INK},
            "align": "left",
        },
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        **settings,
    }


def time_axis(timeline: Timeline, **settings: Any) -> Spec:
    """Return an axis over the whole timeline: of dates where the project has a calendar."""
    if not timeline.is_dated:
        ends = [-0.01 * timeline.last, 1.02 * timeline.last]
        title = titled("Time", time_units(timeline.project))
        return axis(type="linear", range=ends, title=title, **settings)
    first, last = map(datetime.fromisoformat, (timeline.first, timeline.last))
    margin = min((last - first) / 60, first - datetime.min, datetime.max - last)
    dates = [(first - margin).isoformat(), (last + margin).isoformat()]
    return axis(type="date", range=dates, **settings)


def makespan_axis(
    timeline: Timeline, least: float, most: float, stated: Mapping[float, str]
) -> Spec:
    """Return an axis of makespans. With a calendar, each tick that Plotly may choose gets its date.

    A `stated` date wins: on several calendars it may be a day off of the project's.
    """
    title = titled("Makespan", time_units(timeline.project))
    if not timeline.is_dated:
        return axis(title=title)
    reach = most - least or 10
    step = 10.0 ** math.floor(math.log10(reach / 20))
    low, high = (round(time / step) for time in (max(least - reach / 4, 0), most + reach / 4))
    times = (round(tick * step, 9) for tick in range(low, high))
    ends = {time: timeline.finish(time) for time in times} | dict(stated)
    dates = {number(time): f"{number(time)}<br>{day(end)}" for time, end in ends.items()}
    title["text"] += " and finish date"
    return axis(title=title, labelalias=dates, tickangle=0)


def upright(name: str, x: object, colour: str, dash: str = "dot") -> Spec:
    """Return a line across a figure, which the legend names."""
    return {
        "type": "line",
        "name": name,
        "showlegend": True,
        "yref": "paper",
        "x0": x,
        "x1": x,
        "y0": 0,
        "y1": 1,
        "line": {"color": colour, "width": 1.5, "dash": dash},
    }
