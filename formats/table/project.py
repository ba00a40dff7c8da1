"""A project from the tables of a CSV, TSV or xlsx file."""

from collections import Counter
from pathlib import Path

from paretime.formats.result import Loaded, ReadOptions, refusal
from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.numbers import quantity
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import HOURS, Cells, Reading
from paretime.formats.table.detection.header import Column, Table
from paretime.formats.table.detection.layout import Layout, warn_of_unused
from paretime.formats.table.detection.search import find_tables, read_sheets
from paretime.formats.table.entries import TIME_MEANINGS, Entry, read_entries, read_outline
from paretime.formats.table.links import LinkReader
from paretime.formats.table.modes import CRASH_TIMES, ModeReader
from paretime.formats.table.resources import Resources
from paretime.formats.table.settings import Settings
from paretime.formats.table.sheets import Row
from paretime.v1 import Activity, InvalidInputError, Project
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_ACTIVITIES

_MOST_SETTING_ROWS = 500


def read_table(data: bytes, path: Path, options: ReadOptions) -> Loaded:
    """Return the project, or raise with the faults of every row."""
    loaded, reading = Loaded(Project(name=path.stem)), Reading(options)
    sheets = read_sheets(data, path, options, loaded.warnings)
    table, resource_table, others = find_tables(sheets, path, options, timed=True)
    cells = Cells(table, reading)
    layout = Layout(cells)
    outside = [(table.sheet, row) for row in table.above + layout.settings]
    outside += [(sheet, row) for sheet in others for row in sheet.rows[:_MOST_SETTING_ROWS]]
    settings = Settings(outside, reading)
    loaded.project.time_unit = reading.unit = settings.unit() or _unit(table)
    settings.fill_calendar(loaded.project, _first_start(cells))

    resources = Resources(loaded.project, reading)
    if resource_table:
        resources.read_table(Cells(resource_table, reading))
    layout.settle(resources)
    _Activities(cells, layout, resources, loaded).read()
    settings.fill(loaded.project)
    if reading.faults:
        raise InvalidInputError(dict.fromkeys(reading.faults))

    resources.warn_of_unlimited()
    for each in filter(None, (table, resource_table)):
        warn_of_unused(each, reading.remarks)
        loaded.notes.append(each.description())
    for sheet in others:
        if sheet.name not in settings.sheets and any(len(r.filled()) > 1 for r in sheet.rows):
            reading.remarks.add("These sheets are not used: {}.", sheet.name)
    loaded.notes += settings.notes()
    loaded.warnings += reading.remarks.sentences()
    loaded.places["resources"] = resources.places
    return loaded


def _unit(table: Table) -> str:
    """Return the unit of time that the table is written in, if it says."""
    times = table.all(*TIME_MEANINGS)
    if headed := [column.unit for column in times + table.all(*CRASH_TIMES) if column.unit]:
        return headed[0]
    texts = {row.text(column.index) for column in times for row in table.rows}
    units = Counter(part.unit for text in texts if (part := quantity(text)))
    if typed := units.keys() & HOURS:
        short = typed <= {"minute", "hour"} and "" not in units
        return min(typed, key=HOURS.__getitem__) if short else "day"
    slope = table.one("cost_per_time")
    return slope.unit if slope else "" if times else "day"


def _first_start(cells: Cells) -> str | None:
    table = cells.table
    if not (column := table.one("start")):
        return None
    needed = not table.one("predecessors", "successors") or not table.one(*TIME_MEANINGS)
    rows = [row for row in table.rows if date_readings(row.text(column.index))]
    dates = [cells.date(row, column, quietly=not needed) or "" for row in rows]
    return min(dates, default="") or None


