"""Finds the table of activities, and the tables beside it, among a file's sheets."""

import dataclasses
import re
from collections.abc import Collection
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from paretime.formats.result import Contents, ReadOptions, listed, refusal
from paretime.formats.table.detection.header import (
    GIVEN,
    HEADER_SEARCH_ROWS,
    Given,
    Table,
    columns_of,
    find_table,
    has_times,
)
from paretime.formats.table.detection.meanings import (
    ACTIVITY_MEANINGS,
    CHOICES,
    LABEL_MEANINGS,
    LINK_MEANINGS,
    RESOURCE_MEANINGS,
    TIME_MEANINGS,
    activity_guesses,
)
from paretime.formats.table.detection.side_tables import OFF, SideTable, split
from paretime.formats.table.detection.words import fold, wording
from paretime.formats.table.sheets import Row, Sheet, read_delimited
from paretime.formats.table.workbook import read_workbook
from paretime.formats.text.decoding import decode
from paretime.v1 import InvalidInputError
from paretime.v1._errors import quoted, suggestion
from paretime.v1._limits import MAX_ACTIVITIES, MAX_LINKS
from paretime.v1._rows import RESULT_SHEETS, SIGNATURE

_SYNONYMS = {
    "predecessor": "predecessors",
    "successor": "successors",
    "resource": "resources",
    "crash_time": "crash_duration",
    "most_likely": "likely",
    "slope": "cost_per_time",
    "option": "mode",
    "remaining": "remaining_duration",
    "penalty": "late_penalty",
    "project": "subproject",
}
_FIELD_NAME = re.compile(r"[a-z][a-z_]*")
_MOST_ROWS = 1_048_576  # A worksheet's.


class Found(NamedTuple):
    """The tables of a file, and its rows outside them."""

    activities: Table
    sides: list[SideTable]
    loose: list[Sheet]
    """The rows in no table, sheet by sheet."""

    def tables(self, kind: str) -> list[Table]:
        """Return the side tables of one kind."""
        return [side.table for side in self.sides if side.kind == kind]

    def describe(self, contents: Contents) -> None:
        """Note how the columns are understood so far."""
        tables = [("activities", self.activities), *(side for side in self.sides if side.kind)]
        contents.sheet = self.activities.sheet.name
        contents.columns = [use for kind, table in tables for use in table.uses(kind)]


def read_sheets(data: bytes, path: Path, options: ReadOptions, warnings: list[str]) -> list[Sheet]:
    """Return the sheets of a workbook, or the one of a text file."""

    def check(sheet: Sheet) -> None:
        _check_size(sheet, options)

    if data.startswith(b"PK\x03\x04"):
        visible, hidden = read_workbook(data, path, check)
        wanted = [sheet for sheet in hidden if fold(sheet.name) == fold(options.sheet or "")]
        if unread := [sheet.name for sheet in hidden if sheet.rows and sheet not in wanted]:
            warnings.append(f"These sheets are hidden, and not used: {listed(unread)}.")
        sheets = visible + wanted
        options.contents.sheets = [sheet.name for sheet in visible + hidden]
    else:
        text = decode(data, path, options.encoding, warnings)
        sheets = [read_delimited(text, path, _recognised, check)]
    if is_ours(sheets) and sheets[0].name == RESULT_SHEETS[0]:
        results = listed([sheet.name for sheet in sheets if sheet.name in RESULT_SHEETS])
        warnings.append(f"These sheets hold results, so changes to them do not count: {results}.")
        sheets = [sheet for sheet in sheets if sheet.name not in RESULT_SHEETS]
    return list(map(_without_field_names, sheets))


def is_ours(sheets: list[Sheet]) -> bool:
    """Return whether Paretime wrote these tables from a project."""
    rows = (row for sheet in sheets if sheet.name == "Project" for row in sheet.rows)
    return any(row.filled() == SIGNATURE for row in rows)


