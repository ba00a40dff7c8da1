"""A table of further modes, ranges, due times and risks for the activities of another file."""

from paretime.formats.points import point_of
from paretime.formats.result import Loaded, ReadOptions, refusal
from paretime.formats.table.activities.due import fill_due, settle_due
from paretime.formats.table.activities.finder import Finder
from paretime.formats.table.activities.modes import ModeReader, options_in
from paretime.formats.table.calendars import Calendars, hours_on
from paretime.formats.table.cells.reading import Reading
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection import columns, leftovers
from paretime.formats.table.detection.keys import choose_labels
from paretime.formats.table.detection.layout import Layout
from paretime.formats.table.detection.meanings import MODE_MEANINGS
from paretime.formats.table.detection.options import settle_options, settle_ranges_alone
from paretime.formats.table.detection.search import find_tables, read_sheets
from paretime.formats.table.detection.words import UNIT_OF, fold
from paretime.formats.table.resources import Resources
from paretime.formats.table.risks import read_risks
from paretime.formats.table.sheets import Row
from paretime.formats.text.decoding import opened
from paretime.model.calendar import WorkingTime, calendar_faults
from paretime.v1 import Activity, InvalidInputError, Mode, Project

_IDS = " An id is a task's UID in Microsoft Project, and its activity ID in Primavera."
_USED = (*MODE_MEANINGS, "name", "time_unit", "ignore", "due", "late_penalty")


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
    finder, unread = Finder(project, _IDS), [row for sheet in found.loose for row in sheet.rows]
    tables = found.tables("risks")
    if found.activities.columns:
        unread[:0] = _read_options(project, Cells(found.activities, reading), finder)
        tables.insert(0, found.activities)
    for table in found.tables("risks"):
        read_risks(project, Cells(table, reading), finder, loaded.places.setdefault("risks", []))
    if reading.faults:
        raise InvalidInputError(dict.fromkeys(reading.faults))
    for table in tables:
        leftovers.warn_of_unused(Cells(table, reading))
        loaded.notes.append(table.description())
    unread += [side.sheet.rows[0] for kind, side in found.sides if kind != "risks"]
    for row in unread:
        if len(row.filled()) > 1:
            sentence = f"{path.name} gives only options, so these are not used: {{}}."
            reading.remarks.add(sentence, row.filled()[0])
    loaded.warnings += reading.remarks.sentences()


def _read_options(project: Project, cells: Cells, finder: Finder) -> list[Row]:
    """Apply the table of activities, and return its rows that are about something else."""
    table, reading = cells.table, cells.reading
    calendars = Calendars(project, reading)
    resources = Resources(project, reading, calendars)
    columns.settle_names(table)
    for column in table.all("finish"):
        # With no durations beside it, a due date was taken for the end of the work.
        column.meaning = "due" if column.concepts & {"due", "deadline", "target"} else "finish"
    settle_ranges_alone(table)
    layout = Layout(cells)
    columns.settle_by_content(cells)
    resources.settle_columns(cells, layout.limits)
    settle_options(cells)
    settle_due(cells, penalty_alone=True)
    columns.settle_crashing(table)
    key, _ = choose_labels(table)
    if key is None:
        advice = "Name one with --column id=HEADER."
        raise refusal(table.sheet.where, f"has no column of activity ids. {advice}")
    readers = [ModeReader(cells, option, resources, calendars) for option in options_in(table)]
    originals, activity = dict[str, Mode](), None
    for row in table.rows:
        if text := row.text(key.index):
            activity = finder.find(text, cells, row)
        if activity is None or not activity.modes:
            continue
        fill_due(activity, cells, row)
        is_fixed = activity.HasField("progress") or activity.HasField("pinned_mode")
        for reader in (reader for reader in readers if not reader.is_blank(row)):
            if reader.gives_work(row) and is_fixed:
                sentence = "These have started or are pinned, and get no options: {}."
                reading.remarks.add(sentence, activity.id)
            elif reader.gives_work(row):
                duration, calendar = reader.duration(row, activity), reader.calendar(row)
                reader.fill(_mode_for(activity, duration, calendar, originals), row, activity)
            elif point_of(activity.progress, "actual_finish") is None:
                number = activity.progress.mode or activity.pinned_mode or 1
                for mode in activity.modes[number - 1 : number]:
                    reader.fill_range(mode, row, activity)
    for column in table.columns:
        column.meaning = column.meaning if column is key or column.meaning in _USED else ""
    leftovers.refuse_needed(cells)
    return layout.notes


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
