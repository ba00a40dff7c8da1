"""A plan as Microsoft Project and Primavera hold it: in dates, with a calendar for each task.

Lengths of time are working seconds on the calendar beside them.
"""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from paretime.formats.planners.calendar import PlanCalendar
from paretime.formats.result import Remarks, refusal
from paretime.v1._limits import MAX_ACTIVITIES, MAX_LINKS, MAX_RESOURCES

PART_TIME = "These hold a resource throughout that works on only part of them: {}."
PRIORITIES = "Levelling priorities are not followed, as the best order is searched for: {}."

_LIMITS = {"activities": MAX_ACTIVITIES, "links": MAX_LINKS, "resources in use": MAX_RESOURCES}


@dataclass(eq=False)
class PlanResource:
    """People, machines or material."""

    id: str
    name: str
    material: bool = False
    capacities: list[tuple[datetime, float | None]] = field(default_factory=list)
    """The units available from each date on, in order; None is unlimited."""
    rate: float = 0
    """Money per unit and hour or, for material, per unit."""
    overtime_rate: float = 0
    cost_per_use: float = 0
    calendar: PlanCalendar | None = None


@dataclass
class Assignment:
    """A task's use of a resource."""

    resource: PlanResource
    units: float
    """Units at work at once or, for material, the quantity."""
    cost: float | None = None
    """What the tool worked out."""


@dataclass(eq=False)
class Task:
    """A piece of work that has no subtasks."""

    id: str
    name: str
    calendar: PlanCalendar
    """When it works, with its resources' calendars taken into account."""
    duration: int
    """For a running task without an `expected_finish`, what remains."""
    follows_resources: bool = False
    """Whether the tool lets it work only when its resources do."""
    group: tuple[str, ...] = ()
    dated_as_finish: bool = False
    """Whether, if it takes no time, it stands at the end of the work before it."""
    cost: float = 0
    assignments: list[Assignment] = field(default_factory=list)
    dependencies: list["Dependency"] = field(default_factory=list)
    start_from: datetime | None = None
    finish_from: datetime | None = None
    start_by: datetime | None = None
    finish_by: datetime | None = None
    due: datetime | None = None
    """A finish that it may miss, as Microsoft Project's deadline."""
    limits_beat_links: bool = False
    fixed: tuple[datetime, datetime] | None = None
    """The start and finish of a task that is scheduled by hand."""
    as_late_as_possible: bool = False
    levelled: bool = False
    """Whether the tool's own levelling may have delayed it."""
    never_levelled: bool = False
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    expected_finish: datetime | None = None
    begun: datetime | None = None
    """The actual start of a task that stands only for its remainder."""
    resume: datetime | None = None
    """When a running task that has paused goes on."""
    stored_start: datetime | None = None
    """Where the tool put it or, in Primavera, what remains of it."""
    stored_finish: datetime | None = None

    def hold_until(self, moment: datetime | None) -> None:
        """Keep the task from starting before `moment`, on top of what holds it already."""
        if moment is not None:
            self.start_from = max(self.start_from or moment, moment)

    def hold_by(self, link: "Dependency", bound: datetime) -> None:
        """Keep the end that the link leads to from coming before `bound`."""
        self.hold_until(self.calendar.shifted(bound, -self.duration * link.to_finish, finish=False))

    def workers(self) -> list[PlanResource]:
        """Return the people and machines that it occupies."""
        return [a.resource for a in self.assignments if a.units > 0 and not a.resource.material]


@dataclass(eq=False)
class Dependency:
    """A link, kept with its successor."""

    predecessor: Task
    from_finish: bool
    to_finish: bool
    lag: int
    calendar: PlanCalendar

    def then(self, second: "Dependency") -> "Dependency":
        """Return the one link that stands for this and the next, across a task of no length."""
        calendar = (self if self.lag else second).calendar
        ends = self.from_finish, second.to_finish
        return Dependency(self.predecessor, *ends, self.lag + second.lag, calendar)


@dataclass
class Member:
    """One of several projects that are planned together."""

    id: str
    name: str
    tasks: list[Task]
    due: datetime | None


@dataclass
class Plan:
    """A whole file's worth of tasks."""

    name: str
    currency: str
    start: datetime
    calendar: PlanCalendar
    tasks: list[Task]
    remarks: Remarks
    status: datetime | None = None
    status_holds_work: bool = False
    """Whether remaining work waits for the status date, as in Primavera."""
    retained_logic: bool = False
    """Whether the rest of a started task still waits for its predecessors."""
    lag_from_actual_start: bool = True
    """Whether a lag from a task's start runs on while the rest of that task waits."""
    due: datetime | None = None
    members: list[Member] = field(default_factory=list)
    """Its projects, if it has several."""


def check_size(path: Path, what: str, count: int) -> None:
    """Refuse more `activities`, `links` or `resources in use` than a project may have."""
    if count > _LIMITS[what]:
        raise refusal(path, f"has {count:,} {what}, and the limit is {_LIMITS[what]:,}.")
