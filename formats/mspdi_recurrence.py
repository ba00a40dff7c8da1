"""The days of a calendar exception in Microsoft Project XML, which may be a recurring rule."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date
from itertools import islice

from paretime.formats.plan_calendar import LONGEST_SPAN
from paretime.formats.xml_tree import Fields

_DAILY, _YEARLY_BY_DATE, _YEARLY_BY_PLACE, _MONTHLY_BY_DATE, _MONTHLY_BY_PLACE, _WEEKLY = range(
    1, 7
)
_EVERY_FEW_DAYS, _WEEKDAYS = 7, 8
_ITEM_WEEKDAYS = {0: range(7), 1: range(5), 2: range(5, 7)}


def period_days(entry: Fields) -> range:
    """Return the ordinals of the days in an element's `TimePeriod`."""
    for period in entry.inside("TimePeriod"):
        first, last = period.moment("FromDate", exact=True), period.moment("ToDate", exact=True)
        if first and last:
            return range(first.toordinal(), last.toordinal() + 1)[:LONGEST_SPAN]
    return range(0)


def is_recurring(exception: Fields) -> bool:
    """Return whether the exception's period is the span of a rule, not days off."""
    return exception.number("Type", _DAILY) in range(2, 9)


def exception_days(exception: Fields, week_start: int) -> list[int]:
    """Return the days that the exception covers. `week_start` is 0 for Sunday."""
    span = period_days(exception)
    if not span:
        return []
    kind = exception.number("Type", _DAILY)
    every = max(int(exception.number("Period", 1)), 1)
    days: Iterator[int]
    if kind == _WEEKLY:
        # The ordinal of a Sunday is a multiple of 7, and Sunday is the mask's lowest bit.
        mask, first = int(exception.number("DaysOfWeek")), span[0] - (span[0] - week_start) % 7
        days = (day for day in span if mask >> day % 7 & 1 and (day - first) // 7 % every == 0)
    elif kind == _WEEKDAYS:
        days = (day for day in span if (day - 1) % 7 < 5)
    elif kind in (_YEARLY_BY_DATE, _YEARLY_BY_PLACE, _MONTHLY_BY_DATE, _MONTHLY_BY_PLACE):
        days = (day for day in _monthly(exception, kind, every, span) if day in span)
    else:
        days = iter(span[:: every if kind in (_DAILY, _EVERY_FEW_DAYS) else 1])
    counted = exception.flag("EnteredByOccurrences") and is_recurring(exception)
    count = int(exception.number("Occurrences")) if counted else 0
    return list(islice(days, count if count > 0 else None))


def _monthly(exception: Fields, kind: float, every: int, span: range) -> Iterator[int]:
    first, last = (
        end.year * 12 + end.month - 1 for end in map(date.fromordinal, (span[0], span[-1]))
    )
    if kind in (_YEARLY_BY_DATE, _YEARLY_BY_PLACE):
        first, every = first - first % 12 + int(exception.number("Month")) % 12, 12
    for months in range(first, last + 1, every):
        year, month = months // 12, months % 12 + 1
        one = date(year, month, 1).toordinal()
        days = list(range(one, one + monthrange(year, month)[1]))
        place = int(exception.number("MonthDay", 1)) - 1
        if kind in (_YEARLY_BY_PLACE, _MONTHLY_BY_PLACE):
            item, place = int(exception.number("MonthItem")), int(exception.number("MonthPosition"))
            weekdays = _ITEM_WEEKDAYS.get(item, [(item - 4) % 7])
            days = [day for day in days if (day - 1) % 7 in weekdays]
            place = len(days) if place >= 4 else place
        yield days[min(max(place, 0), len(days) - 1)]
