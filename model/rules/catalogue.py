"""The user's rules one by one: everything in a request that can stand in a schedule's way.

Dropping a rule never takes a schedule away. That is why each period of a capacity is a rule of its
own, which is dropped by lifting the limit for that period, and why progress is no rule.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from paretime import v1
from paretime.model.calendar import NamedCalendars
from paretime.model.validation.project import Request

LAGS = (v1.RULE_KIND_MIN_LAG, v1.RULE_KIND_MAX_LAG)
PINS = (v1.RULE_KIND_PINNED_START, v1.RULE_KIND_PINNED_MODE)
OF_ACTIVITY = (v1.RULE_KIND_EARLIEST_START, v1.RULE_KIND_LATEST_FINISH, *PINS)
CAPACITIES = (v1.RULE_KIND_CAPACITY, v1.RULE_KIND_CAPACITY_CHANGE)
OF_RESOURCE = (*CAPACITIES, v1.RULE_KIND_AVAILABLE_FROM)
LIMITS = (v1.RULE_KIND_DEADLINE, v1.RULE_KIND_BUDGET)
FLOORS = (
    v1.RULE_KIND_MIN_LAG,
    v1.RULE_KIND_EARLIEST_START,
    v1.RULE_KIND_AVAILABLE_FROM,
    v1.RULE_KIND_STATUS_TIME,
)
"""The kinds that a lower value loosens."""

FIELDS: dict[int, str] = {
    kind: name.removeprefix("RULE_KIND_").lower() for name, kind in v1.RuleKind.items()
} | {v1.RULE_KIND_CAPACITY_CHANGE: "capacity", v1.RULE_KIND_PROGRESS: "actual_start"}


class Rule(NamedTuple):
    """Points at one field of a request."""

    kind: v1.RuleKind.ValueType
    owner: int = 0
    """The position of its link, activity or resource."""
    change: int = 0
    """The position of its capacity change."""


DEADLINE, BUDGET = Rule(v1.RULE_KIND_DEADLINE), Rule(v1.RULE_KIND_BUDGET)
STATUS_TIME = Rule(v1.RULE_KIND_STATUS_TIME)


def holder(request: Request, rule: Rule) -> Any:
    """Return the message that has the rule's field."""
    project = request.project
    if rule.kind in LAGS:
        return project.links[rule.owner]
    if rule.kind in OF_ACTIVITY:
        return project.activities[rule.owner]
    if rule.kind == v1.RULE_KIND_PROGRESS:
        return project.activities[rule.owner].progress
    if rule.kind == v1.RULE_KIND_CAPACITY_CHANGE:
        return project.resources[rule.owner].capacity_changes[rule.change]
    if rule.kind in OF_RESOURCE:
        return project.resources[rule.owner]
    return project if rule == STATUS_TIME else request


def path_of(rule: Rule) -> str:
    """Return the rule's field path in a request."""
    field = FIELDS[rule.kind]
    if rule.kind in LAGS:
        return f"project.links[{rule.owner}].{field}"
    if rule.kind in OF_ACTIVITY:
        return f"project.activities[{rule.owner}].{field}"
    if rule.kind == v1.RULE_KIND_PROGRESS:
        return f"project.activities[{rule.owner}].progress"
    if rule.kind == v1.RULE_KIND_CAPACITY_CHANGE:
        return f"project.resources[{rule.owner}].capacity_changes[{rule.change}].{field}"
    if rule.kind in OF_RESOURCE:
        return f"project.resources[{rule.owner}].{field}"
    return f"project.{field}" if rule == STATUS_TIME else field


def lags_of(link: v1.Link, kind: int) -> list[float]:
    """Return all the lags on one side of a link."""
    entries: list[v1.Link | v1.ModeLag] = [link, *link.mode_lags]
    if kind == v1.RULE_KIND_MIN_LAG:
        return [entry.min_lag for entry in entries]
    return [entry.max_lag for entry in entries if entry.HasField("max_lag")]


