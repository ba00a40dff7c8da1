"""Dates as people type them."""

import re
from collections.abc import Iterable
from datetime import date, datetime

from paretime.formats.table.detection.words import fold

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_CLOCK = re.compile(r"[ t](\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? ")
_PARTS = re.compile(r"(\w+?)(?:st|nd|rd|th)?([-./, ]+)(\w+?)(?:st|nd|rd|th)?[-./, ]+(\d+)")


def date_readings(text: str) -> dict[str, str]:
    """Return the ISO 8601 text that a date stands for under each of `dmy` and `mdy` that fits."""
    text = _WEEKDAY.sub("", fold(text[:60]))
    clock = _CLOCK.search(text)
    match = _PARTS.fullmatch(text[: clock.start()] if clock else text)
    if match is None:
        return {}
    first, separator, second, third = match.groups()
    if len(first) == 4 and first.isdecimal():
        orders = dict.fromkeys(("dmy", "mdy"), (first, second, third))
    elif not first.isdecimal():
        orders = dict.fromkeys(("dmy", "mdy"), (third, first, second))
    elif not second.isdecimal() or separator == ".":
        orders = dict.fromkeys(("dmy", "mdy"), (third, second, first))
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    readings = {order: _iso(*parts, clock) for order, parts in orders.items()}
    return {order: reading for order, reading in readings.items() if reading}


def date_order(texts: Iterable[str]) -> str | None:
    """Return the order of day and month that the dates give away, if they agree on one."""
    orders = {order for text in set(texts) if len(r := date_readings(text)) == 1 for order in r}
    return orders.pop() if len(orders) == 1 else None


def _iso(year: str, month: str, day: str, clock: re.Match[str] | None) -> str:
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
        found = date(int(year) + 2000 * (len(year) == 2), number, int(day))
        if not 1900 < found.year < 9000:
            return ""
        hour, minute = (int(clock[1]), int(clock[2])) if clock else (0, 0)
        if clock and clock[3]:
            hour = hour % 12 + 12 * (clock[3] == "pm")
        moment = datetime(found.year, found.month, found.day, hour, minute)
    except (ValueError, OverflowError):
        return ""
    return moment.isoformat() if hour or minute else found.isoformat()
