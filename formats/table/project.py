"""A project from the tables of a CSV, TSV or xlsx file."""

from pathlib import Path

from paretime.formats.result import Loaded, ReadOptions, refusal
from paretime.formats.table.activities.due import assign_projects, read_projects, settle_due
from paretime.formats.table.activities.finder import Finder
from paretime.formats.table.activities.progress import ProgressReader
from paretime.formats.table.activities.reader import ActivityReader
from paretime.formats.table.calendars import Calendars, days_off, is_for_all, set_days
from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.numbers import quantity
from paretime.formats.table.cells.reading import HOURS, Reading
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.cells.weeks import EVERY_DAY
from paretime.formats.table.detection import columns, leftovers
from paretime.formats.table.detection.header import GIVEN, Table
from paretime.formats.table.detection.keys import find_links, link_table
from paretime.formats.table.detection.layout import Layout
from paretime.formats.table.detection.meanings import CRASH_TIMES, LINK_MEANINGS, TIME_MEANINGS
from paretime.formats.table.detection.options import settle_options
from paretime.formats.table.detection.registers import is_project_key
from paretime.formats.table.detection.search import (
    Found,
    activity_table,
    find_tables,
    is_ours,
    read_sheets,
)
from paretime.formats.table.detection.side_tables import SideTable
from paretime.formats.table.resources import Resources
from paretime.formats.table.risks import read_risks
from paretime.formats.table.settings import Settings
from paretime.formats.table.sheets import Sheet
from paretime.model.calendar import NamedCalendars, WorkingTime
from paretime.v1 import InvalidInputError, Project


def read_table(data: bytes, path: Path, options: ReadOptions) -> Loaded:
    """Return the project, or raise with the faults of every row."""
    loaded = Loaded(Project(name=path.stem))
    sheets = read_sheets(data, path, options, loaded.warnings)
    found = find_tables(sheets, path, options, timed=True)
    try:
        _fill(loaded, found, Reading(options, sheets, is_ours(sheets)))
    finally:
        found.describe(options.contents)
    return loaded


def _fill(loaded: Loaded, found: Found, reading: Reading) -> None:
    project, table = loaded.project, found.activities
    cells = Cells(table, reading)

    def sides(kind: str) -> list[Cells]:
        return [Cells(each, reading) for each in found.tables(kind)]

    columns.settle_names(table)
    layout = Layout(cells)
    columns.settle_by_content(cells)
    found.loose[0].rows += layout.notes
    settings = Settings(found.loose, table.sheet, reading)
    _set_time(project, cells, settings, sides("days off"))

    calendars = Calendars(project, reading)
    resources = Resources(project, reading, calendars)
    for each in sides("calendars"):
        calendars.read_table(each)
    for each in sides("resources"):
        resources.read_table(each)
    resources.settle_columns(cells, layout.limits)
    _settle_projects(loaded, cells, sides("projects"))
    settle_due(cells)
    unused = _adopt_links(cells, found, settings.unused)
    find_links(cells)
    columns.settle_dates(cells, bool(table.one(*LINK_MEANINGS) or found.tables("links")))
    settle_options(cells)
    columns.settle_crashing(table)
    if not table.one(*TIME_MEANINGS) and not (table.one("start") and table.one("finish")):
        raise refusal(
            table.sheet.where, "has no durations. Name them with --column duration=HEADER."
        )

    reader = ActivityReader(cells, loaded, resources, calendars)
    activities = reader.read(sides("links"), sides("assignments"))
    ProgressReader(cells, project, calendars, settings.status()).read(activities)
    if found.tables("projects") or table.one("subproject"):
        assign_projects(project, cells, [(entry.rows[0], each) for entry, each in activities])
    for each in sides("risks"):
        read_risks(project, each, Finder(project), loaded.places.setdefault("risks", []))
    for each in sides("days off"):
        calendars.read_days_off(each)
        resources.read_days_off(each)
    settings.fill_goals(loaded)
    settings.account_for_rest()
    _account_for_rest(cells, found, unused, loaded)
    if reading.faults:
        raise InvalidInputError(dict.fromkeys(reading.faults))

    calendars.finish()
    if not reading.literal and not NamedCalendars(project).are_several:
        reading.dates_to_times()
    resources.warn_of_unlimited()
    loaded.notes += settings.notes()
    loaded.warnings += reading.remarks.sentences()
    loaded.places["resources"] = resources.places


