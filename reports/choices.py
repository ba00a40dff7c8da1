"""How each activity of a schedule is done, and what that costs."""

from decimal import Decimal, localcontext
from typing import NamedTuple

from paretime.model.checker.choices import Added, Choices
from paretime.model.checker.schedule import placement_of
from paretime.model.checker.times import EXACT, Times, decimal
from paretime.model.dates import with_times
from paretime.reports import wording
from paretime.reports.timeline import CalendarIds, Timeline, unit_calendar
from paretime.v1 import Activity, Schedule, ScheduledActivity


class Choice(NamedTuple):
    """One activity's mode and crashing, wherever it is placed."""

    key: tuple[int, int, bool, float, Added]
    """The activity's position, mode, overtime, duration and added units."""
    way: str
    duration: float
    cost: Decimal
    """Its own: mode, crashing and resources, but no indirect cost or penalty."""
    is_crashed: bool
    """Whether time is bought: by crashing, or by a faster and dearer mode than the cheapest."""
    demands: str
    calendars: CalendarIds
    unit_calendar: str


class ChoiceReader:
    """Reads the schedules of one project. A curve's schedules share most of their choices."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self._project = timeline, with_times(timeline.project)
        with localcontext(EXACT):
            self._times = Times(self._project)
            self._prices = Choices(self._project, self._times, ignore_resources=True)
        modes = (mode for activity in self._project.activities for mode in activity.modes)
        self._can_add = any(mode.HasField("resource_crash") for mode in modes)
        self._known: dict[tuple[int, int, bool, float, Added], Choice] = {}
        self._plain_modes: dict[int, list[tuple[Decimal, Decimal]]] = {}

    def read(self, schedule: Schedule) -> list[Choice]:
        """Return each activity's choice, in the project's order."""
        added = placement_of(self._project, schedule).added if self._can_add else {}
        found = []
        for position, placed in enumerate(schedule.activities):
            duration, units = wording.duration(placed), added.get(position, ())
            key = (position, placed.mode, placed.overtime, duration, units)
            if key not in self._known:
                with localcontext(EXACT):
                    self._known[key] = self._choice(key, placed)
            found.append(self._known[key])
        return found

    def _choice(
        self, key: tuple[int, int, bool, float, Added], placed: ScheduledActivity
    ) -> Choice:
        position, number, overtime, duration, added = key
        activity = self._project.activities[position]
        mode = wording.mode_of(activity, placed)
        return Choice(
            key,
            wording.way(activity, placed),
            duration,
            self._cost(activity, number, overtime, decimal(duration), added),
            bool(wording.crashing(activity, placed)) or self._is_faster_mode(position, number),
            wording.demands(placed),
            self.timeline.calendar_ids(activity, mode),
            unit_calendar(activity, mode),
        )

    def _cost(
        self, activity: Activity, number: int, overtime: bool, duration: Decimal, added: Added
    ) -> Decimal:
        priced = self._prices.judge(activity, number, overtime, duration, added)
        return priced.direct + priced.crashing + priced.resource_cost

    def _is_faster_mode(self, position: int, number: int) -> bool:
        activity = self._project.activities[position]
        modes = activity.modes
        if len(modes) < 2 or not 1 <= number <= len(modes):
            return False
        if position not in self._plain_modes:
            self._plain_modes[position] = [
                (self._cost(activity, k, False, duration, ()), duration)
                for k, duration in enumerate(map(self._times.planned, modes), start=1)
            ]
        plain = self._plain_modes[position]
        (least, normal), (cost, duration) = min(plain), plain[number - 1]
        # The same work on another calendar, such as "Saturdays too", buys time as well.
        is_elsewhere = modes[number - 1].calendar != modes[plain.index(min(plain))].calendar
        return cost > least and (duration < normal or (duration == normal and is_elsewhere))
