"""Finds the table of activities, and any table of resources, among a file's sheets."""

import dataclasses
from collections.abc import Collection
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from paretime.formats.result import ReadOptions, listed, refusal
from paretime.formats.table.detection.header import (
    GIVEN,
    HEADER_SEARCH_ROWS,
    Given,
    Table,
    find_table,
)
from paretime.formats.table.detection.meanings import (
    ACTIVITY_MEANINGS,
    ESTIMATES,
    RESOURCE_MEANINGS,
    activity_guesses,
    resource_guesses,
)
from paretime.formats.table.detection.words import fold, wording
from paretime.formats.table.sheets import Row, Sheet, read_delimited
from paretime.formats.table.workbook import read_workbook
from paretime.formats.text.decoding import decode
from paretime.v1 import InvalidInputError
from paretime.v1._errors import quoted, suggestion

_LABELS = {"id", "activity", "name", "wbs"}
_SYNONYMS = {
    "predecessor": "predecessors",
    "successor": "successors",
    "resource": "resources",
    "crash_time": "crash_duration",
    "most_likely": "likely",
    "slope": "cost_per_time",
    "option": "mode",
}


class Found(NamedTuple):
    """The tables of a file, and the sheets that hold neither."""

    activities: Table
    resources: Table | None
    others: list[Sheet]


def read_sheets(data: bytes, path: Path, options: ReadOptions, warnings: list[str]) -> list[Sheet]:
    """Return the sheets of a workbook, or the one of a text file."""
    if data.startswith(b"PK\x03\x04"):
        visible, hidden = read_workbook(data, path)
        wanted = [sheet for sheet in hidden if fold(sheet.name) == fold(options.sheet or "")]
        return visible + wanted
    text = decode(data, path, options.encoding, warnings)
    return [read_delimited(text, path, _recognised)]


def find_tables(sheets: list[Sheet], path: Path, options: ReadOptions, *, timed: bool) -> Found:
    """Return the file's tables. That of the activities needs durations if `timed`."""
    given = _given(options)
    own = {header: meaning for header, meaning in given.items() if meaning in ACTIVITY_MEANINGS}

    def is_enough(meanings: Collection[str]) -> bool:
        known = set(meanings) - {"", "ignore"}
        times = known & {"duration", *ESTIMATES} or known >= {"start", "finish"}
        return len(known) > 1 and bool(times if timed else known & _LABELS)

    chosen = _named(sheets, path, options.sheet)
    tables = [t for sheet in chosen if (t := find_table(sheet, activity_guesses, own, is_enough))]
    if not tables:
        turned = (find_table(_turned(sheet), activity_guesses, own, is_enough) for sheet in chosen)
        tables = [table for table in turned if table and table.one("predecessors", "successors")]
    best = max(map(_standing, tables), default=None)
    tables = [table for table in tables if _standing(table) == best]
    if not tables:
        raise _no_header(chosen, path, own)
    if len(tables) > 1:
        names = listed([table.sheet.name for table in tables])
        raise refusal(path, f"several sheets list activities: {names}. Choose one with --sheet.")
    activities = tables[0]
    others = [sheet for sheet in sheets if sheet.name != activities.sheet.name and sheet.rows]
    theirs = {header: meaning for header, meaning in given.items() if header not in own}
    resources = _resources_below(activities, theirs)
    for sheet in [] if resources else others:
        if resources := _resource_table(sheet, theirs):
            others.remove(sheet)
            break
    _check_given(given, activities, resources)
    return Found(activities, resources, others)


def _standing(table: Table) -> tuple[bool, bool, bool]:
    clear = any(column.doubt <= 0 for column in table.all("duration", *ESTIMATES))
    return table.one("predecessors", "successors") is not None, clear, bool(table.rows)


def _recognised(cells: list[str]) -> int:
    return len({guess.meaning for guess in activity_guesses(cells[:100])} - {""})


