"""Dates as people type them."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache

from paretime.formats.table.detection.words import fold

_MONTH_NAMES = (
    "jan ene gen sty",
    "feb fev lut",
    "mar mrz maa mrt",
    "apr abr avr kwi",
    "may mai mag mei maj",
    "jun juin giu cze",
    "jul juil lug lip",
    "aug ago aou sie",
    "sep set wrz",
    "oct okt out ott paz",
    "nov lis",
    "dec dez dic gru",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_CLOCK = re.compile(r"[ t](\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)?$")
# Primavera marks an actual date with A, and a constrained one with a star.
_TRIMMINGS = re.compile(r"^[a-z]{2,10}[.,]* (?=(?:\w+[-./, ]+){2}(?:de )*\d+(?![\d:]))| a$|\*$")
_NUMERIC = re.compile(r"(?<![-\d])\d\d?[-/]\d\d?[-/](?:\d{4}|\d\d)(?!\d)")
_LIST = re.compile(r"[;\n]|,(?! ?\d{4}(?![-/.]\d))| and | & ")
_UNTIL = re.compile(
    r" (?:to|through|thru|till|until|bis|al?|au|ate|hasta|tot|t/m|do) "
    r"|\.{2,}|[-/\u2013\u2014\u2192]"
)
_PARTS = re.compile(r"(\w+?)(?:st|nd|rd|th)?([-./, ]+)(\w+?)(?:st|nd|rd|th)?[-./, ]+(\d+)")


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[str, str]:
    """Return the ISO 8601 text that a date stands for under each of `dmy` and `mdy` that fits."""
    text = _TRIMMINGS.sub("", re.sub(" (?:de|of) ", " ", fold(text[:60])))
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
    dates = {date for text in set(texts) for date in _NUMERIC.findall(text)}
    orders = {order for text in dates if len(r := date_readings(text)) == 1 for order in r}
    return orders.pop() if len(orders) == 1 else None


def date_ranges(text: str) -> list[tuple[str, str]]:
    """Return the first and last day of each item in a list of dates and ranges, as typed."""
    if date_readings(text):
        return [(text, text)]
    items = [
        re.sub(r"(?i)^(?:from|vom|del|du) | ?\(.*\)$", "", t.strip()) for t in _LIST.split(text)
    ]
    return [(not date_readings(item) and _range(item)) or (item, item) for item in items if item]


def _range(text: str) -> tuple[str, str] | None:
    text = fold(text[:80])
    for joint in _UNTIL.finditer(text):
        first, last = text[: joint.start()].strip(), text[joint.end() :].strip()
        if month := re.fullmatch(r"([a-z]+\.?) \d\d?", first):  # March 8-12, 2027
            last = f"{month[1]} {last}" if re.fullmatch(r"\d\d?,? \d{4}", last) else last
        if not (end := date_readings(last)):
            continue
        # The first day may leave its month and year to the last.
        year = int(min(end.values())[:4])
        rest = re.sub(r"^\d\d?(?!\d)", "", last) if re.fullmatch(r"\d\d?\.?", first) else ""
        glue = next((mark for mark in "./-" if mark in first), " ")
        short = first.rstrip(".")
        wholes = [short + rest] if rest else [f"{short}{glue}{year - back}" for back in (0, 1)]
        for whole in (first, *wholes):
            begin = date_readings(whole)
            if begin and (whole is first or min(begin.values()) <= max(end.values())):
                return whole, last
    return None


def _iso(year: str, month: str, day: str, clock: re.Match[str] | None) -> str:
    try:
        number = int(month) if month.isdecimal() else _MONTHS.get(month[:4]) or _MONTHS[month[:3]]
        found = date(int(year) + 2000 * (len(year) == 2), number, int(day))
        if not 1900 < found.year < 9000:
            return ""
        hour, minute = (int(clock[1]), int(clock[2])) if clock else (0, 0)
        if clock and clock[3]:
            hour = hour % 12 + 12 * (clock[3] == "pm")
        moment = datetime(found.year, found.month, found.day, hour, minute)
    except (ValueError, OverflowError, KeyError):
        return ""
    return moment.isoformat() if hour or minute else found.isoformat()
