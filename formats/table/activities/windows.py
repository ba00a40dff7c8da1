"""An activity's own dates: limits, constraints, and a start and finish in place of a duration."""

import re

from paretime.formats.points import Point
from paretime.formats.table.calendars import Calendars
from paretime.formats.table.cells.numbers import is_nothing
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.meanings import LINK_MEANINGS, TIME_MEANINGS
from paretime.formats.table.detection.words import fold
from paretime.formats.table.sheets import Row
from paretime.model.calendar import parse_moment
from paretime.v1 import Activity

_FIELDS = {
    "not_before": "earliest_start",
    "finish_by": "latest_finish",
    "pinned_start": "pinned_start",
}
# As Microsoft Project and Primavera name their constraints.
_CONSTRAINTS = {
    re.compile("start no earlier than|start on or after|snet"): "earliest_start",
    re.compile("finish no later than|finish on or before|fnlt"): "latest_finish",
    re.compile("must start on|start on|mandatory start|mso"): "pinned_start",
    re.compile("as soon as possible|asap"): "",
}


class Windows:
    """Reads the date columns of a table of activities."""

    def __init__(self, cells: Cells, calendars: Calendars, linked: bool) -> None:
        """`linked` says whether links stand in a table of their own."""
        self._cells, self._calendars, table = cells, calendars, cells.table
        self._columns = {field: table.one(meaning) for meaning, field in _FIELDS.items()}
        self._start, self._finish = table.one("start"), table.one("finish")
        self._spans = not table.one(*TIME_MEANINGS)
        self._constraints = list(
            zip(table.all("constraint"), table.all("constraint_date"), strict=False)
        )
        for column in table.all("constraint", "constraint_date"):
            paired = any(column in pair for pair in self._constraints)
            column.meaning = column.meaning if paired else ""
        remarks = cells.reading.remarks
        if self._start and not (linked or table.one(*LINK_MEANINGS, "from_node", "arrow")):
            self._columns["earliest_start"] = self._columns["earliest_start"] or self._start
            remarks.add("No column holds links, so each start is an earliest start.")
        elif dated := [c.header for c in table.all("start", "finish") if table.values(c)]:
            sentence = "Dates are worked out from the links, and not taken from the columns {}."
            remarks.add(sentence, *dated)

    def fill(self, activity: Activity, row: Row) -> None:
        """Write the row's dates into the activity."""
        cells = self._cells
        points = {field: cells.point(row, c) for field, c in self._columns.items() if c}
        for kind, date in self._constraints:
            text = row.text(kind.index)
            field = next(
                (f for name, f in _CONSTRAINTS.items() if name.fullmatch(fold(text))), None
            )
            if field:
                points[field] = cells.point(row, date)
            elif field is None and not is_nothing(text):
                cells.reading.remarks.add(
                    "These constraints are not used: {}.", f"{activity.id}: {text}"
                )
        for field, point in points.items():
            cells.reading.put(activity, field, point, finish=field == "latest_finish")
        if self._spans:
            self._set_span(activity, row)

    def _set_span(self, activity: Activity, row: Row) -> None:
        cells = self._cells
        start, finish = cells.point(row, self._start), cells.point(row, self._finish)
        if start is None and isinstance(finish, str):
            start = finish[:10]
            cells.reading.remarks.add(
                "These have no start, and take their last day: {}.", activity.id
            )
        length = -1 if start is None or finish is None else self._length(activity, start, finish)
        if length < 0:
            cells.fault(row, "with no duration column, a start and a later finish are needed.")
        elif not length and isinstance(start, str) and "T" not in start:
            cells.reading.remarks.add("These fall on days off, and take no time: {}.", activity.id)
        for mode in activity.modes:
            mode.duration = round(max(length, 0), 6)

    def _length(self, activity: Activity, start: Point, finish: Point) -> float:
        reading = self._cells.reading
        if not (activity.calendar and isinstance(start, str) and isinstance(finish, str)):
            return reading.time_of(finish, finish=True) - reading.time_of(start)
        begin, end = parse_moment(start), parse_moment(finish, end_of_day=True)
        assert begin and end
        return self._calendars.worked(activity.calendar, begin, end)
