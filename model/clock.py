"""The time axis of a project on several calendars.

Its ticks are the same few instants of every day: all those at which anything can start or finish.
They are spaced so that equal work always takes an equal number of working ticks. A calendar is then
just the set of ticks that it works in, and work and lags are counts of those.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.model.calendar import DAY, MOST_DAYS, NamedCalendars, WorkingTime
from paretime.model.dates import FINISHES, date_of

_Ints = NDArray[np.int64]

CLOCK, FORWARD = -1, -1
"""The calendar that works in every tick, and the `mirror` of time that is not reversed."""
ANY_SIDE, START_SIDE, FIXED = range(3)
"""Where a milestone may stand: where work goes on or has just stopped; only where it goes on; or,
as a fact, anywhere."""

_COLUMNS = (
    "near near_work ranks ticks low high low_work high_work weekly shift by_time by_work run gap"
)
ROW = np.dtype([(name, np.int64) for name in _COLUMNS.split()], align=True)
PERIOD = np.dtype([("begin", np.int64), ("before", np.int64)], align=True)


class Calendars(NamedTuple):
    """The calendars as kernels read them. The project's own is the first."""

    week: int
    """The ticks in a week, or 0 if the project has one calendar and ticks are its grid steps."""
    mirror: int
    """Unless it is `FORWARD`, time t stands for `mirror - t`."""
    rows: NDArray[Any]
    """For each calendar: its periods cover the ticks `low:high` and the work `low_work:high_work`,
    and the first and the last week repeat for ever, with `weekly` working ticks. No `run` of work
    is longer, and no `gap` between two shorter."""
    periods: NDArray[Any]
    """begin, before: the first tick of a run of work, and the working ticks from time 0 to it."""
    lookup: _Ints
    """From `by_time` and `by_work` on, a period at or before every `2 ** shift` ticks or work.
    For speed, from `ranks` on the work before each of the first `near` ticks, and from `ticks` on
    the first `near_work` working ticks."""
    cycle: _Ints
    """The project's working seconds in its first working ticks, until their lengths repeat."""
    step: tuple[int, int, int]
    """The seconds in a grid step, as a numerator and a denominator, and the grain of dates."""


_NONE = np.zeros(0, np.int64)
ONE_CALENDAR = Calendars(0, FORWARD, np.zeros(0, ROW), np.zeros(0, PERIOD), _NONE, _NONE, (1, 1, 1))


def seconds_of(moment: datetime) -> int:
    """Return a moment as seconds, in which a day's number is its ordinal."""
    return moment.toordinal() * DAY + moment.hour * 3600 + moment.minute * 60 + moment.second


def moment_of(seconds: int) -> datetime:
    """Return the moment that `seconds_of` gives these seconds for."""
    day, rest = divmod(seconds, DAY)
    return datetime.fromordinal(day).replace(
        hour=rest // 3600, minute=rest // 60 % 60, second=rest % 60
    )


def instant_of(dates: WorkingTime, holder: Any, field: str) -> int:
    """Return a point in time as seconds. As a number, a start is the later instant."""
    moment, time = date_of(holder, field), getattr(holder, field)
    if moment is None:
        moment = dates.moment(time, finish=field in FINISHES) if time else dates.start
    return seconds_of(max(moment, dates.start)) // dates.grain * dates.grain


@dataclass(frozen=True)
class Clock:
    """Turns instants, in seconds, into ticks and back."""

    dates: WorkingTime
    named: NamedCalendars
    times: _Ints
    """The ticks of a day, in seconds from midnight."""
    zero: int
    """How many ticks lie before time 0, from day 0 on."""

    @property
    def limit(self) -> int:
        """The last tick that a schedule may reach."""
        return int(self.down(seconds_of(self.dates.start) + MOST_DAYS * DAY))

    def up(self, instant: Any) -> Any:
        """Return the first tick at or after each instant."""
        day, time = divmod(instant, DAY)
        return day * len(self.times) + self.times.searchsorted(time) - self.zero

    def down(self, instant: Any) -> Any:
        """Return the last tick at or before each instant."""
        return self.up(instant + 1) - 1

    def instants(self, ticks: Any) -> Any:
        """Return the instant of each tick."""
        day, place = divmod(ticks + self.zero, len(self.times))
        return day * DAY + self.times[place]
