"""The weekly update: actual dates, percent complete and remaining durations."""

import re

from paretime.formats.points import Point
from paretime.formats.table.activities.entries import Entry
from paretime.formats.table.calendars import Calendars
from paretime.formats.table.cells.numbers import is_nothing, quantity, rough_value
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import Column
from paretime.formats.table.detection.words import fold, yes_or_no
from paretime.formats.table.sheets import Row
from paretime.v1 import LINK_TYPE_START_TO_START, Activity, Project
from paretime.v1._errors import quoted

PROGRESS_MEANINGS = ("actual_start", "actual_finish", "percent_complete", "remaining_duration")

_DONE = re.compile(
    r"done|completed?|finished|closed|resolved|erledigt|abgeschlossen|fertig|termin[ae]\w*|conclu\w+"
)


class ProgressReader:
    """Gives activities their progress, and the project its status time."""

    def __init__(
        self, cells: Cells, project: Project, calendars: Calendars, status: Point | None
    ) -> None:
        self._cells, self._project, self._calendars = cells, project, calendars
        self._reading, table = cells.reading, cells.table
        self._start, self._finish, self._percent, self._remaining = map(
            table.one, PROGRESS_MEANINGS
        )
        self._state = table.one("status")
        self._status, self._closes = status, False
        """The status point, and whether a bare date means the end of its day."""
        self._finished: dict[str, float] = {}
        self._before: dict[str, list[str]] = {}
        shares = table.values(self._percent) if self._percent else set()
        bare = [rough_value(text) or 0 for text in shares if "%" not in text]
        self._whole = 1 if max(bare, default=100) <= 1 else 100

    def read(self, activities: list[tuple[Entry, Activity]]) -> None:
        """Read every row. Without a status date or an actual start there is no progress to read."""
        table, reading = self._cells.table, self._reading
        if self._status is None and not (self._start and table.values(self._start)):
            for column in table.all(*PROGRESS_MEANINGS):
                if column is not self._remaining and table.values(column) - {"0", "0%"}:
                    sentence = "Progress needs a row Status date above the table, so these are not"
                    reading.remarks.add(sentence + " used: {}.", column.header)
                column.meaning = "ignore"
            return
        rows = [(entry, activity, self._rows(entry)) for entry, activity in activities]
        self._settle_status([row for _, _, own in rows for row in own[:1]])
        for link in self._project.links:
            if link.type < LINK_TYPE_START_TO_START:
                self._before.setdefault(link.successor, []).append(link.predecessor)
        for entry, activity, own in rows:
            if own:
                self._read(entry, activity, own)

    def _rows(self, entry: Entry) -> list[Row]:
        """Return the rows that say that the activity has started."""
        dates = list(filter(None, (self._start, self._finish)))
        return [
            row
            for row in entry.further + entry.rows
            if any(not is_nothing(row.text(c.index)) for c in dates) or self._share(row)
        ]

    def _share(self, row: Row) -> float | None:
        """Return how much is done, from 0 to 1."""
        text = row.text(self._percent.index) if self._percent else ""
        if self._state and _DONE.fullmatch(fold(row.text(self._state.index))):
            return 1
        if is_nothing(text) or self._percent is None:
            return None
        if not quantity(text) and (yes_or_no(text) or _DONE.fullmatch(fold(text))):
            return 1
        if not quantity(text) and yes_or_no(text) is False:
            return None
        share = self._cells.amount(row, self._percent)
        share = share and (share if "%" in text else share / self._whole)
        if share and share > 1:
            self._cells.fault(row, f"{self._percent.title} is {quoted(text)}, more than 100%.")
            return None
        return share

    def _settle_status(self, rows: list[Row]) -> None:
        reading = self._reading
        actuals = [
            (reading.time_of(point, finish=ends), point, ends, row, column)
            for row in rows
            for column, ends in ((self._start, False), (self._finish, True))
            if column and (point := self._cells.point(row, column)) is not None
        ]
        if self._status is None:
            _, self._status, self._closes, *_ = max(
                actuals, key=lambda a: a[0], default=(0, 0, False)
            )
            sentence = "There is no Status date, so the last actual one serves: {}."
            reading.remarks.add(sentence, str(self._status))
        status = self._status
        day = status if isinstance(status, str) and len(status) == 10 else None
        for time, point, _, row, column in actuals:
            if time > self._now and isinstance(point, str) and point[:10] == day:
                self._closes = True
            elif time > self._now:
                message = (
                    f"{column.title} is {quoted(row.text(column.index))}, after the status date."
                )
                self._cells.fault(row, f"{message} Correct one of the two.")
        if day and self._closes:
            status = f"{day}T23:59"
        if status:
            reading.put(self._project, "status_time", status)

    @property
    def _now(self) -> float:
        return self._reading.time_of(self._status or 0, finish=self._closes)

    def _read(self, entry: Entry, activity: Activity, rows: list[Row]) -> None:
        cells, reading, row = self._cells, self._reading, rows[0]
        progress, modes = activity.progress, activity.modes
        if len(modes) > 1 and not (progress.mode or activity.HasField("pinned_mode")):
            is_clear = len(rows) == 1 and len(modes) == len(entry.rows) and row in entry.rows
            progress.mode = entry.rows.index(row) + 1 if is_clear else 1
            if not is_clear:
                sentence = "These have started, and count as running in their first option: {}."
                reading.remarks.add(sentence, entry.id)
        mode = modes[min(progress.mode or activity.pinned_mode or 1, len(modes)) - 1]
        planned = mode.duration or mode.fuzzy_duration.likely
        share = self._share(row)
        with reading.counting(self._calendars.hours(mode.calendar or activity.calendar)):
            remaining = cells.time(row, self._remaining)
        start, finish = cells.point(row, self._start), cells.point(row, self._finish)
        done = finish is not None or (not reading.literal and remaining == 0) or share == 1
        if done and remaining:
            cells.fault(row, f"{quoted(entry.id)} is finished, yet has time remaining.")
        if not done and remaining is None and share:
            remaining = round(planned * (1 - share), 2)
        if start is None or (done and finish is None):
            worked = planned if done else max(planned - (remaining or 0), 0)
            start, finish = self._estimate(activity, row, start, finish, worked, done)
        reading.put(progress, "actual_start", start)
        if finish is not None:
            reading.put(progress, "actual_finish", finish, finish=True)
            self._finished[activity.id] = reading.time_of(finish, finish=True)
        elif remaining is not None:
            progress.remaining_duration = remaining

    def _estimate(
        self,
        activity: Activity,
        row: Row,
        start: Point | None,
        finish: Point | None,
        worked: float,
        done: bool,
    ) -> tuple[Point, Point | None]:
        """Return the actual dates that a row leaves out: the plan's, up to the status date."""
        reading, table, now = self._reading, self._cells.table, self._now
        sentence = "These have progress but lack an actual date, so the plan's serves: {}."
        reading.remarks.add(sentence, activity.id)
        end = now if finish is None else reading.time_of(finish, finish=True)
        if start is None:
            start = self._planned(row, table.one("start"), end, finish=False)
        if start is None:
            ready = max(
                (self._finished.get(p, 0) for p in self._before.get(activity.id, [])), default=0
            )
            start = min(ready if done and finish is None else max(ready, end - worked), end)
        if done and finish is None:
            begin = reading.time_of(start)
            finish = self._planned(row, table.one("finish"), now, finish=True)
            if finish is None or reading.time_of(finish, finish=True) < begin:
                finish = min(begin + worked, now)
        return start, finish

    def _planned(
        self, row: Row, column: Column | None, latest: float, finish: bool
    ) -> Point | None:
        point = self._cells.point(row, column)
        is_past = point is not None and self._reading.time_of(point, finish=finish) <= latest
        return point if is_past else None
