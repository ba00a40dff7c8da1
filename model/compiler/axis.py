"""The time axis of a project on one calendar: a tick is a grid step of its working time."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from paretime.model.clock import CLOCK, ONE_CALENDAR, Calendars, Clock
from paretime.model.compiler.grid import Grid, exact, exact_time, planned_duration
from paretime.model.instance import Ints
from paretime.v1 import Activity, Link, Mode, Project


class Timing(NamedTuple):
    """What a mode works on. Its `pace / per` working ticks make one grid step of duration."""

    calendar: int = CLOCK
    pace: int = 1
    per: int = 1


class Facts(NamedTuple):
    """The ticks at which started work starts and finishes, and its duration in grid steps."""

    start: int
    finish: int
    duration: int


_PLAIN = Timing()


class Axis:
    """Turns points in time, work and lags into ticks."""

    clock: Clock | None = None

    def __init__(self, project: Project, grid: Grid) -> None:
        self.project, self.grid = project, grid

    def up(self, holder: Any, field: str, what: str = "") -> int:
        """Return the first tick at or after a point in time. `what` names it in a warning."""
        return self.grid.up(getattr(holder, field), what)

    def down(self, holder: Any, field: str, what: str = "") -> int:
        """Return the last tick at or before a point in time."""
        return self.grid.down(getattr(holder, field), what)

    def timing(self, activity: int, mode: int) -> Timing | None:
        """Return the timing of a mode, by its number; None if its calendars never work together."""
        return _PLAIN

    def lag_timing(self, link: Link) -> Timing:
        """Return what a link's lags count on."""
        return _PLAIN

    def facts(self, index: int) -> Facts:
        """Return when an activity that has started runs."""
        activity, grid = self.project.activities[index], self.grid
        facts, status = activity.progress, grid.up(self.project.status_time)
        start = grid.down(facts.actual_start, "actual_start")
        if facts.HasField("actual_finish"):
            finish = grid.up(facts.actual_finish, "actual_finish")
        elif facts.HasField("remaining_duration"):
            finish = status + grid.up(facts.remaining_duration, "remaining_duration")
        else:
            finish = max(status, start + self.planned(activity))
        return Facts(start, finish, finish - start)

    def planned(self, activity: Activity) -> int:
        """Return the grid steps that started work was to take, crashed as its progress records."""
        facts, mode = activity.progress, started_mode(activity)[1]
        if facts.overtime:
            return self.grid.up(mode.overtime.duration)
        extras = mode.resource_crash.extras
        saved = (exact(x) * exact(extras[name].time_saved) for name, x in facts.extra_units.items())
        duration = exact_time(planned_duration(self.project, mode)) - sum(saved, Fraction(0))
        return self.grid.up(max(Fraction(0), duration))

    def could_hold(
        self, link: Link, is_max: bool, tail: tuple[int, int, int], lag: int, head: int
    ) -> bool:
        """Say whether a lag of so many steps up to the tick `head` holds from the status time.

        `tail` is an activity, its mode, and the steps of work that it does before the lag begins.
        """
        return self.grid.up(self.project.status_time) + tail[2] + lag <= head

    def room(self, timing: Ints, work: Ints) -> Ints:
        """Return the ticks within which each amount of work, on its calendar, is done."""
        return work

    def horizon(self, dates: Iterable[int], room: int, cycles: int) -> int:
        """Return the horizon, given the `room` for all work and lags, and the size of cycles."""
        return max(dates, default=0) + room

    def steps(self, horizon: int) -> int:
        """Return a makespan, in grid steps, that no schedule within the horizon passes."""
        return horizon

    def calendars(self, horizon: int) -> Calendars:
        """Return the tables for kernels."""
        return ONE_CALENDAR

    def warnings(self) -> list[str]:
        """Return what was rounded or left out."""
        return self.grid.warnings()


def started_mode(activity: Activity) -> tuple[int, Mode]:
    """Return the number and the mode that an activity has started in."""
    number = activity.progress.mode or activity.pinned_mode or 1
    return number, activity.modes[number - 1]


def ticks_of(steps: Any, pace: Any, per: Any) -> Any:
    """Return the working ticks nearest to so many grid steps, which may be negative."""
    return (2 * abs(steps) * pace + per) // (2 * per) * (2 * (steps >= 0) - 1)
