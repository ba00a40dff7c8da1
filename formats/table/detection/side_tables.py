"""The tables beside that of the activities: resources, links, calendars, risks and others."""

import dataclasses
import re
from collections.abc import Callable, Collection
from itertools import count, takewhile
from typing import NamedTuple

from paretime.formats.table.cells.dates import date_ranges, date_readings
from paretime.formats.table.cells.numbers import quantity
from paretime.formats.table.cells.weeks import weekdays
from paretime.formats.table.detection.header import (
    Column,
    Given,
    Table,
    find_table,
    is_row_of_units,
)
from paretime.formats.table.detection.meanings import Guess, activity_guesses, link_side, node_side
from paretime.formats.table.detection.registers import (
    is_project_key,
    is_risk_register,
    risk_meanings,
)
from paretime.formats.table.detection.settings import Setting, settings_in
from paretime.formats.table.detection.words import Wording, fold, wording
from paretime.formats.table.sheets import DECORATION, Row, Sheet

OFF = frozenset({"holiday", "closure"})

_LAST = re.compile(r"\b(?:to|until|till|through|thru|last|bis|hasta|au|al|ate|tot)\b")
_ADDED = re.compile(r"\b(?:extras?|additional|added|expan\w+|zusatz\w*|adicional\w*)\b")
_HIRED = re.compile(r"\bhir(?:e|ed|ing)\b")
_REPEATABLE = {"", "ignore", "leave", "first_day", "last_day", "weekday", "resource", "activity"}
_REPEATABLE |= {"predecessors", "successors"}
_FACTS = {"capacity", "usage_rate", "unit_cost", "available_from", "leave", "calendar", "week"}


class SideTable(NamedTuple):
    """A table and its kind. One that is not understood has none."""

    kind: str
    table: Table


class Parts(NamedTuple):
    """A sheet's rows, sorted."""

    leading: list[Row]
    """Those above the first side table."""
    tables: list[SideTable]
    loose: list[Row]
    """Titles and settings among the side tables."""


def kind_of(headers: list[str], about: Collection[str] = (), given: Given | None = None) -> str:
    """Return the kind of side table under these headers. `about` is what its title says."""
    if is_risk_register(headers):
        return "risks"
    named = {(given or {}).get(fold(header), "") for header in headers} - {""}
    said = {*about, *(concept for header in headers for concept in wording(header).concepts)}

    def meanings(kind: str) -> set[str]:
        return {guess.meaning for guess in _GUESSERS[kind](headers)}

    assigned, listed, own = (
        meanings("assignments"),
        meanings("resources") | named,
        meanings("calendars"),
    )
    off = meanings("days off")
    is_timed = any(g.meaning == "duration" and g.doubt < 2 for g in activity_guesses(headers))
    if is_timed and said & {"task", "predecessor", "successor"} and not said & {"lag", "lead"}:
        return ""  # Another list of activities.
    projects = meanings("projects")
    is_terms = "late_penalty" in projects or ("due" in projects and "" not in projects)
    if "subproject" in projects and is_terms and not said & {"task", "resource", "capacity"}:
        return "projects"
    is_off = not OFF.isdisjoint(about) or "first_day" in off
    if is_off and said & {*OFF, "calendar"} and not listed & {"capacity", "usage_rate", "week"}:
        return "days off"
    if assigned >= {"activity", "resource"}:
        return "assignments"
    if meanings("links") >= {"predecessors", "successors"}:
        return "links"
    is_weekly = own & {"week", "hours", "weekday", "leave"}
    if is_weekly and "calendar" in own and "calendar" in said and not said & {"resource", "crew"}:
        return "calendars"
    is_about = (
        said & {"resource", "crew", "capacity", "role", "rate"} or named or "capacity" in listed
    )
    is_listed = listed & {"resource", "resource_name"} and (listed & _FACTS or "role" in said)
    return "resources" if is_about and is_listed else ""


