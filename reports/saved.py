"""A saved answer, made ready to show beside its project as that is read today."""

from collections.abc import Iterator
from typing import Any

from paretime.model.calendar import WorkingTime
from paretime.reports import wording
from paretime.reports.verdict import Answer, schedules
from paretime.v1 import (
    Project,
    RankResourcesResponse,
    Resource,
    SimulateResponse,
    SolveCurveResponse,
    SolveResponse,
)


def is_of_one_calendar_version(answer: Answer) -> bool:
    """Say whether a version that put all work on one calendar saved it: it dates no schedule."""
    first = schedules(answer)[:1]
    return any(wording.finish_date(schedule) and not schedule.finish_date for schedule in first)


def redated(project: Project, answer: Answer) -> Answer:
    """Return a copy dated by the project's one calendar, which `--start` may have changed."""
    copy = type(answer)()
    copy.MergeFromString(answer.SerializeToString())
    calendar = WorkingTime(project) if project.HasField("calendar") else None
    plans = schedules(copy)
    if isinstance(copy, SolveResponse) and copy.HasField("unlevelled"):
        plans.append(copy.unlevelled)
    entries = [(placed.id, placed) for plan in plans for placed in plan.activities]
    moves = copy.moves if isinstance(copy, SolveResponse) else ()
    slots = [
        (m.activity, getattr(m, s)) for m in moves for s in ("before", "after") if m.HasField(s)
    ]
    for name, placed in (*entries, *slots):
        placed.ClearField("start_date")
        placed.ClearField("finish_date")
        if calendar:
            placed.start_date, placed.finish_date = calendar.dates(
                name, placed.start, placed.finish
            )
    points = copy.points if isinstance(copy, SolveCurveResponse) else ()
    for whole in (*plans, *points):
        whole.ClearField("finish_date")
        if calendar and project.activities:
            whole.finish_date = wording.finish_date(whole) or calendar.finish_date(whole.makespan)
    for holder, field, time in _other_finishes(copy):
        holder.ClearField(field)
        if calendar and project.activities:
            setattr(holder, field, calendar.finish_date(time))
    return copy


def _other_finishes(answer: Answer) -> Iterator[tuple[Any, str, float]]:
    """Yield the message, the date's field and the time of each finish that is no schedule's."""
    for schedule in schedules(answer):
        yield from ((own, "finish_date", own.finish) for own in schedule.subprojects)
    if isinstance(answer, SolveCurveResponse):
        for point in answer.points:
            if point.HasField("makespan_at_confidence"):
                yield point, "finish_date_at_confidence", point.makespan_at_confidence
    elif isinstance(answer, SimulateResponse) and answer.runs:
        for name in ("p10", "p50", "p80", "p90"):
            yield answer.makespan, f"{name}_date", getattr(answer.makespan, name)
    elif isinstance(answer, RankResourcesResponse):
        yield from ((saving, "finish_date", saving.makespan) for saving in answer.resources)


def as_solved(project: Project, answer: Answer) -> Project | None:
    """Return the project with just the answer's activities and resources, in the answer's order.

    There is none if most of the activities differ, as those of another project would.
    """
    schedule = schedules(answer)[0]
    activities = {activity.id: activity for activity in project.activities}
    resources = {resource.id: resource for resource in project.resources}
    shared = activities.keys() & {placed.id for placed in schedule.activities}
    if 2 * len(shared) <= max(len(activities), len(schedule.activities)):
        return None
    copy = Project()
    copy.CopyFrom(project)
    del copy.activities[:], copy.resources[:], copy.links[:]
    for placed in schedule.activities:
        if placed.id in activities:
            copy.activities.append(activities[placed.id])
        else:
            copy.activities.add(id=placed.id).modes.add(duration=wording.duration(placed))
    copy.resources.extend(resources.get(use.id, Resource(id=use.id)) for use in schedule.resources)
    copy.links.extend(
        link for link in project.links if {link.predecessor, link.successor} <= shared
    )
    dropped = resources.keys() - {use.id for use in schedule.resources}
    for mode in (mode for activity in copy.activities for mode in activity.modes):
        for name in dropped.intersection(mode.demands):
            del mode.demands[name]
    return copy


def withdraw_claims(answer: Answer) -> None:
    """Clear the status and the bounds of an answer that was proven for another reading."""
    answer.ClearField("status")
    if isinstance(answer, SolveResponse):
        answer.ClearField("bound")
    for point in getattr(answer, "points", ()):
        point.proven, point.cost_bound = False, 0
