"""Primavera's calendars, each a tree of brackets in one cell."""

import re
from dataclasses import dataclass, field
from datetime import date

from paretime.formats.planners.calendar import (
    OFFICE_WEEK,
    WHOLE_DAY,
    CalendarPool,
    PlanCalendar,
    clock,
    only_on,
    shifts_of,
)
from paretime.formats.planners.xer.tables import Row, Tables
from paretime.formats.result import Remarks
from paretime.model.calendar import DAY, OFFICE_HOURS, Shifts
from paretime.v1._errors import quoted

# A node is `(0||name(key|value|...)(children))`.
_TOKEN = re.compile(r"\(\s*\d+\|\|([^()]*)\(([^()]*)\)|[()]")
_CLOCK = re.compile(r"([01]?\d|2[0-4])[:.]([0-5]\d)(?::\d\d)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
DAY_ZERO = date(1899, 12, 30).toordinal()
_WEEKS = {5: "Monday to Friday", 6: "Monday to Saturday", 7: "every day"}
_MOST_SAMPLES = 200


@dataclass
class _Node:
    name: str
    values: dict[str, str]
    children: list["_Node"] = field(default_factory=list)

    def below(self, name: str) -> list["_Node"]:
        """Return the children of every node of this name."""
        if self.name == name:
            return self.children
        return [node for child in self.children for node in child.below(name)]


class XerCalendars:
    """Reads each calendar when it is first needed."""

    def __init__(self, file: Tables, project_calendar: str, remarks: Remarks) -> None:
        self.pool = CalendarPool()
        self._rows = {row["clndr_id"]: row for row in file["CALENDAR"]}
        self._read: dict[str, PlanCalendar] = {}
        self._file, self._remarks = file, remarks
        marked = [key for key, row in self._rows.items() if row["default_flag"] == "Y"]
        known = [key for key in (project_calendar, *marked, *self._rows) if key in self._rows]
        if not known:
            remarks.add("The file has no calendar, so work runs Monday to Friday, 08:00 to 17:00.")
        self.default = self._build(known[0]) if known else self.pool.get("", OFFICE_WEEK, {}, 0)
        # P6 shows a lag on the 24-hour calendar in days of the usual length.
        self.always = PlanCalendar("24 hours", [WHOLE_DAY] * 7, {}, self.default.day_seconds)

    def get(self, key: str) -> PlanCalendar | None:
        """Return the calendar with this id, if the file has it."""
        return self._read.get(key) or (self._build(key) if key in self._rows else None)

    def _build(self, key: str) -> PlanCalendar:
        row = self._rows[key]
        base = self._rows.get(row["base_clndr_id"])
        week, dated = list[Shifts](), dict[int, Shifts]()
        for source in (base, row) if base else (row,):
            tree = _tree(source["clndr_data"])
            own = {day.name: _shifts(day, source) for day in tree.below("DaysOfWeek")}
            if any(own.values()):  # Day 1 is Sunday.
                week = [own.get(str((weekday + 1) % 7 + 1), ()) for weekday in range(7)]
            for exception in tree.below("Exceptions"):
                serial = exception.values.get("d", "")
                if serial.isdecimal() and len(serial) < 7:
                    dated[DAY_ZERO + int(serial)] = _shifts(exception, source)
        name, day_seconds = row.name("clndr_name"), max(row.seconds("day_hr_cnt") or 0, 0)
        if not any(week):
            week, dated = self._guess(key, dated, day_seconds)
        self._read[key] = self.pool.get(name, week, dated, day_seconds)
        return self._read[key]

    def _guess(
        self, key: str, dated: dict[int, Shifts], day_seconds: int
    ) -> tuple[list[Shifts], dict[int, Shifts]]:
        """Return, for a calendar without hours, the usual week that best gives the stored dates."""
        samples = [
            (start, finish, seconds)
            for row in self._file["TASK"]
            if row["clndr_id"] == key
            and (seconds := row.seconds("remain_drtn_hr_cnt"))
            and (start := row.moment("early_start_date"))
            and (finish := row.moment("early_end_date"))
        ][:_MOST_SAMPLES]
        length = day_seconds if 0 < day_seconds <= DAY else 8 * 3600
        openings = dict.fromkeys([8 * 3600, *(s.hour * 3600 + s.minute * 60 for s, *_ in samples)])
        unbroken = [((at, at + length),) for at in list(openings)[:5] if at + length <= DAY]
        guesses = {}
        for shifts in (OFFICE_HOURS, *unbroken, WHOLE_DAY):
            hours = " and ".join(f"{clock(begin)} to {clock(end)}" for begin, end in shifts)
            for count, days in _WEEKS.items():
                guesses[f"{days}, {hours}"] = [shifts] * count + [()] * (7 - count), dated
        if any(dated.values()):
            guesses["on the dates that it lists, up to the last"] = (
                list(OFFICE_WEEK),
                only_on(dated),
            )

        def explained(words: str) -> int:
            calendar = PlanCalendar("", *guesses[words])
            return sum(calendar.explains(*sample) for sample in samples)

        best = max(guesses, key=explained)
        name = quoted(self._rows[key].name("clndr_name") or key)
        self._remarks.add(f"The calendar {name} gives no hours, and is taken to work {best}.")
        return guesses[best]


def _tree(text: str) -> _Node:
    root = _Node("", {})
    open_nodes = [root]
    for token in _TOKEN.finditer(text):
        if token[1] is not None:
            parts = [part.strip() for part in token[2].split("|")]
            node = _Node(token[1].strip(), dict(zip(parts[::2], parts[1::2], strict=False)))
            if len(open_nodes) < 20:
                open_nodes[-1].children.append(node)
            open_nodes.append(node)
        elif token[0] == "(":
            open_nodes.append(open_nodes[-1])
        elif len(open_nodes) > 1:
            open_nodes.pop()
    return root


def _shifts(day: _Node, row: Row) -> Shifts:
    return shifts_of(
        (_seconds(shift.values["s"], row), _seconds(shift.values["f"], row))
        for shift in day.children
        if shift.values.get("s") and shift.values.get("f")
    )


def _seconds(text: str, row: Row) -> int:
    match = _CLOCK.fullmatch(text)
    if not match:
        row.fault("clndr_data", "a calendar with times such as 08:00")
        return 0
    hour = int(match[1]) % 12 + 12 * (match[3].lower() == "p") if match[3] else int(match[1])
    return min(hour * 60 + int(match[2]), 24 * 60) * 60
