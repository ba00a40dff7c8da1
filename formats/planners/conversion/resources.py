"""A plan's resources, demands, costs and calendars."""

import math
from collections import defaultdict
from fractions import Fraction

from paretime.formats.overrides import names_resource
from paretime.formats.planners.calendar import CalendarPool
from paretime.formats.planners.conversion.timeline import Timeline
from paretime.formats.planners.plan import Plan, PlanResource
from paretime.formats.result import ReadOptions, Remarks
from paretime.v1 import Mode, Project, Resource
from paretime.v1._errors import quoted

# Costs are summed exactly in 64 bits, which leaves room for only so many decimals.
_FINEST_PRICE = 1000
_COST_TOLERANCE = 0.005

_Uses = dict[int, tuple[float, float | None]]
"""The units and the stored cost of one resource, by the position of the task."""


def add_resources(
    project: Project, plan: Plan, timeline: Timeline, options: ReadOptions
) -> list[float]:
    """Add the resources in use. Return each task's resource cost that their rates do not cover."""
    uses: dict[PlanResource, _Uses] = defaultdict(dict)
    for index, task in enumerate(plan.tasks):
        for assignment in task.assignments:
            units, cost = uses[assignment.resource].get(index, (0, None))
            if assignment.cost:
                cost = (cost or 0) + assignment.cost
            uses[assignment.resource][index] = (units + assignment.units, cost)
    uncovered = [0.0] * len(plan.tasks)
    for source, use in uses.items():
        resource = project.resources.add(id=source.id, nonrenewable=source.material)
        resource.name = source.name
        largest = 0.0
        for index, (units, _) in use.items():
            activity = project.activities[index]
            if units > 0:
                activity.modes[0].demands[source.id] = _short(units)
            if not plan.tasks[index].actual_start and activity.modes[0].duration:
                largest = max(largest, _short(units))
        for index, cost in _price(project, resource, source, use, timeline, plan).items():
            uncovered[index] += cost
        given = any(names_resource(name, resource) for name in options.capacities)
        if not source.material and not given:
            _set_capacity(resource, source, largest, timeline, plan.remarks)
            for index in use:
                uncovered[index] += _cap_milestone(project.activities[index].modes[0], resource)
    for index, activity in enumerate(project.activities):
        uncovered[index] = round(uncovered[index], 2)
        if min(uncovered[index], activity.modes[0].cost) < 0:
            plan.remarks.add("Costs cannot be negative, so these count as 0: {}.", activity.id)
            uncovered[index] = max(uncovered[index], 0)
            activity.modes[0].cost = max(activity.modes[0].cost, 0)
    return uncovered


def assign_calendars(project: Project, plan: Plan, timeline: Timeline) -> None:
    """Name each calendar on the resource that it comes from, and otherwise on the activity.

    A resource's calendar binds all work that demands it, so it is left off where the tool lets
    some of that work go on without the resource.
    """
    pool, users = CalendarPool(), defaultdict(list)
    for task in plan.tasks:
        for worker in task.workers():
            users[worker].append(task)
    binding = {
        worker: calendar
        for worker, tasks in users.items()
        if worker.calendar
        and (calendar := timeline.same(worker.calendar)) is not timeline.main
        and any(task.follows_resources for task in tasks)
        and all(pool.within(own, calendar) for own in set(map(timeline.calendar_of, tasks)))
    }
    resources = {resource.id: resource for resource in project.resources}
    for worker, calendar in binding.items():
        resources[worker.id].calendar = timeline.name(calendar)
    for activity, task in zip(project.activities, plan.tasks, strict=True):
        calendar = timeline.calendar_of(task)
        brought = {binding[worker] for worker in task.workers() if worker in binding}
        implied = (brought or {timeline.main}) == {calendar}
        implied &= calendar.day_seconds == timeline.main.day_seconds
        # Started work may yet be taken off a resource that it overloads.
        if not implied or (brought and task.actual_start):
            activity.calendar = timeline.name(calendar)


def _cap_milestone(mode: Mode, resource: Resource) -> float:
    """Keep what takes no time from demanding more than there is. Return the cost taken off."""
    most = max([resource.capacity, *(change.capacity for change in resource.capacity_changes)])
    excess = mode.demands.get(resource.id, 0) - most
    if mode.duration or excess <= 0 or not resource.HasField("capacity"):
        return 0
    mode.demands[resource.id] = most
    return excess * resource.unit_cost


def _short(units: float) -> float:
    return round(units, 4) if units < 0.1 or round(units, 4) == units else round(units, 2)


def _price(
    project: Project,
    resource: Resource,
    source: PlanResource,
    use: _Uses,
    timeline: Timeline,
    plan: Plan,
) -> dict[int, float]:
    """Set the rates if they explain the stored costs, and return what is left of each cost."""
    hours = timeline.main.day_seconds / 3600
    per_unit = round(source.rate if source.material else source.cost_per_use, 4)
    per_day = 0 if source.material else round(source.rate * hours, 4)
    whole, rest, fits = {}, {}, per_unit >= 0 <= per_day
    for index, (_, stored) in use.items():
        mode = project.activities[index].modes[0]
        demand = mode.demands.get(source.id, 0)
        by_rates = demand * (per_unit + per_day * mode.duration)
        own_day = timeline.calendar_of(plan.tasks[index]).day_seconds / timeline.main.day_seconds
        by_hours = demand * (per_unit + per_day * mode.duration * own_day)
        whole[index] = by_hours if stored is None else stored
        rest[index] = max(whole[index] - by_rates, 0)
        prices = (Fraction(str(demand)) * Fraction(str(rate)) for rate in (per_unit, per_day))
        fits &= by_rates <= whole[index] * (1 + _COST_TOLERANCE)
        fits &= all(_FINEST_PRICE % price.denominator == 0 for price in prices)
    if not fits:
        plan.remarks.add(
            "These resources cost what the file stores for each assignment, whatever its "
            "duration, as one plain rate does not give those sums: {}.",
            source.id,
        )
        return whole
    resource.unit_cost, resource.usage_rate = per_unit, per_day
    resource.overtime_rate = max(round(source.overtime_rate * hours, 2), 0)
    return rest


def _set_capacity(
    resource: Resource, source: PlanResource, largest: float, timeline: Timeline, remarks: Remarks
) -> None:
    steps = {timeline.position(moment): units for moment, units in source.capacities}
    moments = {timeline.position(moment): moment for moment, _ in source.capacities}
    if not steps or None in steps.values():
        return
    levels = {time: round(max(units or 0, 0), 4) for time, units in steps.items()}
    most = max(levels.values())
    advice = f"Set it with --capacity {quoted(source.id + '=N')}, or use --ignore-resources."
    if most == 0:
        remarks.add(f"{quoted(source.id)} has a capacity of 0, read as unlimited. {advice}")
        return
    if most < largest:
        remarks.add(
            f"{quoted(source.id)} has a capacity of {most:g}, but one activity needs {largest:g}, "
            f"so that is taken as its capacity. {advice}"
        )
        levels = {time: largest if units else 0 for time, units in levels.items()}
    resource.capacity = previous = levels.pop(0, 0)
    for time, units in levels.items():
        if not math.isclose(units, previous):
            timeline.put(resource.capacity_changes.add(capacity=units), "time", moments[time])
        previous = units
