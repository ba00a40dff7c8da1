"""Tells options that stand side by side from columns that are parts of one, or rivals."""

from collections import Counter
from itertools import pairwise

from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import GIVEN, Column, Table
from paretime.formats.table.detection.meanings import CRASH_PRICES, ESTIMATES, MODE_MEANINGS
from paretime.formats.table.detection.words import fold, wording

_AS_RANGE = {"optimistic": "low", "pessimistic": "high"}


def settle_options(cells: Cells) -> None:
    """Number the options that stand side by side, and leave one column for each part of one."""
    table = cells.table
    durations = table.all("duration")
    numbers = {wording(column.header).number for column in durations} - {0}
    repeated = len({fold(column.header) for column in durations}) < len(durations)
    if len(numbers) > 1:
        for column in table.all(*MODE_MEANINGS):
            number = wording(column.header).number
            own = column.meaning != "demand" or "mode" in column.concepts
            column.option = number if own and number in numbers else 0
        for column in durations:
            column.meaning = column.meaning if column.option else ""
    elif repeated or _are_paired(durations, table.all("cost")):
        totals = Counter(_kind(column) for column in table.columns)
        seen = Counter[tuple[str, str]]()
        for column in table.columns:
            if column.meaning in MODE_MEANINGS and totals[_kind(column)] == len(durations):
                seen[_kind(column)] += 1
                column.option = seen[_kind(column)]
        if not repeated:
            sentence = "These columns, each with its cost, are read as options of an activity: {}."
            cells.reading.remarks.add(sentence, *(column.header for column in durations))
    for meaning in MODE_MEANINGS:
        _drop_rivals(table, meaning)
    _settle_estimates(cells)


def _settle_estimates(cells: Cells) -> None:
    """Tell three-point estimates, which set the planned duration, from a range around it."""
    table = cells.table
    durations, has_all = table.all("duration"), all(map(table.one, ESTIMATES))
    is_chosen = any(column.doubt == GIVEN for column in durations)
    has_range = bool(table.one("low", "high"))
    if cells.reading.literal:
        return
    if durations and (is_chosen or not has_all):
        for column in table.all(*ESTIMATES):
            if column.doubt != GIVEN or not has_all:
                column.meaning = "" if has_range else _AS_RANGE.get(column.meaning, "")
    for column in [] if table.one("low", "high", *_AS_RANGE) else table.all("distribution"):
        column.meaning = ""


def settle_ranges_alone(table: Table) -> None:
    """In a table of options without durations, take two ends for a range around the file's own."""
    if table.one("likely", "low", "high"):
        return
    ends = [c for c in table.all("crash_duration", "duration") if c.concepts & {"min", "max"}]
    is_range = len(ends) == len(table.all("crash_duration", "duration")) and not table.one(
        *CRASH_PRICES, "cost"
    )
    if (
        is_range
        and any(c.meaning == "duration" for c in ends)
        and all(c.doubt != GIVEN for c in ends)
    ):
        for column in ends:
            column.meaning = "high" if column.meaning == "duration" else "low"
    for column in [] if table.one("duration") else table.all(*ESTIMATES):
        column.meaning = _AS_RANGE[column.meaning]


def _kind(column: Column) -> tuple[str, str]:
    return column.meaning, fold(column.header) if column.meaning == "demand" else ""


def _are_paired(durations: list[Column], costs: list[Column]) -> bool:
    """Return whether each of several durations has a cost of its own, as Slow time, Slow cost."""
    if not 1 < len(durations) == len(costs) or len({column.unit for column in durations}) > 1:
        return False
    if any(c.concepts & {"crew", "part", "total", "resource"} for c in durations + costs):
        return False
    ordered = sorted(durations + costs, key=lambda column: column.index)
    alternate = all(first.meaning != second.meaning for first, second in pairwise(ordered))
    words = [{*fold(column.header).split()} for column in ordered]
    half = len(durations)
    return alternate or all(a & b for a, b in zip(words[:half], words[half:], strict=True))


def _drop_rivals(table: Table, meaning: str) -> None:
    """Leave the least doubtful column for each option. Parts of a cost, without a total, add up."""
    kept: dict[int, Column] = {}
    for column in [] if meaning in ("demand", "resources") else table.all(meaning):
        rival = kept.setdefault(column.option, column)
        is_part = meaning == "cost" and rival.doubt == column.doubt and rival.doubt in (2, GIVEN)
        if rival is column or is_part:
            continue
        column.meaning = ""
        # Hours beside days, or man-days, are the work that is put in.
        is_length = "time" in column.concepts and not column.concepts & {"task", "crew", "working"}
        if meaning == "cost":
            column.holds = "costs"
        elif meaning == "duration" and is_length and column.unit in ("", rival.unit or "day"):
            column.holds = "" if all(map(table.one, ESTIMATES)) else "durations"
