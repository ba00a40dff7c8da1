"""Microsoft Project XML (MSPDI) as a dated plan."""

from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from paretime.formats.outline import Outline
from paretime.formats.planners.calendar import ELAPSED
from paretime.formats.planners.mspdi.calendars import Calendars
from paretime.formats.planners.mspdi.resources import Staffing
from paretime.formats.planners.mspdi.tasks import ELAPSED_FORMATS, read_constraint, read_task
from paretime.formats.planners.plan import Dependency, Plan, Task
from paretime.formats.result import Remarks, refusal
from paretime.formats.text.xml_tree import Fields
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._errors import quoted

LINK_CODES = {0: (True, True), 1: (True, False), 2: (False, True), 3: (False, False)}
"""Whether a link of each `Type` runs from a finish, and to a finish."""
ID_ALIAS = "Paretime id"
"""The custom field in which a written file keeps ids that cannot be UIDs."""

_PERCENT_FORMATS = (19, 20, 51, 52)


class Mspdi:
    """A file's plan, and which element each part of it came from."""

    def __init__(self, root: Element, path: Path) -> None:
        _check_root(root, path)
        self._faults: list[Fault] = []
        self._remarks = Remarks()
        self.project = Fields(root, str(path), self._faults)
        self.calendars = Calendars(self.project, self._remarks)
        self.staffing = Staffing(self.project, self.calendars, self._remarks)
        self.rows = self._active_rows()
        self.outline = Outline([row.number("OutlineLevel", 1) for row in self.rows])
        self.tasks: dict[int, Task] = {}
        """The tasks by their position in `rows`, which also holds summaries."""
        for index, (row, name) in enumerate(zip(self.rows, self._ids(), strict=True)):
            if index not in self.outline.leaves:
                self.tasks[index] = read_task(
                    row, name, self.calendars, self.staffing, self._remarks
                )
        for index, leaves in self.outline.leaves.items():
            self._hand_down(self.rows[index], [self.tasks[leaf] for leaf in leaves])
        self._read_links()
        tasks = list(self.tasks.values())
        self.plan = Plan(
            name=self.project.text("Title") or self.project.text("Name") or path.stem,
            currency=self.project.text("CurrencyCode") or self.project.text("CurrencySymbol"),
            start=self._start(tasks),
            calendar=self.calendars.default,
            tasks=tasks,
            remarks=self._remarks,
            status=self.project.moment("StatusDate"),
        )
        if self._faults:
            raise InvalidInputError(dict.fromkeys(self._faults))

    def _active_rows(self) -> list[Fields]:
        rows, seen, dropped_level = [], set(), None
        for place, row in enumerate(self.project.inside("Tasks/Task"), 1):
            uid = row.text("UID")
            row.where += f" UID {uid}" if uid.isdecimal() else f" number {place}"
            level = row.number("OutlineLevel", 1)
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
                self._remarks.add("Inactive tasks are left out, with their links: {}.", uid)
        self._all_uids = seen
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

    def _read_links(self) -> None:
        positions = {row.text("UID"): index for index, row in enumerate(self.rows)}
        links = []
        for head, row in enumerate(self.rows):
            for link in row.inside("PredecessorLink"):
                uid, ends = link.text("PredecessorUID"), LINK_CODES.get(int(link.number("Type", 1)))
                if ends is None:
                    link.fault("Type", "0, 1, 2 or 3")
                elif uid in positions:
                    links.append((positions[uid], head, ends, link))
                elif uid not in self._all_uids:
                    sentence = "These follow a task that is not in the file; the link is left out"
                    self._remarks.add(sentence + ": {}.", row.text("UID"))
        free = {i for i, task in self.tasks.items() if not (task.actual_start or task.fixed)}
        self.outline.note_sequence(
            (tail, head)
            for tail, head, ends, link in links
            if ends == (True, False) and head in free and link.number("LinkLag") >= 0
        )
        for tail, head, ends, link in links:
            pairs = self.outline.bound_pairs(tail, head, *ends, when=self._stored_order)
            if not pairs:
                sentence = "Links between a summary and its own tasks are left out: {}."
                self._remarks.add(sentence, self.rows[head].text("UID"))
            for before, after in pairs:
                calendar = self.calendars.get(self.rows[after].text("CalendarUID"))
                elapsed = link.number("LagFormat") in ELAPSED_FORMATS
                self.tasks[after].dependencies.append(
                    Dependency(
                        self.tasks[before],
                        *ends,
                        lag=self._lag(link, tail, self.tasks[after]),
                        calendar=ELAPSED if elapsed else calendar or self.calendars.default,
                    )
                )

    def _lag(self, link: Fields, predecessor: int, successor: Task) -> int:
        lag = link.number("LinkLag")
        if lag and link.number("LagFormat") in _PERCENT_FORMATS:
            sentence = "Percentage lags to these are fixed at the predecessor's stored duration"
            self._remarks.add(sentence + ": {}.", successor.id)
            return round(lag / 100 * (self.rows[predecessor].seconds("Duration") or 0) / 60) * 60
        return round(lag / 10) * 60

    def _stored_order(self, index: int) -> tuple[datetime, int]:
        return self.tasks[index].stored_start or datetime.min, index


def _custom(row: Fields, field_id: str) -> str:
    values = (v for v in row.inside("ExtendedAttribute") if v.text("FieldID") == field_id)
    return next((value.element.findtext("Value") or "" for value in values), "")


def _check_root(root: Element, path: Path) -> None:
    if root.tag == "Project":
        return
    advice = {
        "APIBusinessObjects": "It is Primavera XML: export the project as XER instead.",
        "Workbook": "It is a spreadsheet: save it as .xlsx.",
    }.get(root.tag, "In Microsoft Project, use Save As and choose XML.")
    message = f"is not Microsoft Project XML: its root element is {quoted(root.tag)}."
    raise refusal(path, f"{message} {advice}")
