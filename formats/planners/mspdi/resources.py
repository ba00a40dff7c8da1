"""The resources and assignments of a Microsoft Project XML file."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta

from paretime.formats.planners.calendar import PlanCalendar
from paretime.formats.planners.mspdi.calendars import Calendars
from paretime.formats.planners.plan import PART_TIME, Assignment, PlanResource, Task
from paretime.formats.result import Remarks
from paretime.formats.text.xml_tree import Fields

_MATERIAL, _WORK, _COST = 0, 1, 2
_NOBODY = ("", "0", "-1", "-65535")
_REMAINING_WORK = 1
# Microsoft Project writes the ends of its own range of dates for "always".
_FIRST_YEAR, _LAST_YEAR = 1984, 2049


class Staffing:
    """Who and what is assigned to each task."""

    def __init__(
        self, project: Fields, calendars: Calendars, remarks: Remarks, *, from_mpp: bool
    ) -> None:
        self._calendars, self._remarks, self._from_mpp = calendars, remarks, from_mpp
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
        # Microsoft Project writes a build number. Other tools may say "no" of every resource.
        self._means_can_level = bool(from_mpp or project.text("BuildNumber")) or any(
            self._entries[uid].flag("CanLevel", True)
            for uid, resource in self.resources.items()
            if not resource.material
        )
        self.assignments: dict[str, list[Fields]] = defaultdict(list)
        """Every assignment, by the UID of its task."""
        for entry in project.inside("Assignments/Assignment"):
            entry.where += f" UID {entry.text('UID')}"
            self.assignments[entry.text("TaskUID")].append(entry)

    def has_pause(self, uid: str, calendar: PlanCalendar) -> bool:
        """Return whether a task whose dates are longer than its work has a gap in that work."""
        if self._from_mpp:
            return True  # MPXJ leaves out the day-by-day work, but the dates are the tool's own.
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
            elif not task.actual_finish:
                self._check_can_level(self._entries[key], resource)
                if task.actual_start and _is_over(entry):
                    units = 0
                elif entry.number("Delay") or (work and work < 0.99 * units * task.duration):
                    self._remarks.add(PART_TIME, task.id)
            resource.calendar = self._calendars.get(self._entries[key].text("CalendarUID"))
            task.assignments.append(Assignment(resource, units, cost))

    def _check_can_level(self, entry: Fields, resource: PlanResource) -> None:
        if entry.flag("CanLevel", True):
            return
        if self._means_can_level:
            resource.capacities = []
            sentence = 'These resources say "do not level", and are unlimited unless --capacity'
            self._remarks.add(sentence + " sets a limit: {}.", resource.id)
        else:
            self._remarks.add(
                'Every resource says "do not level", as some tools write by default, so all are '
                "levelled. --ignore-resources levels none."
            )


def _is_over(assignment: Fields) -> bool:
    done = assignment.seconds("RemainingWork") == 0 and assignment.seconds("ActualWork")
    done = done or assignment.number("PercentWorkComplete") >= 100
    return bool(done or assignment.moment("ActualFinish"))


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
