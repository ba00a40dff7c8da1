"""Exact decimals, and the time grid."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from paretime.model.calendar import NamedCalendars
from paretime.model.dates import holders, with_times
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


def given_times(project: Project) -> set[Time]:
    """Return every time that the default grid must hold."""
    # On several calendars a date is an instant of its own, whatever the grid.
    is_free = NamedCalendars(project).are_several
    times: set[Time] = {
        getattr(holder, field)
        for _, holder, fields in holders(project)
        for field in fields
        if not (is_free and getattr(holder, f"{field}_date"))
    }
    for link in project.links:
        times.update((link.min_lag, link.max_lag))
        for lags in link.mode_lags:
            times.update((lags.min_lag, lags.max_lag))
    for activity in project.activities:
        times.add(activity.progress.remaining_duration)
        for mode in activity.modes:
            times.add(planned_duration(project, mode))
            if mode.HasField("overtime"):
                times.add(mode.overtime.duration)
            elif mode.HasField("linear_crash"):
                times.add(mode.linear_crash.min_duration)
            elif mode.HasField("resource_crash"):
                times.update(extra.time_saved for extra in mode.resource_crash.extras.values())
    return times


def time_step(project: Project) -> Fraction:
    """Return the step as given, or else the largest decimal up to 1 that divides all times."""
    if project.HasField("time_step"):
        return exact(project.time_step)
    given = given_times(with_times(project))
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
