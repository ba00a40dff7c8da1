"""Adds the activities of a table to the project, with their modes, dates and links."""

from itertools import takewhile

from paretime.formats.result import Loaded, refusal
from paretime.formats.table.activities.due import add_group, fill_due
from paretime.formats.table.activities.entries import Entry, EntryReader
from paretime.formats.table.activities.groups import Groups
from paretime.formats.table.activities.links import LinkReader
from paretime.formats.table.activities.modes import ModeReader, options_in
from paretime.formats.table.activities.windows import Windows
from paretime.formats.table.calendars import Calendars
from paretime.formats.table.cells.numbers import quantity
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import Column
from paretime.formats.table.detection.keys import choose_labels
from paretime.formats.table.detection.meanings import CRASH_TIMES, TIME_MEANINGS
from paretime.formats.table.resources import Resources
from paretime.formats.table.sheets import Row
from paretime.v1 import Activity
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_ACTIVITIES


class ActivityReader:
    """Reads a table whose columns are settled."""

    def __init__(
        self, cells: Cells, loaded: Loaded, resources: Resources, calendars: Calendars
    ) -> None:
        self._cells, self._loaded, table = cells, loaded, cells.table
        self._resources, self._calendars = resources, calendars
        self._remarks = cells.reading.remarks
        self._key: Column | None = None
        self._name: Column | None = None
        self._readers = [ModeReader(cells, k, resources, calendars) for k in options_in(table)]
        self._times = table.all(*TIME_MEANINGS)
        self._has_options = bool(table.one("mode"))

    def read(self, links: list[Cells], assignments: list[Cells]) -> list[tuple[Entry, Activity]]:
        """Return the activities, each with its entry."""
        cells, where = self._cells, self._cells.table.sheet.where
        self._key, self._name = choose_labels(cells.table, [each.table for each in links])
        entries = EntryReader(cells, self._key, self._name).read()
        labels = list(filter(None, (self._key, self._name)))
        outline = Groups(cells, entries, labels).read()
        count = sum(entry.timed and entry.active and not entry.is_summary for entry in entries)
        if count > MAX_ACTIVITIES:
            raise refusal(where, f"has {count:,} activities, and the limit is {MAX_ACTIVITIES:,}.")
        if not count and not cells.reading.faults and not cells.reading.literal:
            raise refusal(where, "holds nothing to schedule: no row has a duration.")
        windows, added = Windows(cells, self._calendars, bool(links)), dict[int, Activity]()
        is_dated = bool(cells.table.one("due"))
        for index, entry in enumerate(entries):
            if entry.is_summary:
                sentence = "These rows are summaries, whose own durations and costs do not count"
                self._remarks.add(sentence + ": {}.", entry.label)
            elif not entry.active:
                sentence = "These are inactive and left out, so their successors follow their"
                self._remarks.add(sentence + " predecessors: {}.", entry.label)
            elif entry.timed:
                added[index] = self._add(entry)
                windows.fill(added[index], entry.rows[0])
                for row in entry.rows if is_dated else ():
                    fill_due(added[index], cells, row)
            else:
                self._skip(entry)
        for index, entry in enumerate(entries) if is_dated else ():
            if index not in added and entry.active:
                leaves = outline.leaves.get(index) or _under_heading(entries, index)
                members = [added[leaf].id for leaf in leaves if leaf in added]
                add_group(self._loaded.project, entry.label, members, cells, entry.rows[0])
        durations = [added[k].modes[0].duration if k in added else 0 for k in range(len(entries))]
        reader = LinkReader(cells, entries, durations, self._calendars)
        reader.add_links(self._loaded, outline, links)
        for each in assignments:
            self._resources.read_assignments(each, reader.directory, added)
        return [(entries[index], activity) for index, activity in added.items()]

    def _skip(self, entry: Entry) -> None:
        row, table = entry.rows[0], self._cells.table
        if _has_number(row, table.all(*CRASH_TIMES, "demand")):
            self._cells.fault(row, f"{quoted(entry.label)} has no duration. Give it one, or 0.")
        sentence = "These rows have no duration, and are skipped as headings: {}."
        self._remarks.add(sentence, entry.label)

    def _add(self, entry: Entry) -> Activity:
        cells, first = self._cells, entry.rows[0]
        if not entry.id:
            entry.id = entry.name or f"row {first.number}"
            if not entry.name:
                cells.fault(first, "there is a duration, but no id or name.")
            self._remarks.add("These have no id, so their names serve: {}.", entry.id)
        project = self._loaded.project
        activity = project.activities.add(id=entry.id, name=entry.name, group=entry.group)
        self._loaded.places.setdefault("activities", []).append(cells.table.at(first))
        for row in entry.rows:
            for reader in self._readers:
                if not reader.is_blank(row):
                    reader.fill(activity.modes.add(name=self._variant(entry, row)), row, activity)
        if not activity.modes:
            activity.modes.add()
        calendar = activity.modes[0].calendar
        if calendar and all(mode.calendar == calendar for mode in activity.modes):
            activity.calendar = calendar
            for mode in activity.modes:
                mode.ClearField("calendar")
        for mode, row in zip(activity.modes, entry.rows, strict=False) if cells.table.json else ():
            if fields := cells.fields(row, Activity):
                for own in fields.modes:
                    mode.MergeFrom(own)
                del fields.modes[:]
                activity.MergeFrom(fields)
        if self._times and not activity.modes[0].duration and not _has_number(first, self._times):
            self._remarks.add("These give no duration, and take no time: {}.", entry.id)
        return activity

    def _variant(self, entry: Entry, row: Row) -> str:
        """Return the row's own name, where an activity's options have different ones."""
        column = self._name
        if column is None or len(entry.rows) == 1:
            return ""
        names = {key_of(each.text(column.index)) for each in entry.rows} - {""}
        if len(names) > 1 and not self._has_options:
            sentence = "Rows with one id and different names are read as options of one activity"
            self._remarks.add(sentence + ": {}.", entry.id)
        return row.text(column.index) if len(names) > 1 else ""


def _under_heading(entries: list[Entry], index: int) -> list[int]:
    name = entries[index].name or entries[index].label
    return list(takewhile(lambda k: name in entries[k].group, range(index + 1, len(entries))))


def _has_number(row: Row, columns: list[Column]) -> bool:
    return any(quantity(row.text(column.index)) for column in columns)