def split(sheet: Sheet, given: Given, main: Table | None = None, *, ours: bool = False) -> Parts:
    """Sort the rows of a sheet, or those that follow the header of the `main` table.

    On a sheet that is `ours`, written by Paretime, only a blank row ends a table.
    """
    rows, starts = sheet.rows, list[tuple[int, int, str]]()
    of_sheet = frozenset[str]() if main else wording(sheet.name).concepts
    headers = {fold(column.header) for column in main.columns} if main else set()
    spanning = None
    """The place of a row that may hold names of groups of columns."""
    for at, row in enumerate(rows):
        if ours and (at > 1 or (starts and at) or main):
            before = [rows[k].number for k in range(max(at - 2, 0), at + 1)]
            if before[-1] - before[0] < len(before):
                continue
        if spanning == at - 1 and _is_wordy(row) and is_risk_register(row.cells[:100]):
            starts.append((at - 1, at, "risks"))
            continue
        titled = at > 0 and len(rows[at - 1].filled()) == 1
        apart = row.number > rows[at - 1].number + 1 if at else not main
        first = next(filter(None, row.cells))
        if not (apart or titled or (first[:1] in "Rr" and "resource" in wording(first).concepts)):
            continue
        title = wording(rows[at - 1].filled()[0]) if titled else None
        about = title.concepts if title and not title.unknown else frozenset()
        about = about or (frozenset() if starts else of_sheet)
        if starts and starts[-1][1] == at - 1 and starts[-1][2] == "days off":
            continue
        if main and all(fold(cell) in headers for cell in row.filled()):
            continue
        if _is_wordy(row):
            is_alone = len(row.filled()) == 1
            kind = "" if is_alone else kind_of(row.cells[:100], about, given)
            # A row `Project, Due, Penalty` over one row of values gives the settings of a plan.
            is_list = at + 2 < len(rows) and rows[at + 2].number == row.number + 2
            is_list = is_list or fold(sheet.name) in ("projects", "subprojects", "portfolio")
            if not is_list if kind == "projects" else _is_setting(row):
                kind = ""
            if main and kind == "days off" and not any(map(_has_date, rows[at + 1 : at + 2])):
                continue
            if kind or (main and apart and _heads_another(row, headers)):
                starts.append((at - bool(titled and title and about == title.concepts), at, kind))
            elif not is_alone:
                spanning = at
        elif about & OFF and _has_date(row) and not _is_setting(row) and _is_new(starts, titled):
            starts.append((at - titled, at, "days off"))
    parts = Parts(rows[: starts[0][0]] if starts else rows, [], [])
    for (first_row, at, kind), after in zip(starts, [*starts[1:], None], strict=False):
        body = rows[at : after[0] if after else None]
        end = next((k for k in range(1, len(body)) if _ends(body[k - 1], body[k])), len(body))
        parts.loose.extend(rows[first_row:at] * (kind != "days off") + body[end:])
        parts.tables.append(_table(dataclasses.replace(sheet, rows=body[:end]), kind, given))
    return parts


def _is_new(starts: list[tuple[int, int, str]], titled: bool) -> bool:
    return not starts or (titled and starts[-1][2] != "days off")


def _is_wordy(row: Row) -> bool:
    return not any(
        cell[0].isdigit() or quantity(cell) or date_readings(cell) for cell in row.filled()
    )


def _is_setting(row: Row) -> bool:
    name, _, values = (settings_in(row) or [Setting("", "", [])])[0]
    return bool(name) and (not _is_wordy(row) or (name == "week" and bool(weekdays(values[0]))))


def _has_date(row: Row) -> bool:
    return any(map(_is_dated, row.filled()))


def _is_dated(text: str) -> bool:
    return any(date_readings(first) for first, _ in date_ranges(text)[:1])


def _ends(row: Row, following: Row) -> bool:
    apart = following.number > row.number + 1
    return apart and len(following.filled()) < 5 and _is_setting(following)


def _heads_another(row: Row, headers: set[str]) -> bool:
    """Return whether a row shares some of the main table's headers, and has others of its own."""
    shared = [fold(cell) in headers for cell in row.filled()]
    return len(shared) > 2 and shared[0] and sum(shared) <= len(shared) / 2 + 1 and not all(shared)


