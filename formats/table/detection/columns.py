"""Settles the columns whose meaning depends on their cells, or on each other."""

import re
from collections.abc import Callable

from paretime.formats.result import refusal
from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.numbers import is_nothing, quantity, rough_value, without_scale
from paretime.formats.table.cells.references import ARROW, link_ends
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.cells.weeks import weekdays
from paretime.formats.table.detection.header import GIVEN, Column, Table
from paretime.formats.table.detection.meanings import (
    CRASH_PRICES,
    CRASH_TIMES,
    LABEL_MEANINGS,
    LINK_MEANINGS,
    TIME_MEANINGS,
)
from paretime.formats.table.detection.words import SCALE_OF, fold, time_unit, wording, yes_or_no

_SUMMARIES = {"summary", "summary task", "wbs summary", "level of effort", "group", "phase"}
_LENGTHS = (*TIME_MEANINGS, *CRASH_TIMES, "overtime_duration", "remaining_duration")
_QUARTER_HOUR = 900
_WEEK_HEADER = re.compile(r"work\w* ?(?:week|pattern)|(?:\w+ )?days ?(?:per|a|/) ?(?:week|wk)")
_DAY_RANGE = re.compile(r"[^\W\d]{2,}(?: ?[-\u2013] ?| \w+ )[^\W\d]{2,}|\d[- ]day (?:work)?week")


def says_summary(text: str) -> bool:
    """Return whether a cell of the `summary` column marks its row as one."""
    return yes_or_no(text) or fold(text) in _SUMMARIES


def is_money(text: str) -> bool:
    """Return whether a cell is a sum with its currency."""
    part = quantity(without_scale(text)[0])
    return bool(part and part.currency and not part.unit and not text[:1].isalpha())


def all_are(table: Table, column: Column, test: Callable[[str], object]) -> bool:
    """Return whether the column holds something, and all of that passes the test."""
    values = table.values(column)
    return bool(values) and all(map(test, values))


def settle_names(table: Table) -> None:
    """Tell Jira's Summary, a name, from Microsoft Project's, and its Work from a label."""
    for column in table.all("summary", "milestone"):
        if column.doubt != GIVEN and not all_are(table, column, _is_answer):
            named = column.meaning == "summary" and table.is_filled(column)
            column.meaning = "name" if named else ""
    for column in table.all("activity") if len(table.all(*LABEL_MEANINGS)) > 1 else ():
        if all_are(table, column, lambda text: (part := quantity(text)) and time_unit(part.unit)):
            column.meaning = "ignore"


def settle_by_content(cells: Cells) -> None:
    """Correct what the headers suggested, where the cells say otherwise."""
    table = cells.table
    for column in table.columns:
        if column.doubt != GIVEN:
            column.meaning = _by_content(table, column)
    _settle_nodes(table)
    _join_units(table)
    _find_seconds(cells)


def settle_dates(cells: Cells, linked: bool) -> None:
    """Tell the dates that are limits, which only some rows have, from worked-out results."""
    table, remarks = cells.table, cells.reading.remarks
    times = table.all(*TIME_MEANINGS)
    rows = [row for row in table.rows if any(row.text(column.index) for column in times)]
    results = [c for c in table.all("ignore") if c.concepts & {"early", "late", "result"}]
    has_floats = any(map(table.values, results))
    for column in table.all("early", "late", *(["start"] if linked and times else [])):
        limit = "finish_by" if column.meaning == "late" else "not_before"
        given = sum(not is_nothing(row.text(column.index)) for row in rows)
        is_start = column.meaning == "start"
        if is_start and (table.one("finish") or 3 * given > 2 * len(rows)):
            continue
        if 0 < given < len(rows) and not table.one(limit) and (is_start or not has_floats):
            column.meaning = limit
            sentence = "Only some activities have these, so they are limits and no results: {}."
            remarks.add(sentence, column.header)
        elif not is_start:
            column.meaning = "ignore"
            if given and not has_floats:
                remarks.add(
                    "Every activity has these, so they are taken for results and not used; "
                    f"--column {limit}=HEADER makes one a limit: {{}}.",
                    column.header,
                )


def settle_crashing(table: Table) -> None:
    """Refuse a price of crashing that nothing says the extent of."""
    prices = [column for column in table.all(*CRASH_PRICES) if table.is_filled(column)]
    for column in [] if table.one(*CRASH_TIMES) else prices:
        if column.doubt <= 0:
            raise refusal(
                table.sheet.where,
                f"{column.title} prices crashing, but no column says how far it goes. Name one "
                "with --column crash_duration=HEADER (the shortest time) or --column "
                "max_reduction=HEADER (the time that can be cut).",
            )
        column.meaning, column.holds = "", "costs"


def _is_answer(text: str) -> bool:
    return yes_or_no(text) is not None


def _is_type_list(text: str) -> bool:
    return all(
        link_ends(piece.strip()) for piece in re.split("[,;/]|(?<=[FS]{2}) ", text) if piece.strip()
    )


