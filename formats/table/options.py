"""A table of further modes and crash data for the activities of another file."""

from paretime.formats.result import Loaded, ReadOptions, refusal
from paretime.formats.table.activities.modes import ModeReader, options_in
from paretime.formats.table.calendars import Calendars, hours_on
from paretime.formats.table.cells.reading import Reading
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection import columns, leftovers
from paretime.formats.table.detection.keys import choose_labels
from paretime.formats.table.detection.layout import Layout
from paretime.formats.table.detection.meanings import MODE_MEANINGS
from paretime.formats.table.detection.options import settle_options
from paretime.formats.table.detection.search import find_tables, read_sheets
from paretime.formats.table.detection.words import UNIT_OF, fold
from paretime.formats.table.resources import Resources
from paretime.formats.table.sheets import Row
from paretime.formats.text.decoding import opened
from paretime.model.calendar import WorkingTime, calendar_faults
from paretime.v1 import Activity, InvalidInputError, Mode, Project
from paretime.v1._errors import quoted, suggestion

_MOST_SUGGESTIONS = 20


def add_options(loaded: Loaded, options: ReadOptions) -> None:
    """Apply the table that `options.options` names to the project."""
    assert options.options
    (data, path), project = opened(options.options), loaded.project
    sheets = read_sheets(data, path, options, loaded.warnings)
    reading = Reading(options, sheets, literal=False)
    reading.unit = UNIT_OF.get(fold(project.time_unit), "")
    if project.HasField("calendar") and not calendar_faults(project):
        reading.hours = hours_on(project.calendar, reading.unit)
        reading.working_time = WorkingTime(project)
    found = find_tables(sheets, path, options, timed=False)
    table, calendars = found.activities, Calendars(project, reading)
    cells, resources = Cells(table, reading), Resources(project, reading, calendars)
    columns.settle_names(table)
    layout = Layout(cells)
    columns.settle_by_content(cells)
    resources.settle_columns(cells, layout.limits)
    settle_options(cells)
    columns.settle_crashing(table)
    key, _ = choose_labels(table)
    if key is None:
        raise refusal(path, "has no column of activity ids. Name one with --column id=HEADER.")
    readers = [ModeReader(cells, option, resources, calendars) for option in options_in(table)]
    finder, originals = _Finder(project, cells), dict[str, Mode]()
    activity = None
    for row in table.rows:
        if text := row.text(key.index):
            activity = finder.find(text, row)
        if activity is None or not activity.modes:
            continue
        if activity.HasField("progress") or activity.HasField("pinned_mode"):
            reading.remarks.add("These have started or are pinned, and get no options: {}.", text)
            continue
        for reader in readers:
            if not reader.is_blank(row):
                mode = _mode_for(
                    activity, reader.duration(row, activity), reader.calendar(row), originals
                )
                reader.fill(mode, row, activity)
    for column in table.columns:
        is_used = column is key or column.meaning in (*MODE_MEANINGS, "name", "time_unit", "ignore")
        column.meaning = column.meaning if is_used else ""
    leftovers.refuse_needed(cells)
    if reading.faults:
        raise InvalidInputError(dict.fromkeys(reading.faults))
    leftovers.warn_of_unused(cells)
    unread = layout.notes + [row for sheet in found.loose for row in sheet.rows]
    for row in unread + [row for _, side in found.sides for row in side.sheet.rows[:1]]:
        if len(row.filled()) > 1:
            sentence = f"{path.name} gives only options, so these are not used: {{}}."
            reading.remarks.add(sentence, row.filled()[0])
    loaded.notes.append(table.description())
    loaded.warnings += reading.remarks.sentences()


def _mode_for(
    activity: Activity, duration: float | None, calendar: str, originals: dict[str, Mode]
) -> Mode:
    """Return the first mode if the row is the first about it, and otherwise a new one like it."""
    first = activity.modes[0]
    is_same = duration in (None, first.duration) and calendar in (
        "",
        first.calendar or activity.calendar,
    )
    if activity.id not in originals and is_same:
        originals[activity.id] = Mode()
        originals[activity.id].CopyFrom(first)
        return first
    model = originals.get(activity.id, first)
    mode = activity.modes.add(duration=model.duration, cost=model.cost, demands=model.demands)
    if model.HasField("calendar"):
        mode.calendar = model.calendar
    if model.HasField("fuzzy_duration"):
        mode.fuzzy_duration.CopyFrom(model.fuzzy_duration)
    return mode


class _Finder:
    """Finds activities by id, or else by a name that only one has."""

    def __init__(self, project: Project, cells: Cells) -> None:
        self._cells = cells
        self._ids = {activity.id: activity for activity in project.activities}
        self._keys: dict[str, Activity | None] = {}
        for activity in project.activities:
            key = key_of(activity.name)
            self._keys[key] = None if key in self._keys else activity
        self._keys |= {key_of(name): activity for name, activity in self._ids.items()}

    def find(self, text: str, row: Row) -> Activity | None:
        activity = self._ids[text] if text in self._ids else self._keys.get(key_of(text))
        if activity is None:
            few = len(self._cells.reading.faults) < _MOST_SUGGESTIONS
            hint = (few and suggestion(text, self._ids)) or (
                " An id is a task's UID in Microsoft Project, and its activity ID in Primavera."
            )
            self._cells.fault(row, f"{quoted(text)} is not an activity of the project.{hint}")
        return activity
