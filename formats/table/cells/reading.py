"""What the tables of one file share: faults, remarks, and how time and money are counted."""

import contextlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from paretime.formats.points import Point, put
from paretime.formats.result import ReadOptions, Remarks
from paretime.formats.table.cells.dates import date_order
from paretime.formats.table.sheets import Sheet
from paretime.model.calendar import WorkingTime
from paretime.v1 import Fault

HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 8, "week": 40, "month": 160}
ELAPSED_HOURS = HOURS | {"day": 24, "week": 168, "month": 720}


class Reading:
    """The state of reading one file."""

    def __init__(self, options: ReadOptions, sheets: Sequence[Sheet], literal: bool) -> None:
        self.options, self._sheets = options, sheets
        self.literal = literal
        """Whether Paretime wrote the tables, so that nothing in them needs guessing."""
        self.faults: list[Fault] = []
        self.remarks = Remarks()
        self.unit = ""
        """The project's unit of time; empty if the file names none."""
        self.hours = HOURS
        """The length of each unit on the calendar that counts now."""
        self.currency = ""
        self.scale = 1.0
        """What a note says that all sums of money are in."""
        self.working_time: WorkingTime | None = None
        self._dates: list[tuple[Any, str, bool]] = []

    @cached_property
    def date_order(self) -> str | None:
        """The order of day and month, as the user or any of the file's dates gives it."""
        cells = (cell for sheet in self._sheets for row in sheet.rows for cell in row.cells)
        return self.options.date_order or date_order(cells)

    def per(self, unit: str) -> float:
        """Return how many of the project's units one `unit` is."""
        return self.hours[unit] / self.hours.get(self.unit, self.hours["day"]) if unit else 1

    @contextlib.contextmanager
    def counting(self, hours: dict[str, float]) -> Iterator[None]:
        """Count lengths of time on another calendar."""
        before, self.hours = self.hours, hours
        yield
        self.hours = before

    def time_of(self, point: Point, *, finish: bool = False) -> float:
        """Return a point as working time of the project's calendar."""
        if not isinstance(point, str):
            return point
        assert self.working_time
        return round(max(self.working_time.time_of(point, finish=finish), 0), 3)

    def put(self, message: Any, field: str, point: Point | None, *, finish: bool = False) -> None:
        """Set a message's point in time, or the date that stands for it."""
        if point is not None:
            put(message, field, point)
        if isinstance(point, str):
            self._dates.append((message, field, finish))

    def dates_to_times(self) -> None:
        """Replace the dates that were put by times, which say the same on one calendar."""
        for message, field, finish in self._dates:
            if date := getattr(message, f"{field}_date"):
                message.ClearField(f"{field}_date")
                setattr(message, field, self.time_of(date, finish=finish))
