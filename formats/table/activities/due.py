"""Due times and their penalties: of activities, of groups, and of a portfolio's projects."""

from typing import Any

from paretime.formats.points import has_due
from paretime.formats.table.cells.numbers import is_nothing
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.sheets import Row
from paretime.v1 import Activity, Project
from paretime.v1._errors import quoted, suggestion
from paretime.v1.project_pb2 import Subproject


def settle_due(cells: Cells, *, penalty_alone: bool = False) -> None:
    """Leave out a penalty that nothing dates, and unpriced due dates that cannot be read.

    Issue trackers export a due date with everything, and their plans need no start date.
    """
    table, faults = cells.table, cells.reading.faults
    for meaning in ("due", "late_penalty"):
        for rival in table.all(meaning)[1:]:
            rival.meaning = ""
    due, penalty = table.one("due"), table.one("late_penalty")
    if penalty and not (due or penalty_alone):
        penalty.meaning = ""
    if due and due.doubt >= 0 and not (penalty and table.values(penalty)):
        count = len(faults)
        if any(cells.point(row, due) is None and len(faults) > count for row in table.rows):
            due.meaning = ""
        del faults[count:]


def fill_due(target: Any, cells: Cells, row: Row) -> None:
    """Give an activity or a subproject the row's due time and penalty."""
    table = cells.table
    if (due := cells.point(row, table.one("due"))) is not None:
        cells.reading.put(target, "due", due, finish=True)
    if (penalty := cells.rate(row, table.one("late_penalty"))) is not None:
        target.late_penalty = penalty
    if penalty and not has_due(target):
        cells.reading.remarks.add("These have a penalty, but no due time: {}.", target.id)


def add_group(project: Project, name: str, members: list[str], cells: Cells, row: Row) -> None:
    """Make a summary row with a due time a subproject, which is late once for all its work."""
    if not cells.table.one("due"):
        return
    group = Subproject(id=name, activities=members)
    due = cells.point(row, cells.table.one("due"))
    if due is None or not members:
        return
    if not cells.rate(row, cells.table.one("late_penalty")):
        cells.reading.remarks.add(
            "These summaries' due times have no penalty, and are not used: {}.", name
        )
    elif any(
        e.id == name or not set(members).isdisjoint(e.activities) for e in project.subprojects
    ):
        cells.fault(
            row,
            f"{quoted(name)} has a penalty, as has a summary above it or of the same name. Put one "
            "of them on a milestone.",
        )
    else:
        project.subprojects.append(group)
        fill_due(project.subprojects[-1], cells, row)


def read_projects(project: Project, cells: Cells, places: list[str]) -> None:
    """Add the projects of their own table, as yet without activities."""
    table, known = cells.table, set[str]()
    key, name = table.one("subproject"), table.one("name")
    assert key
    for row in table.rows:
        text = str(row.text(key.index))
        if not text or (text if cells.reading.literal else key_of(text)) in known:
            cells.fault(row, f"{quoted(text)} is listed twice." if text else "it names no project.")
            continue
        known.add(text if cells.reading.literal else key_of(text))
        subproject = project.subprojects.add(id=text, name=row.text(name.index) if name else "")
        places.append(table.at(row))
        fill_due(subproject, cells, row)
        if fields := cells.fields(row, Subproject):
            subproject.MergeFrom(fields)


def assign_projects(project: Project, cells: Cells, rows: list[tuple[Row, Activity]]) -> None:
    """Put each activity in the project that its row, or else its outermost group, names."""
    column, literal = cells.table.one("subproject"), cells.reading.literal
    by_key = {key_of(text): each for each in project.subprojects for text in (each.name, each.id)}
    by_id = {each.id: each for each in project.subprojects}
    for row, activity in rows:
        text = row.text(column.index) if column else ""
        grouped = "" if literal or not activity.group else activity.group[0]
        name = grouped if is_nothing(text) else text
        if subproject := name and (by_id.get(name) or by_key.get(key_of(name))):
            subproject.activities.append(activity.id)
        elif not is_nothing(text):
            hint = suggestion(text, by_id)
            cells.fault(row, f"{quoted(text)} is not in the table of projects.{hint}")
    for each in () if literal else project.subprojects:
        if not each.activities:
            sentence = "No column Project, and no group, gives these projects an activity: {}."
            cells.reading.remarks.add(sentence, each.id)