def find_tables(sheets: list[Sheet], path: Path, options: ReadOptions, *, timed: bool) -> Found:
    """Return the file's tables. That of the activities needs durations if `timed`."""
    given = _given(options)
    own = {header: meaning for header, meaning in given.items() if meaning in ACTIVITY_MEANINGS}
    theirs = {header: meaning for header, meaning in given.items() if meaning in RESOURCE_MEANINGS}
    name = options.sheet or ("Activities" if is_ours(sheets) else None)
    if options.among_others and not is_ours(sheets) and fold(name or "") not in _names(sheets):
        name = None
    activities = _activities(_named(sheets, path, name), path, own, timed, options.contents)
    home = activities.sheet
    ours = is_ours(sheets)
    below = split(dataclasses.replace(home, rows=activities.rows), theirs, activities, ours=ours)
    activities.rows = below.leading
    found = Found(activities, below.tables, [dataclasses.replace(home, rows=below.loose)])
    others = [sheet for sheet in sheets if sheet.name != home.name]
    for sheet in [dataclasses.replace(home, rows=activities.above), *others]:
        parts = split(sheet, theirs, ours=ours)
        found.sides.extend(parts.tables)
        found.loose.append(dataclasses.replace(sheet, rows=parts.leading + parts.loose))
    found.describe(options.contents)
    if not options.among_others:
        _check_given(given, [activities, *found.tables("resources")])
    return found


def activity_table(sheet: Sheet, given: Given, *, timed: bool) -> Table | None:
    """Return the sheet's table of activities, if it has one."""

    def is_enough(meanings: Collection[str]) -> bool:
        known = set(meanings) - {"", "ignore"}
        spans = known >= {"start", "finish"} or known > {"from_node", "to_node"}
        times = known.intersection(TIME_MEANINGS) or spans
        return len(known) > 1 and bool(times if timed else known.intersection(LABEL_MEANINGS))

    return find_table(sheet, activity_guesses, given, is_enough)


def _names(sheets: list[Sheet]) -> set[str]:
    return {fold(sheet.name) for sheet in sheets}


def _activities(
    sheets: list[Sheet], path: Path, given: Given, timed: bool, contents: Contents
) -> Table:
    tables = [table for sheet in sheets if (table := activity_table(sheet, given, timed=timed))]
    if not timed:
        tables = [
            t for t in tables if {t.header_row, t.header_row - 1}.isdisjoint(_registers(t.sheet))
        ]
        if not tables and any(map(_registers, sheets)):
            return Table(Sheet(str(path), "\0", []), [], [], [])
    if not tables:
        turned = (activity_table(_turned(sheet), given, timed=timed) for sheet in sheets)
        tables = [table for table in turned if table and table.one(*LINK_MEANINGS)]
    if not tables:  # The cells may yet tell the other columns.
        lone = (find_table(sheet, activity_guesses, given, _has_duration) for sheet in sheets)
        tables = [t for t in lone if t and sum(bool(c.header) for c in t.columns) > 1]
    tables = [table for table in tables if not _is_under_a_setting(table)]
    best = max(map(_standing, tables), default=None)
    tables = [table for table in tables if _standing(table) == best]
    if not tables:
        raise _no_header(sheets, path, given, contents)
    if len(tables) > 1:
        names = listed([table.sheet.name for table in tables])
        raise refusal(path, f"several sheets list activities: {names}. Choose one with --sheet.")
    return tables[0]


def _is_under_a_setting(table: Table) -> bool:
    """Return whether a row such as `Time unit, day` was taken for the header."""
    headers = [column.header for column in table.columns if column.header]
    return len(headers) == 2 and wording(headers[0]).concepts - {"time"} == {"unit"}


def _registers(sheet: Sheet) -> list[int]:
    """Return the numbers of the rows that head tables of risks."""
    return [t.sheet.rows[0].number for kind, t in split(sheet, {}).tables if kind == "risks"]


def _has_duration(meanings: Collection[str]) -> bool:
    return "duration" in meanings


