"""The one calendar that stands for all of a plan's, and its dates as short decimals of a day."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime
from fractions import Fraction
from math import gcd

from paretime.formats.planners.calendar import PlanCalendar, shifts_of
from paretime.formats.planners.forward_pass import Placement
from paretime.formats.planners.plan import Plan, Task
from paretime.formats.result import listed
from paretime.model.calendar import DAY

# Opening a day off lengthens every task that runs across it, so a few late starts are the smaller
# error.
_TOLERATED_LATE_STARTS = 0.02


class Axis:
    """Counts a plan's days from its first moment."""

    def __init__(self, plan: Plan, placed: Mapping[Task, Placement]) -> None:
        uses = Counter({plan.calendar: 0})
        uses.update(task.calendar for task in plan.tasks if task.duration)
        self.main = uses.most_common(1)[0][0]
        """The calendar that most tasks use."""
        starts = {task: placed[task].start for task in plan.tasks if not task.actual_start}
        self.calendar = _with_start_days(self.main, starts, plan)
        self.origin = min([plan.start, *(placement.start for placement in placed.values())])
        self._zero = self.calendar.worked(self.origin)
        self._scale = 10**6

    def fit(self, moments: Iterable[datetime]) -> None:
        """Choose the precision: exact if these moments allow it, and otherwise under a minute."""
        step = gcd(*(self.calendar.worked(moment) - self._zero for moment in moments))
        if self._scale % Fraction(step, self.calendar.day_seconds).denominator:
            self._scale = 10**3 if self.calendar.day_seconds < 60_000 else 10**4

    def time(self, moment: datetime) -> float:
        """Return the working days before a moment; 0 before the first."""
        return max(self._ticks(moment), 0) / self._scale

    def span(self, first: datetime, second: datetime) -> float:
        """Return the working days between two moments. Spans in a row add up without drift."""
        return (self._ticks(second) - self._ticks(first)) / self._scale

    def _ticks(self, moment: datetime) -> int:
        seconds, day = self.calendar.worked(moment) - self._zero, self.calendar.day_seconds
        return (2 * seconds * self._scale + day) // (2 * day)


def _with_start_days(
    main: PlanCalendar, starts: Mapping[Task, datetime], plan: Plan
) -> PlanCalendar:
    """Return the main calendar, working also where tasks on other calendars start."""
    late = {
        task: start
        for task, start in starts.items()
        if main.moment(main.worked(start)).date() != start.date()
        and (task.duration or main.moment(main.worked(start), finish=True).date() != start.date())
    }
    if len(late) <= _TOLERATED_LATE_STARTS * len(starts):
        for task in late:
            sentence = "These start outside the calendar's hours, and show its next working day"
            plan.remarks.add(sentence + ": {}.", task.id)
        return main
    dated = dict(main.dated)
    for start in late.values():
        day, clock = start.toordinal(), start.hour * 3600 + start.minute * 60
        shifts = dated.get(day, main.shifts(day)) or main.usual
        evening = [(clock, min(clock + 3600, DAY))] if clock >= shifts[-1][1] else []
        dated[day] = shifts_of([*shifts, *evening])
    days = listed(sorted({start.date().isoformat() for start in late.values()}))
    plan.remarks.add(
        f"The calendar was given working time on {days}, and work across it counts as that "
        "much longer, so that these can start then: {}.",
        *(task.id for task in late),
    )
    return PlanCalendar(main.name, main.week, dated, main.day_seconds)