def _settle_projects(loaded: Loaded, cells: Cells, tables: list[Cells]) -> None:
    """Read the table of projects. Only beside one does a column Project say where a row belongs."""
    for each in tables:
        read_projects(loaded.project, each, loaded.places.setdefault("subprojects", []))
    if not tables and (given := cells.table.one("subproject")):
        for name in dict.fromkeys(filter(None, cells.table.texts(given))):
            loaded.project.subprojects.add(id=name)
    for column in cells.table.columns if tables and not cells.table.one("subproject") else ():
        if column.doubt != GIVEN and is_project_key(column.header):
            column.meaning = "subproject"
            break


def _set_time(project: Project, cells: Cells, settings: Settings, off: list[Cells]) -> None:
    """Settle the project's unit of time and its calendar."""
    table, reading = cells.table, cells.reading
    unit, elapsed = settings.unit()
    project.time_unit = reading.unit = unit or ("" if reading.literal else _unit(table))
    settings.fill_labels(project)
    times = table.all(*TIME_MEANINGS)
    for column in table.all(*TIME_MEANINGS, *CRASH_TIMES) if elapsed else ():
        column.elapsed = True
    holidays = [
        day
        for each in off
        for row in each.table.rows
        if is_for_all(each, row)
        for day in days_off(each, row)
    ]
    settings.fill_calendar(project, _first_starts(cells), holidays)
    headers = [column.header for column in times if column.elapsed]
    if not headers:
        return
    sentence = "These count calendar days: elapsed time, which runs through weekends and holidays"
    reading.remarks.add(sentence + ": {}.", *headers)
    is_alone = not (settings.has_week() or holidays or table.one("calendar"))
    if len(headers) == len(times) and is_alone and reading.unit != "hour":
        # Nothing ever pauses, so one calendar of seven days will do.
        for column in table.columns:
            column.elapsed = False
        reading.hours = HOURS | {"week": 56, "month": 240}
        if reading.working_time:
            set_days(project.calendar, EVERY_DAY)
            if reading.unit == "month":
                project.calendar.hours_per_unit = reading.hours["month"]
            reading.working_time = WorkingTime(project)


def _unit(table: Table) -> str:
    """Return the unit of time that the table is written in, if it says."""
    times = table.all(*TIME_MEANINGS)
    if headed := [column.unit for column in times + table.all(*CRASH_TIMES) if column.unit]:
        return "hour" if headed[0] == "second" else headed[0]
    parts = [part for column in times for t in table.values(column) if (part := quantity(t))]
    units = {part.unit for part in parts}
    if typed := units & HOURS.keys():
        short = typed <= {"second", "minute", "hour"} and "" not in units
        return ("minute" if typed != {"hour"} else "hour") if short else "day"
    slope = table.one("cost_per_time")
    return slope.unit if slope else "" if times else "day"


def _first_starts(cells: Cells) -> list[str]:
    """Return the first date in each column of starts."""
    table, firsts = cells.table, []
    needed = not table.one(*LINK_MEANINGS) or not table.one(*TIME_MEANINGS)
    starts = table.all("start", "actual_start")
    for column in starts + ([] if table.one(*TIME_MEANINGS) else table.all("finish")):
        rows = [row for row in table.rows if date_readings(row.text(column.index))]
        dates = [cells.date(row, column, quietly=not needed) or "" for row in rows]
        firsts.append(min(dates, default=""))
    return firsts


def _adopt_links(cells: Cells, found: Found, sheets: list[Sheet]) -> list[Sheet]:
    """Take the sheets that pair ids under unknown headers for links, and return the others."""
    unused = []
    for sheet in sheets:
        if not cells.reading.options.sheet and (table := link_table(cells, sheet)):
            found.sides.append(SideTable("links", table))
        else:
            unused.append(sheet)
    return unused


def _account_for_rest(cells: Cells, found: Found, unused: list[Sheet], loaded: Loaded) -> None:
    reading = cells.reading
    leftovers.refuse_needed(cells)
    for kind, table in [("activities", cells.table), *found.sides]:
        if kind:
            leftovers.warn_of_unused(Cells(table, reading))
            loaded.notes.append(table.description())
        else:
            sentence = "The tables under the headers in these rows are not used: {}."
            reading.remarks.add(sentence, str(table.header_row))
    for sheet in unused:
        if not reading.options.sheet and (other := activity_table(sheet, {}, timed=False)):
            leftovers.refuse_more_columns(cells, other)
        if any(len(row.filled()) > 1 for row in sheet.rows):
            is_part = any(side.table.sheet.name == sheet.name for side in found.sides)
            sentence = "These sheets are not used" + " above their tables" * is_part
            reading.remarks.add(sentence + ": {}.", sheet.name)
        else:
            loaded.notes.append(f"{sheet.where}: notes, not used.")
