"""Microsoft Project XML (MSPDI) as a dated plan."""

from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from paretime.formats.outline import Outline
from paretime.formats.planners.mspdi.calendars import Calendars
from paretime.formats.planners.mspdi.links import Links
from paretime.formats.planners.mspdi.resources import Staffing
from paretime.formats.planners.mspdi.tasks import read_constraint, read_task
from paretime.formats.planners.plan import Plan, Task, check_size
from paretime.formats.result import Remarks, refusal
from paretime.formats.text.xml_tree import Fields
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._errors import quoted

ID_ALIAS = "Paretime id"
"""The custom field in which a written file keeps ids that cannot be UIDs."""


class Mspdi:
    """A file's plan, and which element each part of it came from."""

    def __init__(self, root: Element, path: Path, *, from_mpp: bool = False) -> None:
        _check_root(root, path)
        self._faults: list[Fault] = []
        self._remarks = Remarks()
        self.project = Fields(root, str(path), self._faults)
        self._inactive: dict[str, Fields] = {}
        self._due: datetime | None = None
        self.rows = self._active_rows()
        self.outline = Outline([row.number("OutlineLevel", 1) for row in self.rows])
        check_size(path, "activities", len(self.rows) - len(self.outline.leaves))
        check_size(path, "links", len(root.findall("Tasks/Task/PredecessorLink")))
        self.calendars = Calendars(self.project, self._remarks)
        self.staffing = Staffing(self.project, self.calendars, self._remarks, from_mpp=from_mpp)
        used = {e.text("ResourceUID") for uses in self.staffing.assignments.values() for e in uses}
        check_size(path, "resources in use", len(used & self.staffing.resources.keys()))
        self.tasks: dict[int, Task] = {}
        """The tasks by their position in `rows`, which also holds summaries."""
        for index, (row, name) in enumerate(zip(self.rows, self._ids(), strict=True)):
            if index not in self.outline.leaves:
                self.tasks[index] = read_task(
                    row, name, self.calendars, self.staffing, self._remarks
                )
        for index, leaves in self.outline.leaves.items():
            self._hand_down(self.rows[index], [self.tasks[leaf] for leaf in leaves])
        self._group_tasks()
        Links(self.rows, self._inactive, self.calendars, self._remarks).attach(
            self.tasks, self.outline
        )
        for index, leaves in self.outline.leaves.items():
            self._hand_down_deadline(self.rows[index], [self.tasks[leaf] for leaf in leaves])
        tasks = list(self.tasks.values())
        self.plan = Plan(
            name=self.project.text("Title") or self.project.text("Name") or path.stem,
            currency=self.project.text("CurrencyCode") or self.project.text("CurrencySymbol"),
            start=self._start(tasks),
            calendar=self.calendars.default,
            tasks=tasks,
            remarks=self._remarks,
            status=self.project.moment("StatusDate"),
            due=self._due,
        )
        if self._faults:
            raise InvalidInputError(dict.fromkeys(self._faults))

    def _active_rows(self) -> list[Fields]:
        rows, seen, dropped_level = [], set(), None
        root = self.project.element
        used = {each.text for each in root.iterfind("Tasks/Task/PredecessorLink/PredecessorUID")}
        used |= {
            each.findtext("TaskUID")
            for each in root.iterfind("Assignments/Assignment")
            if not (each.findtext("ResourceUID") or "").startswith("-")
        }
        for place, row in enumerate(self.project.inside("Tasks/Task"), 1):
            uid = row.text("UID")
            row.where += f" UID {uid}" if uid.isdecimal() else f" number {place}"
            level = row.number("OutlineLevel", 1)
            if uid == "0" and not row.flag("IsNull") and level == 0:
                self._due = row.moment("Deadline")
            if uid not in used and _is_blank(row):
                sentence = "These rows have no name, work or links, and are left out as blank: {}."
                self._remarks.add(sentence, uid)
                continue
            if row.flag("IsNull") or (uid == "0" and (level == 0 or not row.text("Duration"))):
                continue
            if uid == "0" and (row.flag("Summary") or not row.text("OutlineLevel")):
                continue
            if not uid or uid in seen:
                row.fault("UID", "a number that no other task has")
            seen.add(uid)
            if dropped_level is None or level <= dropped_level:
                dropped_level = None if row.flag("Active", True) else level
            if dropped_level is None:
                rows.append(row)
            else:
                self._inactive[uid] = row
                self._remarks.add("Inactive tasks are left out: {}.", uid)
        return rows

    def _ids(self) -> list[str]:
        """Return the UIDs, or the ids that Paretime wrote beside them."""
        uids = [row.text("UID") for row in self.rows]
        for field in self.project.inside("ExtendedAttributes/ExtendedAttribute"):
            if field.text("Alias") == ID_ALIAS:
                key = field.text("FieldID")
                own = [_custom(row, key) or row.text("UID") for row in self.rows]
                return own if len(set(own)) == len(own) else uids
        return uids

    def _start(self, tasks: list[Task]) -> datetime:
        stored = [task.stored_start for task in tasks if task.stored_start]
        start = self.project.moment("StartDate") or min(stored, default=None)
        if start is None:
            start = datetime.now().replace(hour=0, minute=0, second=0, microsecond=0)
            self._remarks.add("The file has no start date. Without --start, it begins today.")
        return start

    def _hand_down(self, summary: Fields, leaves: list[Task]) -> None:
        """Put a summary's dates on all its tasks, and its costs on the last."""
        uid, limits = summary.text("UID"), Task("", "", self.calendars.default, 0)
        read_constraint(summary, limits, self._remarks)
        if summary.flag("Manual"):
            limits.hold_until(summary.moment("Start"))
        for task in leaves:
            # A summary scheduled by hand does not hold a subtask that the tool has put earlier.
            before = (
                task.stored_start and limits.start_from and task.stored_start < limits.start_from
            )
            if not task.actual_start and not (before and summary.flag("Manual")):
                task.hold_until(limits.start_from)
            if limits.finish_by:
                task.finish_by = min(task.finish_by or limits.finish_by, limits.finish_by)
        cost = summary.number("FixedCost") / 100 + self.staffing.cost(uid)
        leaves[-1].cost += cost
        assigned = [entry.text("ResourceUID") for entry in self.staffing.assignments.get(uid, ())]
        if cost or self.staffing.resources.keys() & assigned:
            self._remarks.add(
                "These summaries' own costs go to their last task, and their own resources are "
                "not levelled: {}.",
                uid,
            )

    def _hand_down_deadline(self, summary: Fields, leaves: list[Task]) -> None:
        """Put a summary's deadline on each of its tasks that may be the last."""
        if deadline := summary.moment("Deadline"):
            links = (link for task in leaves for link in task.dependencies)
            followed = {link.predecessor for link in links if link.from_finish and link.lag >= 0}
            for task in leaves:
                if task not in followed:
                    task.due = min(task.due or deadline, deadline)
            sentence = "These summaries' deadlines go to each of their last tasks: {}."
            self._remarks.add(sentence, summary.text("UID"))

    def _group_tasks(self) -> None:
        for index, leaves in sorted(self.outline.leaves.items()):
            name = self.rows[index].text("Name") or self.rows[index].text("UID")
            for leaf in leaves:
                self.tasks[leaf].group += (name,)


def _is_blank(row: Fields) -> bool:
    """Return whether a row only spaces the others out, as some tools export empty lines."""
    if row.text("Name") or row.text("UID") == "0" or row.flag("IsNull"):
        return False
    is_marked = row.flag("Milestone", True) or row.flag("Summary") or row.text("Deadline")
    is_work = row.seconds("Duration") != 0 or row.number("FixedCost") or row.text("ActualStart")
    return not (is_marked or is_work or row.element.find("PredecessorLink") is not None)


def _custom(row: Fields, field_id: str) -> str:
    values = (v for v in row.inside("ExtendedAttribute") if v.text("FieldID") == field_id)
    return next((value.element.findtext("Value") or "" for value in values), "")


def _check_root(root: Element, path: Path) -> None:
    if root.tag == "Project":
        return
    advice = "In Microsoft Project, use Save As and choose XML."
    if root.tag == "Workbook":
        advice = "It is a spreadsheet: save it as .xlsx."
    message = f"is not Microsoft Project or Primavera XML: its root element is {quoted(root.tag)}."
    raise refusal(path, f"{message} {advice}")
