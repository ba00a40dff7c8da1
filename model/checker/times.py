"""The checker's own reading of a project's times. It shares nothing with the compiler."""

import math
from decimal import Context, Decimal
from functools import cache, lru_cache

from paretime.v1 import Mode, Project

EXACT = Context(prec=2000)
"""Wide enough that sums and products of doubles' decimals are never rounded."""


@lru_cache(maxsize=2**16)
def decimal(value: float) -> Decimal:
    """Return the decimal that a double stands for."""
    return Decimal(repr(float(value)))


def text(value: Decimal | float) -> str:
    """Return a number for a message."""
    return repr(float(value)).removesuffix(".0")


class Times:
    """Durations and the grid. Call the methods inside the `EXACT` context."""

    def __init__(self, project: Project) -> None:
        self._pessimism = decimal(project.pessimism if project.HasField("pessimism") else 0.5)
        self.step = decimal(project.time_step) or self._default_step(project)
        self.ticks_up = cache(lambda time: math.ceil(decimal(time) / self.step))

    def up(self, time: Decimal) -> Decimal:
        """Round up to the grid."""
        return math.ceil(time / self.step) * self.step if time % self.step else time

    def down(self, time: Decimal) -> Decimal:
        """Round down to the grid."""
        return -self.up(-time)

    def planned(self, mode: Mode) -> Decimal:
        """Return the uncrashed, unrounded duration."""
        if not mode.HasField("fuzzy_duration"):
            return decimal(mode.duration)
        fuzzy, p = mode.fuzzy_duration, self._pessimism
        return ((1 - p) * decimal(fuzzy.low) + decimal(fuzzy.likely) + p * decimal(fuzzy.high)) / 2

    def _default_step(self, project: Project) -> Decimal:
        modes = [mode for activity in project.activities for mode in activity.modes]
        times = set(map(decimal, _stated_times(project, modes)))
        times.update(self.planned(mode) for mode in modes if mode.HasField("fuzzy_duration"))
        places = max(-int(time.normalize().as_tuple().exponent) for time in times)
        if places <= 0:
            return Decimal(1)
        divisor = Decimal(math.gcd(*(int(time.scaleb(places)) for time in times))).scaleb(-places)
        if divisor > 9_999:
            return Decimal(1) / divisor.as_integer_ratio()[1]
        parts = math.ceil(divisor)
        while len((divisor / parts).as_tuple().digits) == EXACT.prec:
            parts += 1
        return divisor / parts


def _stated_times(project: Project, modes: list[Mode]) -> set[float]:
    times = {project.due, project.status_time, *(part.due for part in project.subprojects)}
    for resource in project.resources:
        times.update((resource.due, resource.available_from))
        times.update(change.time for change in resource.capacity_changes)
    for link in project.links:
        times.update((link.min_lag, link.max_lag))
        for lags in link.mode_lags[:]:
            times.update((lags.min_lag, lags.max_lag))
    for activity in project.activities:
        times.update((activity.earliest_start, activity.latest_finish))
        times.update((activity.pinned_start, activity.due))
        if activity.HasField("progress"):
            facts = activity.progress
            times.update((facts.actual_start, facts.actual_finish, facts.remaining_duration))
    for mode in modes:
        times.add(mode.duration)
        if mode.HasField("overtime"):
            times.add(mode.overtime.duration)
        elif mode.HasField("linear_crash"):
            times.add(mode.linear_crash.min_duration)
        elif mode.HasField("resource_crash"):
            times.update(extra.time_saved for extra in mode.resource_crash.extras.values())
    return times