class _Activities:
    def __init__(self, cells: Cells, layout: Layout, resources: Resources, loaded: Loaded) -> None:
        self._cells, self._layout, self._loaded = cells, layout, loaded
        table = cells.table
        self._readers = [ModeReader(cells, option, resources) for option in layout.options]
        self._times = table.all(*TIME_MEANINGS)
        self._start, self._finish = table.one("start"), table.one("finish")
        self._not_before, self._finish_by = table.one("not_before"), table.one("finish_by")
        linked = table.one("predecessors", "successors")
        if self._start and not linked:
            self._not_before = self._not_before or self._start
            cells.reading.remarks.add("No column holds links, so each start is an earliest start.")
        elif self._start and self._times:
            sentence = "Dates are worked out from the links, and not taken from the columns {}."
            cells.reading.remarks.add(sentence, *(c.header for c in table.all("start", "finish")))

    def read(self) -> None:
        cells, table = self._cells, self._cells.table
        times = self._times or table.all("finish")
        entries = read_entries(cells, self._layout.key, self._layout.name, times)
        outline = read_outline(cells, entries, self._layout.name)
        count = sum(
            entry.timed for index, entry in enumerate(entries) if index not in outline.leaves
        )
        if count > MAX_ACTIVITIES:
            message = f"has {count:,} activities, and the limit is {MAX_ACTIVITIES:,}."
            raise refusal(table.sheet.where, message)
        if not count and not cells.reading.faults:
            raise refusal(table.sheet.where, "holds nothing to schedule: no row has a duration.")
        durations = [0.0] * len(entries)
        for index, entry in enumerate(entries):
            label = entry.id or entry.name or entry.rows[0].filled()[0]
            if index in outline.leaves:
                sentence = "These rows are summaries, whose own durations and costs do not count"
                cells.reading.remarks.add(sentence + ": {}.", label)
            elif entry.timed:
                durations[index] = self._add(entry).modes[0].duration
            else:
                self._skip(entry.rows[0], label)
        LinkReader(cells, entries, durations).add_links(self._loaded, outline)

    def _skip(self, row: Row, label: str) -> None:
        details = self._cells.table.all(*CRASH_TIMES, "demand")
        if any(quantity(row.text(column.index)) for column in details):
            self._cells.fault(row, f"{quoted(label)} has no duration. Give it one, or 0.")
        sentence = "These rows have no duration, and are skipped as headings: {}."
        self._cells.reading.remarks.add(sentence, label)

    def _add(self, entry: Entry) -> Activity:
        cells, first = self._cells, entry.rows[0]
        if not entry.id:
            entry.id = entry.name or f"row {first.number}"
            if not entry.name:
                cells.fault(first, "there is a duration, but no id or name.")
            cells.reading.remarks.add("These have no id, so their names serve: {}.", entry.id)
        activity = self._loaded.project.activities.add(id=entry.id, name=entry.name)
        self._loaded.places.setdefault("activities", []).append(cells.table.at(first))
        for row in entry.rows:
            for reader in self._readers:
                if not reader.is_blank(row):
                    reader.fill(activity.modes.add(name=self._variant(entry, row)), row, entry.id)
        if not activity.modes:
            activity.modes.add()
        if not self._times:
            self._set_span(activity, first)
        elif not activity.modes[0].duration and not self._has_number(first, self._times):
            cells.reading.remarks.add("These give no duration, and take no time: {}.", entry.id)
        if self._not_before:
            activity.earliest_start = cells.instant(first, self._not_before) or 0
        if (latest := cells.instant(first, self._finish_by, finish=True)) is not None:
            activity.latest_finish = latest
        return activity

    def _variant(self, entry: Entry, row: Row) -> str:
        """Return the row's own name, where an activity's options have different ones."""
        column = self._layout.name
        if column is None or len(entry.rows) == 1:
            return ""
        names = {key_of(each.text(column.index)) for each in entry.rows} - {""}
        if len(names) > 1 and not self._cells.table.one("mode"):
            sentence = "Rows with one id and different names are read as options of one activity"
            self._cells.reading.remarks.add(sentence + ": {}.", entry.id)
        return row.text(column.index) if len(names) > 1 else ""

    @staticmethod
    def _has_number(row: Row, columns: list[Column]) -> bool:
        return any(quantity(row.text(column.index)) for column in columns)

    def _set_span(self, activity: Activity, row: Row) -> None:
        start = self._cells.instant(row, self._start)
        finish = self._cells.instant(row, self._finish, finish=True)
        if start is None or finish is None or finish < start:
            self._cells.fault(
                row, "with no duration column, a start and a later finish are needed."
            )
            return
        for mode in activity.modes:
            mode.duration = round(finish - start, 6)
