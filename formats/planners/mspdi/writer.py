"""A schedule as Microsoft Project XML that keeps its dates."""

from datetime import date, timedelta
from pathlib import Path
from xml.etree.ElementTree import indent, tostring

from paretime.formats.dispatch import file_kind
from paretime.formats.planners.choices import chosen_work, due_date, note_extra_units, usual_costs
from paretime.formats.planners.files import xml_root
from paretime.formats.planners.mspdi.document import new_document, project_start
from paretime.formats.planners.mspdi.elements import NAMESPACE
from paretime.formats.planners.mspdi.reader import Mspdi
from paretime.formats.planners.mspdi.update import Update
from paretime.formats.result import Remarks, Source
from paretime.formats.text.decoding import label_of, original_file
from paretime.model.calendar import WorkingTime, calendar_faults
from paretime.v1 import InvalidInputError, Project, Schedule

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_HOURS_IN_A_MONTH = 160


def write_mspdi(
    path: Path, project: Project, schedule: Schedule, source: Source | None = None
) -> list[str]:
    """Write what `mspdi_bytes` returns, and return its warnings."""
    data, warnings = mspdi_bytes(project, schedule, source)
    path.write_bytes(data)
    return warnings


def mspdi_bytes(
    project: Project, schedule: Schedule, source: Source | None = None
) -> tuple[bytes, list[str]]:
    """Return the schedule as XML, and warnings about what the format cannot hold.

    If `source`, the file that the project was read from, is Microsoft Project XML, the result is
    that file with only what the schedule changes.
    """
    remarks, path = Remarks(), Path("plan.xml")
    if not project.HasField("calendar"):
        project = _with_calendar(project, remarks)
    chosen = chosen_work(project, schedule)
    original = _original(source, project, remarks) if source else None
    document = original[0] if original else Mspdi(new_document(project, schedule, remarks), path)
    update = Update(document, chosen, remarks)
    if original:
        update.set_choices(original[1])
        note_extra_units(schedule, remarks)
    update.set_dates(project_start(project))
    update.set_deadline(due_date(project, WorkingTime(project)))
    root = document.project.element
    if not original:
        indent(root)
    root.set("xmlns", NAMESPACE)
    text = _DECLARATION + tostring(root, encoding="unicode") + "\n"
    return text.encode(), remarks.sentences()


def _original(
    source: Source, project: Project, remarks: Remarks
) -> tuple[Mspdi, dict[str, float]] | None:
    """Return the source's document and its own cost of each activity, if it is XML."""
    path = label_of(source)
    try:
        data, _ = original_file(source) or (b"{", path)
        kind = file_kind(data, path, None)
        root = xml_root(kind, data, path, None, []) if kind in ("xml", "mpp") else None
        if root is None or root.tag != "Project":
            return None
        costs = usual_costs(Mspdi(root, path, from_mpp=kind == "mpp").plan, path, project)
        if costs.keys() == {activity.id for activity in project.activities}:
            return Mspdi(root, path, from_mpp=kind == "mpp"), costs
    except InvalidInputError:
        pass
    remarks.add(f"{path.name} has changed since it was read, so its other content is not kept.")
    return None


def _with_calendar(project: Project, remarks: Remarks) -> Project:
    dated, today = Project(), date.today()
    dated.CopyFrom(project)
    dated.calendar.start = (today + timedelta(days=-today.weekday() % 7)).isoformat()
    if calendar_faults(dated):
        dated.calendar.hours_per_unit = _HOURS_IN_A_MONTH
    remarks.add(
        f"The project has no calendar, so the XML starts on {dated.calendar.start} and works "
        "Monday to Friday. --start gives another date."
    )
    return dated
