"""The resources and assignments of a Microsoft Project XML file."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta

from paretime.formats.planners.calendar import PlanCalendar
from paretime.formats.planners.mspdi.calendars import Calendars
from paretime.formats.planners.plan import Assignment, PlanResource, Task
from paretime.formats.result import Remarks
from paretime.formats.text.xml_tree import Fields

_MATERIAL, _WORK, _COST = 0, 1, 2
_NOBODY = ("", "0", "-1", "-65535")
_REMAINING_WORK = 1
# Microsoft Project writes the ends of its own range of dates for "always".
_FIRST_YEAR, _LAST_YEAR = 1984, 2049


class Staffing:
    """Who and what is assigned to each task."""

    def __init__(self, project: Fields, calendars: Calendars, remarks: Remarks) -> None:
        self._calendars, self._remarks = calendars, remarks
        self._entries = {
            entry.text("UID"): entry
            for entry in project.inside("Resources/Resource")
            if entry.text("UID") not in _NOBODY and not entry.flag("IsNull")
        }
        names = Counter(entry.text("Name") for entry in self._entries.values())
        self.resources: dict[str, PlanResource] = {}
        """The resources that are more than a sum of money, by UID."""
        for uid, entry in self._entries.items():
            entry.where += f" UID {uid}"
            name = entry.text("Name")
            if entry.number("Type") != _COST and not entry.flag("IsCostResource"):
                unique = name and names[name] == 1 and name not in self._entries
                self.resources[uid] = _resource(entry, name if unique else uid)
        self.assignments: dict[str, list[Fields]] = defaultdict(list)
        """Every assignment, by the UID of its task."""
        for entry in project.inside("Assignments/Assignment"):
            entry.where += f" UID {entry.text('UID')}"
            self.assignments[entry.text("TaskUID")].append(entry)

    def calendar(self, uid: str) -> PlanCalendar | None:
        """Return the time in which any of a task's people or machines work."""
        people = [self._entries[resource] for resource in self._workers(uid)]
        own = [self._calendars.get(entry.text("CalendarUID")) for entry in people]
        if not any(own):
            return None
        calendars = (calendar or self._calendars.default for calendar in own)
        return self._calendars.pool.combined(calendars, need_all=False)

    def has_pause(self, uid: str, calendar: PlanCalendar) -> bool:
        """Return whether the task's work is laid out with a gap in working time."""
        for assignment in self.assignments.get(uid, ()):
            for part in assignment.inside("TimephasedData"):
                idle = part.text("Value") in ("", "PT0H0M0S")
                if idle and part.number("Type") == _REMAINING_WORK:
                    start, finish = part.moment("Start"), part.moment("Finish")
                    if start and finish and calendar.between(start, finish) > 0:
                        return True
        return False

    def cost(self, uid: str) -> float:
        """Return what the tool worked out for all of a task's assignments."""
        return sum(entry.number("Cost") for entry in self.assignments.get(uid, ())) / 100

    def assign(self, uid: str, task: Task) -> None:
        """Give the task its assignments."""
        for entry in self.assignments.get(uid, ()):
            key, cost = entry.text("ResourceUID"), entry.number("Cost") / 100
            resource = self.resources.get(key)
            if resource is None:
                task.cost += cost
                if key not in self._entries and key not in _NOBODY:
                    sentence = "These are assigned a resource that is not in the file: {}."
                    self._remarks.add(sentence, task.id)
                continue
            units, work = entry.number("Units", 1), entry.seconds("Work")
            if resource.material:
                # A quantity that is given per hour or day has its total in place of the work.
                units = units if entry.flag("HasFixedRateUnits", True) else (work or 0) / 3600
            elif work and work < 0.99 * units * task.duration:
                sentence = "These hold a resource throughout that works on only part of them: {}."
                self._remarks.add(sentence, task.id)
            task.assignments.append(Assignment(resource, units, cost))

    def _workers(self, uid: str) -> list[str]:
        keys = (entry.text("ResourceUID") for entry in self.assignments.get(uid, ()))
        return [key for key in keys if key in self.resources and not self.resources[key].material]


def _resource(entry: Fields, resource_id: str) -> PlanResource:
    return PlanResource(
        id=resource_id,
        name=entry.text("Name"),
        material=entry.number("Type", _WORK) == _MATERIAL,
        capacities=_availability(entry),
        rate=entry.number("StandardRate"),
        overtime_rate=entry.number("OvertimeRate"),
        cost_per_use=entry.number("CostPerUse") / 100,
    )


def _availability(entry: Fields) -> list[tuple[datetime, float | None]]:
    periods = entry.inside("AvailabilityPeriods/AvailabilityPeriod")
    tag = "AvailableUnits" if periods else "MaxUnits"
    steps: dict[datetime, float | None] = {}
    for period in periods or [entry]:
        first, last = period.moment("AvailableFrom"), period.moment("AvailableTo", exact=True)
        steps[first if first and first.year > _FIRST_YEAR else datetime.min] = period.number(tag, 1)
        if last and last.year < _LAST_YEAR:
            # A period ends with its last minute, or with its last day if it gives no time.
            bare = not (last.hour or last.minute)
            end = last.replace(second=0) + (timedelta(days=1) if bare else timedelta(minutes=1))
            steps.setdefault(end if bare or last.minute == 59 else last, 0)
    return sorted(steps.items())
