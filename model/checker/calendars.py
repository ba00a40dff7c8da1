"""The checker's own reading of a valid calendar: it lays out the shifts day by day."""

from datetime import date

import numpy as np

from paretime.model.instance import Ints
from paretime.v1 import Calendar

DAY = 86_400
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hr": 3600, "hour": 3600}


def instants(texts: list[str]) -> Ints:
    """Return ISO date-times as seconds since year 1, which began on a Monday."""
    return np.array(texts, "datetime64[s]").astype(np.int64) + 719_162 * DAY


class Shifts:
    """When one calendar works."""

    def __init__(self, calendar: Calendar, time_unit: str) -> None:
        usual = list(calendar.working_hours) or ["08:00-12:00", "13:00-17:00"]
        hours = [usual * (day in (calendar.working_days or range(1, 6))) for day in range(1, 8)]
        dated = [(text, []) for text in calendar.holidays]  # type: list[tuple[str, list[str]]]
        for special in calendar.special_days:
            if special.date:
                dated.append((special.date, list(special.working_hours)))
            else:
                hours[special.weekday - 1] = list(special.working_hours)
        self._week, self._dated = [_periods(day) for day in hours], {}
        for text, periods in dated:
            days = [date.fromisoformat(end.strip()).toordinal() for end in text.split("/")]
            self._dated.update(dict.fromkeys(range(days[0] - 1, days[-1]), _periods(periods)))
        unit = time_unit.strip().lower().removeprefix("working ")
        unit = unit.removesuffix("s") or unit
        spanned = self._week if unit in ("w", "wk", "week") else [_periods(usual)]
        length = sum(end - begin for day in spanned for begin, end in day)
        self.unit = calendar.hours_per_unit * 3600 or _SECONDS.get(unit, length)
        """The working seconds in one unit of time."""

    def worked(self, since: int, moments: Ints) -> Ints:
        """Return the working seconds from `since` to each moment."""
        days = range(
            int(moments.min(initial=since)) // DAY, int(moments.max(initial=since)) // DAY + 1
        )
        periods = [
            (day * DAY + begin, day * DAY + end)
            for day in days
            for begin, end in self._dated.get(day, self._week[day % 7])
        ]
        begin, end = np.array([(-2, -2), *periods], np.int64).T
        moments = np.append(moments, since)
        last = np.searchsorted(begin, moments, "right") - 1
        total: Ints = np.cumsum(end - begin)[last] - np.maximum(0, end[last] - moments)
        return total[:-1] - int(total[-1])


def _periods(texts: list[str]) -> list[tuple[int, int]]:
    clocks = [[part.split(":") for part in t.replace("\u2013", "-").split("-")] for t in texts]
    seconds = [[int(hour) * 3600 + int(minute) * 60 for hour, minute in ends] for ends in clocks]
    return sorted((begin, end) for begin, end in seconds)
