"""A table of further modes and crash data for the activities of another file."""

from paretime.formats.result import Loaded, ReadOptions, refusal
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import HOURS, Cells, Reading
from paretime.formats.table.detection.layout import Layout, warn_of_unused
from paretime.formats.table.detection.search import find_tables, read_sheets
from paretime.formats.table.detection.words import UNIT_OF, fold
from paretime.formats.table.modes import ModeReader
from paretime.formats.table.resources import Resources
from paretime.formats.table.sheets import Row
from paretime.formats.text.decoding import read_bytes
from paretime.v1 import Activity, InvalidInputError, Mode, Project
from paretime.v1._errors import quoted, suggestion

_MOST_SUGGESTIONS = 20
_NOT_OF_A_MODE = (
    *("predecessors", "successors", "link_type", "lag", "level"),
    *("start", "finish", "not_before", "finish_by"),
)


def add_options(loaded: Loaded, options: ReadOptions) -> None:
    """Apply the table that `options.options` names to the project."""
    path, project = options.options, loaded.project
    assert path
    reading = Reading(options)
    reading.unit = UNIT_OF.get(fold(project.time_unit), "")
    if project.calendar.HasField("hours_per_unit") and reading.unit == "day":
        day = project.calendar.hours_per_unit
        reading.hours |= {unit: HOURS[unit] / 8 * day for unit in ("day", "week", "month")}
    sheets = read_sheets(read_bytes(path), path, options, loaded.warnings)
    table = find_tables(sheets, path, options, timed=False).activities
    cells, resources = Cells(table, reading), Resources(project, reading)
    layout = Layout(cells)
    layout.settle(resources)
    if layout.key is None:
        raise refusal(path, "has no column of activity ids. Name one with --column id=HEADER.")
    readers = [ModeReader(cells, option, resources) for option in layout.options]
    finder, originals = _Finder(project, cells), dict[str, Mode]()
    activity = None
    for row in table.rows:
        if text := row.text(layout.key.index):
            activity = finder.find(text, row)
        if activity is None or not activity.modes:
            continue
        if activity.HasField("progress") or activity.HasField("pinned_mode"):
            reading.remarks.add("These have started or are pinned, and get no options: {}.", text)
            continue
        for reader in readers:
            if not reader.is_blank(row):
                reader.fill(_mode_for(activity, reader.duration(row), originals), row, activity.id)
    if reading.faults:
        raise InvalidInputError(dict.fromkeys(reading.faults))
    for column in table.all(*_NOT_OF_A_MODE):
        column.meaning = ""
    warn_of_unused(table, reading.remarks)
    loaded.notes.append(table.description())
    loaded.warnings += reading.remarks.sentences()


def _mode_for(activity: Activity, duration: float | None, originals: dict[str, Mode]) -> Mode:
    """Return the first mode if the row is the first about it, and otherwise a new one like it."""
    first = activity.modes[0]
    if activity.id not in originals and duration in (None, first.duration):
        originals[activity.id] = Mode()
        originals[activity.id].CopyFrom(first)
        return first
    model = originals.get(activity.id, first)
    mode = activity.modes.add(duration=model.duration, cost=model.cost, demands=model.demands)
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
