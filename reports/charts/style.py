"""What the figures share: colours, layout, the time axis, and text that stays text.

Figures are built as plain dicts, because Plotly's validating classes are far too slow for a page
with fifty schedules of thousands of bars.
"""

import html
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from paretime.model.calendar import WorkingTime
from paretime.reports.wording import moment, number, time_units
from paretime.v1 import Project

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


class Timeline:
    """Places a project's times on an axis: as dates where it has a calendar."""

    def __init__(self, project: Project, horizon: float) -> None:
        self.horizon = horizon or 1.0
        self._unit = time_units(project)
        self._dates = WorkingTime(project) if project.HasField("calendar") else None

    def start(self, time: float) -> float | str:
        """Return where something that starts at `time` is drawn."""
        return self._dates.start_date(time) if self._dates else time

    def finish(self, time: float) -> float | str:
        """Return where something that finishes at `time` is drawn."""
        return self._dates.finish_date(time) if self._dates else time

    def axis(self, **settings: Any) -> Spec:
        """Return an axis from time 0 to the horizon."""
        if self._dates is None:
            ends = [-0.01 * self.horizon, 1.02 * self.horizon]
            return axis(type="linear", range=ends, title=titled("Time", self._unit), **settings)
        first, last = self._dates.moment(0), self._dates.moment(self.horizon, finish=True)
        margin = min((last - first) / 60, first - datetime.min, datetime.max - last)
        dates = [(first - margin).isoformat(), (last + margin).isoformat()]
        return axis(type="date", range=dates, **settings)


def length(start: float | str, finish: float | str) -> float:
    """Return the length of a bar between two places of a `Timeline`."""
    if isinstance(start, str) and isinstance(finish, str):
        elapsed = datetime.fromisoformat(finish) - datetime.fromisoformat(start)
        return elapsed // timedelta(milliseconds=1)
    return float(finish) - float(start)


def place_text(place: float | str) -> str:
    """Return a place of a `Timeline` as people read it."""
    return moment(place) if isinstance(place, str) else number(place)