class Rulebook:
    """Lists and looks up the rules of one request, whose dates have their times filled in."""

    def __init__(self, request: Request) -> None:
        self.request, self.project = request, request.project

    def __iter__(self) -> Iterator[Rule]:
        yield from [DEADLINE] * self.request.HasField("deadline")
        yield from [BUDGET] * self.request.HasField("budget")
        yield from self.status()
        for r in range(len(self.project.resources)):
            yield from self.capacities(r)
            yield from self.hire(r)
        for j in range(len(self.project.activities)):
            yield from self.of_activity(j)
        for number, link in enumerate(self.project.links):
            yield from (Rule(kind, number) for kind in LAGS if lags_of(link, kind))

    @cached_property
    def named(self) -> NamedCalendars:
        """The project's calendars."""
        return NamedCalendars(self.project)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each activity's position, by id."""
        return {activity.id: j for j, activity in enumerate(self.project.activities)}

    @cached_property
    def resource_position(self) -> dict[str, int]:
        """Each resource's position, by id."""
        return {resource.id: r for r, resource in enumerate(self.project.resources)}

    @cached_property
    def started(self) -> list[int]:
        """The activities that have progress."""
        return [j for j, a in enumerate(self.project.activities) if a.HasField("progress")]

    def status(self) -> list[Rule]:
        """Return the status time, unless it is 0 or progress has made it a fact."""
        is_given = self.project.status_time or self.project.status_time_date
        return [STATUS_TIME] if is_given and not self.started else []

    def hire(self, r: int) -> list[Rule]:
        """Return the resource's hire date, if it has one."""
        hired = (
            self.project.resources[r].available_from
            or self.project.resources[r].available_from_date
        )
        return [Rule(v1.RULE_KIND_AVAILABLE_FROM, r)] if hired else []

    def capacities(self, r: int) -> list[Rule]:
        """Return a rule for each period of the resource's capacity, in order of time."""
        resource = self.project.resources[r]
        if self.request.ignore_resources:
            return []
        first_at: dict[float, int] = {}
        for k, change in enumerate(resource.capacity_changes):
            first_at.setdefault(change.time, k)
        base = [Rule(v1.RULE_KIND_CAPACITY, r)] if resource.HasField("capacity") else []
        return base + [Rule(v1.RULE_KIND_CAPACITY_CHANGE, r, first_at[t]) for t in sorted(first_at)]

    def of_activity(self, j: int) -> list[Rule]:
        """Return the activity's window and pins. Progress overrides them."""
        activity = self.project.activities[j]
        given = {field.name.removesuffix("_date") for field, _ in activity.ListFields()}
        if "progress" in given:
            return []
        return [Rule(kind, j) for kind in OF_ACTIVITY if FIELDS[kind] in given]

    def activities(self, rule: Rule) -> tuple[int, ...]:
        """Return the activities that the rule names."""
        if rule.kind in LAGS:
            link = self.project.links[rule.owner]
            return self.position[link.predecessor], self.position[link.successor]
        return (rule.owner,) if rule.kind in (*OF_ACTIVITY, v1.RULE_KIND_PROGRESS) else ()

    def value(self, rule: Rule) -> float:
        """Return the rule's value; for a link with lags by mode, the strictest."""
        owner = holder(self.request, rule)
        if rule.kind in LAGS:
            return (max if rule.kind in FLOORS else min)(lags_of(owner, rule.kind))
        return float(getattr(owner, FIELDS[rule.kind]))

    def date(self, rule: Rule) -> str:
        """Return the date that stands in the rule's field, if it is given as one."""
        return str(getattr(holder(self.request, rule), f"{FIELDS[rule.kind]}_date", ""))

    def period(self, rule: Rule) -> tuple[float, float | None]:
        """Return the time from which a capacity holds, and the time at which it ends, if any."""
        times = [change.time for change in self.project.resources[rule.owner].capacity_changes]
        if rule.kind == v1.RULE_KIND_CAPACITY:
            return 0, min(times, default=None)
        since = times[rule.change]
        return since, min((time for time in times if time > since), default=None)