def _table(sheet: Sheet, kind: str, given: Given) -> SideTable:
    headed = _is_wordy(sheet.rows[0])
    guesser = _GUESSERS.get(kind, lambda headers: [Guess()] * len(headers))
    below = sheet.rows[1:2] if kind in ("risks", "resources", "projects") else []
    height = headed + any(not row.cells[0] and is_row_of_units(row) for row in below)
    top = dataclasses.replace(sheet, rows=sheet.rows[:height])
    table = find_table(top, guesser, given if kind == "resources" else {}, bool) if headed else None
    columns = table.columns if table else []
    headers = sheet.rows[0].cells if headed else []
    for index in range(len(columns), max(len(row.cells) for row in sheet.rows)):
        columns.append(Column(index, headers[index] if index < len(headers) else "", "", 0))
    rows = [row for row in sheet.rows[height:] if not all(map(DECORATION.fullmatch, row.filled()))]
    table = Table(sheet, columns, [], rows, sheet.rows[0].number)
    for meaning in {column.meaning for column in columns} - _REPEATABLE:
        for rival in table.all(meaning)[1:]:
            rival.meaning = ""
    if kind == "days off":
        _settle_days(table)
    return SideTable(kind, table)


def _settle_days(table: Table) -> None:
    for column in table.columns:
        if any(map(_is_dated, table.values(column))):
            column.meaning = "last_day" if column.meaning == "last_day" else "first_day"
        elif not column.meaning or (column.meaning == "first_day" and "holiday" in column.concepts):
            column.meaning = "" if "working" in column.concepts else "ignore"


def _first(rules: tuple[tuple[str, object], ...]) -> str:
    return next((meaning for meaning, applies in rules if applies), "")


def _is_last(header: str) -> bool:
    return bool(wording(header).concepts & {"finish", "due"} or _LAST.search(fold(header)))


def _week_rules(header: str, said: Wording) -> tuple[tuple[str, object], ...]:
    has = said.concepts
    plain = not said.unknown and has <= {"working", "per", "time", "task"}
    return (
        ("json", has == {"json"}),
        ("last_day", has & OFF and _is_last(header)),
        ("leave", has & OFF),
        ("hours", plain and (re.search("hour|hrs|stunden", fold(header)) or "time" in has)),
        ("week", plain and (said.unit == "week" or "working" in has or "work" in fold(header))),
    )


def _resource_guess(header: str) -> Guess:
    said = wording(header)
    has = said.concepts
    priced = has & {"cost", "rate"}
    text = fold(header.replace("_", " "))
    is_added = _ADDED.search(text) or re.search(r"(?:can|max\w*\.?|to) (?:be )?hire", text)
    is_count = not (priced or said.unit or has & {"overtime", "time", "remark", "name", "money"})
    rules = (
        ("levelling_weight", re.search("(?:level|smooth).*weight|weight.*(?:level|smooth)", text)),
        ("max_extra", is_added and is_count and not has & OFF and "info" not in text),
        *_week_rules(header, said),
        ("calendar", "calendar" in has),
        ("late_penalty", "penalty" in has or (priced and "late" in has)),
        ("overtime_rate", "overtime" in has),
        ("holding_rate", "holding" in has),
        ("unit_cost", priced and not said.unit and ("unit" in has or has - {"money"} == {"cost"})),
        ("usage_rate", priced and "total" not in has),
        ("available_from", has & {"from", "start"}),
        ("due", has & {"due", "finish", "deadline"}),
        ("capacity", has & {"capacity", "max", "unit"}),
        ("nonrenewable", "nonrenewable" in has),
        ("renewable", "renewable" in has),
        ("resource_type", "type" in has),
        ("resource_name", "name" in has and not said.unknown),
        ("resource", has & {"resource", "crew", "id"} and not said.unknown),
        ("ignore", has & {"remark", "number", "role", "group"}),
    )
    meaning = _first(rules)
    return Guess(meaning, said.unknown + (meaning == "resource" and "id" not in has))


def _resource_guesses(headers: list[str]) -> list[Guess]:
    """Units that can be added have the prices that speak of them, or else those that follow."""
    guesses = list(map(_resource_guess, headers))
    most = next((k for k, guess in enumerate(guesses) if guess.meaning == "max_extra"), None)
    if most is None:
        return guesses
    texts = [fold(header.replace("_", " ")) for header in headers]
    prices = [k for k, guess in enumerate(guesses) if guess.meaning in ("unit_cost", "usage_rate")]
    words = [_ADDED, _HIRED] if _HIRED.search(texts[most]) else [_ADDED]
    named = [k for k in prices if any(each.search(texts[k]) for each in words)]
    following = takewhile(lambda k: k in prices and "rate" not in texts[k], count(most + 1))
    for index in named or following:
        said = wording(headers[index])
        is_daily = said.unit or said.concepts & {"rate", "time"}
        guesses[index] = Guess("extra_rate" if is_daily else "extra_unit_cost", int(not named))
    return guesses