def _standing(table: Table) -> tuple[bool, ...]:
    clear = any(column.doubt <= 0 for column in table.all(*TIME_MEANINGS))
    beside = wording(table.sheet.name).concepts & {*OFF, "calendar", "resource"}
    borne_out = has_times(table.columns, table.rows) and bool(table.one(*LABEL_MEANINGS))
    return table.one(*LINK_MEANINGS) is not None, not beside, borne_out, clear, bool(table.rows)


def _check_size(sheet: Sheet, options: ReadOptions) -> None:
    """Refuse a sheet whose first rows hold too much, even if half of them are summaries."""
    if len(sheet.rows) > _MOST_ROWS:
        raise refusal(sheet.where, f"has more rows than the limit of {_MOST_ROWS:,}.")
    table = activity_table(sheet, _given(options), timed=True)
    if table is None:
        if len(sheet.rows) > MAX_LINKS + HEADER_SEARCH_ROWS:
            raise refusal(sheet.where, f"has more rows than the limit of {MAX_LINKS:,} links.")
        return
    if options.sheet and sheet.name and fold(sheet.name) != fold(options.sheet):
        return
    key = table.one("id") or table.one(*LABEL_MEANINGS) or table.columns[0]
    length = table.one(*TIME_MEANINGS, "finish") or key
    count = len({row.text(key.index) for row in table.rows if row.text(length.index)[:1].isdigit()})
    if count > 2 * MAX_ACTIVITIES:
        message = f"has {count:,} activities or more, and the limit is {MAX_ACTIVITIES:,}."
        raise refusal(sheet.where, message)


def _without_field_names(sheet: Sheet) -> Sheet:
    """Drop the row of database names that Primavera puts above its headers."""
    names = sheet.rows[0].filled() if len(sheet.rows) > 1 else []
    if not any("_" in name for name in names) or not all(map(_FIELD_NAME.fullmatch, names)):
        return sheet
    headers = sheet.rows[1].filled()
    known = sum(
        bool(wording(header).concepts) and header[:1] not in "0123456789" for header in headers
    )
    is_header = len(headers) >= len(names) and known > max(1, len(headers) / 2)
    is_header = is_header and not any(header[:1].isdigit() for header in headers)
    return dataclasses.replace(sheet, rows=sheet.rows[1:]) if is_header else sheet


def _recognised(cells: list[str]) -> int:
    return len({guess.meaning for guess in activity_guesses(cells[:100])} - {""})


def _given(options: ReadOptions) -> Given:
    given = {}
    known = list(CHOICES["activities"] | CHOICES["resources"])
    for text, headers in options.columns.items():
        meaning = fold(text).replace("-", "_").replace(" ", "_")
        meaning = _SYNONYMS.get(meaning, meaning)
        if meaning not in known:
            hint = suggestion(meaning, known) or f" They are {', '.join(known)}."
            raise refusal("--column", f"{quoted(text)} is not a meaning.{hint}")
        for header in [headers] if isinstance(headers, str) else headers:
            given[fold(header)] = meaning.removesuffix("_id")
    return given


def _check_given(given: Given, tables: list[Table]) -> None:
    columns = [column for table in tables for column in table.columns]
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


def _no_header(
    sheets: list[Sheet], path: Path, given: Given, contents: Contents
) -> InvalidInputError:
    rows = [(sheet, row) for sheet in sheets for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    if not rows:
        return refusal(path, "is empty. `paretime template plan.xlsx` writes an example.")
    sheet, row = max(rows, key=lambda pair: (_recognised(pair[1].cells), len(pair[1].filled())))
    below = [each for each in sheet.rows if each.number > row.number]
    likeliest = Table(sheet, columns_of(row.cells, activity_guesses, given), [], below)
    Found(likeliest, [], []).describe(contents)
    missing = [header for header in given if header not in map(fold, row.cells)]
    problem = f"no column is headed {quoted(missing[0])}" if missing else ""
    return refusal(
        f"{sheet.where}, row {row.number}",
        f"{problem or 'no header was found that names the activities and their durations'}. "
        f"This row has {listed(row.filled())}. Say what the columns hold, as in --column id=HEADER "
        "--column duration=HEADER --column predecessors=HEADER.",
    )