def _by_content(table: Table, column: Column) -> str:
    meaning, has = column.meaning, column.concepts

    def every(test: Callable[[str], object]) -> bool:
        return all_are(table, column, test)

    if has & {"crash", "cut"} and every(_is_answer):
        is_number = every(str.isdecimal)
        others = len(table.all(*CRASH_TIMES)) > (meaning in CRASH_TIMES)
        asks = not wording(column.header).unit and not has & {"time", "cost", "max", "slope"}
        return "crashable" if not is_number or (others and asks) else meaning
    if meaning in ("", "link_type") and "type" in has:
        if every(_is_type_list) or not table.values(column):
            return "link_type" if meaning or table.values(column) else ""
        if any(fold(text) in _SUMMARIES for text in table.values(column)):
            return "summary"
        return meaning if column.doubt <= 0 else ""
    if meaning in ("active", "inactive"):
        return meaning if every(_is_answer) or not table.values(column) else ""
    if meaning == "links" and every(date_readings):
        return "not_before" if has >= {"start", "predecessor"} else "finish_by" * ("finish" in has)
    if meaning == "percent_complete" and every(date_readings):
        return "finish" if "completion" in has else "actual_finish"
    if meaning == "constraint" and every(date_readings):
        return "constraint_date"
    if meaning in ("actual_start", "actual_finish") and every(_is_answer):
        return meaning if every(str.isdecimal) else "percent_complete" * ("finish" in has)
    if meaning in ("calendar", "group") and every(date_readings):
        return ""
    if meaning in ("", "resources") and has & {"crew", "part"} and every(is_money):
        column.doubt = 2
        return "cost"
    if meaning not in ("", "duration"):
        return meaning
    if every(lambda text: time_unit(text) or fold(text) in SCALE_OF):
        beside = any(other.index == column.index - 1 for other in table.all(*_LENGTHS))
        plain = every(lambda text: len(text) > 1) or not wording(column.header).unknown
        return "time_unit" if plain or (beside and every(str.islower)) else meaning
    is_week = _WEEK_HEADER.fullmatch(fold(column.header))
    if every(lambda text: weekdays(text) and (is_week or _DAY_RANGE.fullmatch(text))):
        return "calendar"
    return meaning


def _settle_nodes(table: Table) -> None:
    """Find an arrow diagram's nodes. From and To may be dates, and Start and End nodes."""
    tail, head = table.one("from_node"), table.one("to_node")
    if tail and head and (all_are(table, tail, date_readings) or not table.one(*TIME_MEANINGS)):
        tail.meaning, head.meaning = "start", "finish"
    elif not (tail and head):
        for column in table.all("from_node", "to_node"):
            column.meaning = ""
    if table.one(*LINK_MEANINGS, "links", "from_node"):
        return
    start, finish, length = table.one("start"), table.one("finish"), table.one(*TIME_MEANINGS)
    numbered = start and finish and all(all_are(table, c, str.isdecimal) for c in (start, finish))
    if start and finish and length and numbered and GIVEN not in (start.doubt, finish.doubt):
        spans = [
            [rough_value(row.text(c.index)) or 0 for c in (start, finish, length)]
            for row in table.rows
        ]
        if 2 * sum(0 <= days - (end - begin) <= 1 for begin, end, days in spans) <= len(spans):
            start.meaning, finish.meaning = "from_node", "to_node"
    for column in table.all("", "id") if table.one(*LABEL_MEANINGS) else ():
        is_spare = not column.meaning or len(table.all("id", "activity")) > 1
        texts = [row.text(column.index) for row in table.rows if len(row.filled()) > 1]
        if is_spare and texts and all(map(ARROW.fullmatch, texts)):
            column.meaning = "arrow"


def _join_units(table: Table) -> None:
    """Write a column of units or scales into the numbers that it qualifies."""
    for unit in table.all("time_unit"):
        timely = all(map(time_unit, table.values(unit)))
        kinds = (*_LENGTHS, "lag", "lead", "cost_per_time") if timely else ("cost", *CRASH_PRICES)
        before = [c for c in table.all(*kinds) if c.index == unit.index - 1]
        own = before and (before[0].meaning not in _LENGTHS or len(table.all("time_unit")) > 1)
        targets = before if own else table.all(*(_LENGTHS if timely else kinds))
        if not targets:
            unit.meaning = ""
        for column in targets:
            for at, row in enumerate(table.rows):
                text, word = row.text(column.index), row.text(unit.index)
                if not is_nothing(word) and (part := quantity(text)) and not part.unit:
                    table.rows[at] = row.with_text(column.index, f"{text} {word}")


def _find_seconds(cells: Cells) -> None:
    """Issue trackers export their estimates as bare seconds."""
    table = cells.table
    column = table.one("duration")
    if column is None or column.unit or not all_are(table, column, str.isdecimal):
        return
    numbers = [int(text[:18]) for text in table.values(column)]
    is_estimate = "estimate" in fold(column.header)
    step, least = (60, 1800) if is_estimate else (_QUARTER_HOUR, 7200)
    if max(numbers) >= least and not any(number % step for number in numbers):
        for each in table.all("duration", "remaining_duration"):
            each.unit = each.unit or "second"
        cells.reading.remarks.add(
            "These hold whole minutes in seconds, as issue trackers export them, and are read as "
            "seconds; a unit in the header overrules that: {}.",
            column.header,
        )