def _project_guess(header: str) -> Guess:
    said = wording(header)
    has = said.concepts
    rules = (
        ("json", has == {"json"}),
        ("subproject", is_project_key(header)),
        ("late_penalty", "penalty" in has or has >= {"late", "cost"}),
        ("due", has & {"due", "deadline", "target"}),
        ("name", "name" in has and not said.unknown),
        ("ignore", "remark" in has),
    )
    return Guess(_first(rules))


def _calendar_guess(header: str) -> Guess:
    said = wording(header)
    has = said.concepts
    rules = (
        ("weekday", len(header) > 2 and header.isalpha() and len(weekdays(header) or ()) == 1),
        *_week_rules(header, said),
        ("week", said.unit == "day" and not has),
        ("inherit", "inherit" in has),
        ("calendar", has and has <= {"calendar", "name", "id"} and not said.unknown),
        ("ignore", "remark" in has),
    )
    return Guess(_first(rules), int("calendar" not in has))


def _day_off_guess(header: str) -> Guess:
    said = wording(header)
    has = said.concepts
    rules = (
        ("last_day", _is_last(header)),
        ("first_day", has & {"from", "start"} or re.search("date|datum|fecha|von", fold(header))),
        ("resource", has & {"resource", "crew"} or fold(header) in ("who", "person", "employee")),
        ("calendar", "calendar" in has),
        ("day_count", has == {"time"} or (fold(header).endswith("days") and not has - {"number"})),
    )
    return Guess(_first(rules))


def _assignment_guess(header: str) -> Guess:
    said = wording(header)
    has = said.concepts
    rules = (
        ("", said.unknown or said.unit or has & {"complete", "type", "status", "cost", "time"}),
        ("resource", has & {"resource", "crew"} and not has & {"unit", "capacity"}),
        ("activity", "task" in has and fold(header) != "work"),
        ("units", has & {"unit", "capacity"} or fold(header) == "demand"),
    )
    return Guess(_first(rules), int("name" not in has))


def _link_guess(header: str) -> Guess:
    said, text = wording(header), fold(header)
    has = said.concepts
    ends = {"from_node": "predecessors", "to_node": "successors"}
    end = ends.get(node_side(re.sub(r" ?(?:task|activity)?(?: ?id)?$", "", text.replace("_", " "))))
    side = end or ("successors" if text == "target" else link_side(header))
    rules = (
        ("json", has == {"json"}),
        ("max_lag", has >= {"lag", "max"}),
        ("lag", "lag" in has or has == {"late"}),
        ("lead", has == {"lead"}),
        ("calendar", has == {"calendar"}),
        ("link_type", "type" in has and not has & {"id", "number"}),
        ("ignore", has & {"remark", "status", "project", "wbs", "resource"}),
        ("predecessors" if side == "links" else side, side),
        ("activity", has and has <= {"task", "id", "name", "number"} and not said.unknown),
    )
    return Guess(
        _first(rules), said.unknown + ("name" in has) + (has <= {"id", "number"} and not end)
    )


def _link_guesses(headers: list[str]) -> list[Guess]:
    guesses = list(map(_link_guess, headers))
    if {"before", "after"} <= set(map(fold, headers)):
        guesses[list(map(fold, headers)).index("after")] = Guess("successors")
    missing = {"predecessors", "successors"} - {guess.meaning for guess in guesses}
    own = missing.pop() if len(missing) == 1 else "ignore"
    return [Guess(own, g.doubt) if g.meaning == "activity" else g for g in guesses]


def _each(guess: Callable[[str], Guess]) -> Callable[[list[str]], list[Guess]]:
    return lambda headers: list(map(guess, headers))


_GUESSERS: dict[str, Callable[[list[str]], list[Guess]]] = {
    "resources": _resource_guesses,
    "risks": lambda headers: [Guess(*each) for each in risk_meanings(headers)],
    "projects": _each(_project_guess),
    "calendars": _each(_calendar_guess),
    "days off": _each(_day_off_guess),
    "assignments": _each(_assignment_guess),
    "links": _link_guesses,
}