def _given(options: ReadOptions) -> Given:
    given = {}
    known = [
        *ACTIVITY_MEANINGS,
        *(meaning for meaning in RESOURCE_MEANINGS if meaning != "resource"),
    ]
    known += ["resource_id"]
    for text, headers in options.columns.items():
        meaning = fold(text).replace("-", "_").replace(" ", "_")
        meaning = _SYNONYMS.get(meaning, meaning)
        if meaning not in known:
            hint = suggestion(meaning, known) or f" They are {', '.join(known)}."
            raise refusal("--column", f"{quoted(text)} is not a meaning.{hint}")
        for header in [headers] if isinstance(headers, str) else headers:
            given[fold(header)] = meaning.removesuffix("_id")
    return given


def _check_given(given: Given, activities: Table, resources: Table | None) -> None:
    columns = activities.columns + (resources.columns if resources else [])
    for header, meaning in given.items():
        named = [c for c in columns if c.doubt == GIVEN and c.meaning == meaning]
        if len(named) < list(given.values()).count(meaning) and not any(
            fold(column.header) == header for column in named
        ):
            headers = [column.header for column in columns if column.header]
            hint = suggestion(header, headers) or f" The headers are {listed(headers)}."
            raise refusal("--column", f"no column is headed {quoted(header)}.{hint}")


def _named(sheets: list[Sheet], path: Path, name: str | None) -> list[Sheet]:
    if name is None or not sheets or not sheets[0].name:
        return sheets
    if chosen := [sheet for sheet in sheets if fold(sheet.name) == fold(name)]:
        return chosen
    names = listed([sheet.name for sheet in sheets])
    raise refusal(path, f"has no sheet {quoted(name)}. Its sheets are {names}.")


def _turned(sheet: Sheet) -> Sheet:
    """Return a short sheet with its columns as rows: textbooks list activities across the page."""
    short = sheet.rows if len(sheet.rows) < HEADER_SEARCH_ROWS else []
    lines = zip_longest(*(row.cells for row in short if len(row.filled()) > 1), fillvalue="")
    rows = [Row(number, list(cells)) for number, cells in enumerate(lines, 1) if any(cells)]
    return dataclasses.replace(sheet, where=f"{sheet.where}, read sideways", rows=rows)


def _resource_table(sheet: Sheet, given: Given) -> Table | None:
    def is_enough(meanings: Collection[str]) -> bool:
        known = set(meanings)
        facts = known & {"capacity", "usage_rate", "unit_cost", "available_from"}
        return bool(facts and known & {"resource", "resource_name"})

    table = find_table(sheet, resource_guesses, given, is_enough)
    texts = [sheet.name, *(column.header for column in table.columns)] if table else []
    about = any(wording(text).concepts & {"resource", "crew", "capacity"} for text in texts)
    return table if about or given else None


def _resources_below(activities: Table, given: Given) -> Table | None:
    """Split off a table of resources that follows the activities on their sheet."""
    for position, row in enumerate(activities.rows):
        first = next(filter(None, row.cells))
        if first[:1].lower() == "r" and "resource" in wording(first).concepts:
            below = dataclasses.replace(activities.sheet, rows=activities.rows[position:])
            table = _resource_table(below, given)
            if table and len(table.above) < 2 and not any(map(str.isdigit, "".join(row.cells))):
                activities.rows = activities.rows[:position]
                return table
    return None


def _no_header(sheets: list[Sheet], path: Path, given: Given) -> InvalidInputError:
    rows = [(sheet, row) for sheet in sheets for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    if not rows:
        return refusal(path, "is empty. `paretime template plan.xlsx` writes an example.")
    sheet, row = max(rows, key=lambda pair: (_recognised(pair[1].cells), len(pair[1].filled())))
    missing = [header for header in given if header not in map(fold, row.cells)]
    problem = f"no column is headed {quoted(missing[0])}" if missing else ""
    return refusal(
        f"{sheet.where}, row {row.number}",
        f"{problem or 'no header was found that names the activities and their durations'}. "
        f"This row has {listed(row.filled())}. Say what the columns hold, as in --column id=HEADER "
        "--column duration=HEADER --column predecessors=HEADER.",
    )
