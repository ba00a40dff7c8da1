"""Exact decimals, and the time grid."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from paretime.model.calendar import NamedCalendars
from paretime.model.dates import holders, with_times
from paretime.model.flat import FlatProject
from paretime.model.instance import NEVER
from paretime.model.validation.findings import shown
from paretime.v1 import Mode, Project

Time = float | Fraction
"""A time as it was given, or one derived exactly from such."""


@lru_cache(maxsize=2**16)
def exact(value: float) -> Fraction:
    """Return the shortest decimal that prints as `value`."""
    return Fraction(Decimal(repr(float(value))))


def exact_time(time: Time) -> Fraction:
    """Return a time as a fraction."""
    return time if isinstance(time, Fraction) else exact(time)


def common_denominator(values: Iterable[float]) -> int:
    """Return the least factor that makes all the decimals whole."""
    return math.lcm(*(exact(value).denominator for value in set(values) if value % 1))


def planned_duration(project: Project, mode: Mode) -> Time:
    """Return the mode's uncrashed duration, before any rounding."""
    if not mode.HasField("fuzzy_duration"):
        return mode.duration
    fuzzy = mode.fuzzy_duration
    p = exact(project.pessimism) if project.HasField("pessimism") else Fraction(1, 2)
    value = ((1 - p) * exact(fuzzy.low) + exact(fuzzy.likely) + p * exact(fuzzy.high)) / 2
    return float(value) if exact(float(value)) == value else value


def given_times(flat: FlatProject) -> set[Time]:
    """Return every time that the default grid must hold."""
    project, links, modes = flat.project, flat.fields.links, flat.fields.activities.modes
    # On several calendars a date is an instant of its own, whatever the grid.
    is_free = NamedCalendars(project).are_several
    times: set[Time] = {
        getattr(holder, field)
        for _, holder, fields in holders(project)
        for field in fields
        if not (is_free and getattr(holder, f"{field}_date"))
    }
    times.update(links.min_lag, links.max_lag, links.mode_lags.min_lag, links.mode_lags.max_lag)
    times.update(flat.fields.activities.progress.remaining_duration, modes.duration)
    times.update(modes.overtime.duration, modes.linear_crash.min_duration)
    times.update(modes.resource_crash.extras.value.time_saved)
    for activity in project.activities if modes.HasField("fuzzy_duration") else ():
        times.update(planned_duration(project, mode) for mode in activity.modes)
    return times


def time_step(project: Project, flat: FlatProject | None = None) -> Fraction:
    """Return the step as given, or else the largest decimal up to 1 that divides all times.

    `flat` is that of the project with its times filled in.
    """
    if project.HasField("time_step"):
        return exact(project.time_step)
    given = given_times(flat or FlatProject(with_times(project)))
    if not any(time % 1 for time in given):
        return Fraction(1)
    times = [exact_time(time) for time in given]
    divisor = Fraction(
        math.gcd(*(time.numerator for time in times)),
        math.lcm(*(time.denominator for time in times)),
    )
    # Not every number of parts leaves a decimal: 2.5 splits into 0.625, not into 0.8333...
    parts = math.ceil(divisor)
    for extra in range(parts + 1 if parts < 10_000 else 0):
        if 10**40 % (divisor / (parts + extra)).denominator == 0:
            return divisor / (parts + extra)
    return Fraction(1, divisor.denominator)


class Grid:
    """Turns times into ticks, and remembers which had to be rounded."""

    def __init__(self, step: Fraction) -> None:
        self.step = step
        self._known: dict[Time, tuple[int, int]] = {}
        self._rounded: dict[str, dict[Time, int]] = {}

    def up(self, time: Time, what: str = "") -> int:
        """Return the first tick at or after `time`. `what` names it in the warning."""
        return self._tick(time, what, 1)

    def down(self, time: Time, what: str = "") -> int:
        """Return the last tick at or before `time`."""
        return self._tick(time, what, 0)

    def warnings(self) -> list[str]:
        """Return a sentence for each kind of time that was off the grid."""
        sentences = []
        for what, ticks in self._rounded.items():
            changes = [
                f"{shown(float(time))} to {shown(float(tick * self.step))}"
                for time, tick in list(ticks.items())[:3]
            ]
            more = f" and {len(ticks) - 3:,} more" if len(ticks) > 3 else ""
            sentences.append(
                f"{what} is off the time grid (time_step {shown(float(self.step))}) and was "
                f"rounded the safe way: {', '.join(changes)}{more}."
            )
        return sentences

    def _tick(self, time: Time, what: str, side: int) -> int:
        ticks = self._known.get(time)
        if ticks is None:
            value = exact_time(time)
            low, rest = divmod(
                value.numerator * self.step.denominator, value.denominator * self.step.numerator
            )
            low, high = (max(-NEVER, min(NEVER, tick)) for tick in (low, low + (rest > 0)))
            ticks = self._known[time] = (low, high)
        if what and ticks[0] != ticks[1]:
            self._rounded.setdefault(what, {})[time] = ticks[side]
        return ticks[side]
